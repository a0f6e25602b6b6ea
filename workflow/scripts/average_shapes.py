"""Average the shapes' sums into the polarisation spectrum, and write its tables."""

from pathlib import Path

import job
from radtorque.io.inputs.distributions import published_astrodust
from radtorque.polarisation import tables
from radtorque.polarisation.sums import KIND
from radtorque.results.origin import described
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
    spectra: dict[str, str] | None = None,
) -> None:
    """`spectra` names the light of each computed environment. Results state it if they differ."""
    published = published_astrodust() if compare_with_astrodust else None
    result = over_shapes(
        [job.load(path, KIND) for path in sums], published, AlignmentChoice(**choice)
    )
    by_path = {spectrum_table: tables.spectrum(result), serkowski_table: tables.serkowski(result)}
    if spectra and len(set(spectra.values())) > 1:
        names = [spectra.get(name, "") for name in result["environment"].values]
        result.coords["spectrum"] = described("environment", names, "the light that aligns")
        for heading, *rows in by_path.values():
            heading.append("spectrum")
            for row in rows:
                row.append(spectra.get(str(row[0]), ""))
    job.save(result, dataset)
    for path, table in by_path.items():
        write_csv(path, table)


if __name__ == "__main__":
    job.run(average_shapes)
