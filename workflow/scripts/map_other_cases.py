"""Map the cases that the paper states without a figure, and the inferred Figs. 14-16."""

from pathlib import Path

import job
from radtorque.dynamics.starts import SeedGrid
from radtorque.studies.paper import inferred, other_cases
from radtorque.studies.paper.claims import Case


def map_other_cases(
    torques: Path,
    table: Path,
    settings: job.Settings,
    starts: dict[str, job.Settings],
    others: list[Path],
    inferred_no_flips: Path,
    inferred_flips: Path,
) -> None:
    case = Case.of(job.load(torques, "torques"), settings)
    for spin_map, path in zip(other_cases.spin_maps(case), others, strict=True):
        job.save(spin_map, path)
    averages = job.load(table, "averages")
    for method, path in {"no_flips": inferred_no_flips, "flips": inferred_flips}.items():
        grid, high_j = SeedGrid(**starts[method]), settings["suprathermal_j"]
        job.save(
            inferred.spin_map(averages, method, grid, case.stepping, case.study_seed, high_j), path
        )


if __name__ == "__main__":
    job.run(map_other_cases)
