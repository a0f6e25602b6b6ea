"""Average the shapes' sums into the polarisation spectrum, and write its tables."""

from pathlib import Path

import job
from radtorque.io.inputs.distributions import published_astrodust
from radtorque.polarisation import tables
from radtorque.polarisation.sums import KIND
from radtorque.results.tables import write_csv
from radtorque.settings.dynamics import AlignmentChoice
from radtorque.stages.polarisation import over_shapes


def average_shapes(
    sums: list[Path],
    compare_with_astrodust: bool,
    choice: job.Settings,
    dataset: Path,
    spectrum_table: Path,
    serkowski_table: Path,
) -> None:
    published = published_astrodust() if compare_with_astrodust else None
    result = over_shapes(
        [job.load(path, KIND) for path in sums], published, AlignmentChoice(**choice)
    )
    job.save(result, dataset)
    write_csv(spectrum_table, tables.spectrum(result))
    write_csv(serkowski_table, tables.serkowski(result))


if __name__ == "__main__":
    job.run(average_shapes)
