"""Gather the survey's table, and fit the torque's power law."""

from pathlib import Path

import job
from radtorque.files import atomic, netcdf, tables
from radtorque.survey import alignment, columns, polaris
from radtorque.tmatrix import stored
from radtorque.torques import derive, torque_file


def summarise_survey(
    ensembles: list[Path],
    torques: list[Path],
    tmatrices: list[Path],
    cases: list[list[str]],
    shapes: list[str],
    suprathermal_j: float,
    table: Path,
    dataset: Path,
    polaris_settings: Path,
) -> None:
    fields = {path: torque_file.to_field(job.load(path, torque_file.KIND)) for path in set(torques)}
    rows = [
        alignment.row(names, fields[path], job.load(ensemble, "ensemble"))
        for names, path, ensemble in zip(cases, torques, ensembles, strict=True)
    ]
    nodes = [
        (shape, field)
        for shape, path in zip(shapes, tmatrices, strict=True)
        for field in derive.node_fields(stored.from_dataset(job.load(path, stored.KIND)))
    ]
    survey = columns.to_dataset(rows).merge(polaris.torque_law(nodes))
    survey = netcdf.stamped(survey, "survey", suprathermal_j=suprathermal_j)
    tables.write_csv(table, [list(rows[0]), *(row.values() for row in rows)])
    atomic.write(polaris_settings, polaris.settings_text(survey))
    job.save(survey, dataset)


if __name__ == "__main__":
    job.run(summarise_survey)
