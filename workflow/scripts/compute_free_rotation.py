"""Compute the parts of the paper that need no radiative torques."""

from pathlib import Path
from typing import Any

import job
from radtorque.io.inputs.shapes import load_shape
from radtorque.results import tables
from radtorque.settings.conditions import Environment
from radtorque.studies.paper import branch_table, rotation_curves, timescale_curves


def compute_free_rotation(
    shape: Any,
    environment: job.Settings,
    rotation: Path,
    timescales: Path,
    table: Path,
    table_record: Path,
) -> None:
    body = load_shape(shape)
    job.save(rotation_curves.compute(body.inertia.alpha).assign_attrs(shape=body.name), rotation)
    job.save(timescale_curves.compute(Environment(**environment)), timescales)
    rows = branch_table.rows()
    tables.write_csv(table, rows)
    job.save(tables.to_dataset(rows), table_record)


if __name__ == "__main__":
    job.run(compute_free_rotation)
