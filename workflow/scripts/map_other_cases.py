"""Map the cases that the paper states without a figure, and the inferred Figs. 14-16."""

from pathlib import Path

import job
from radtorque.dynamics.starts import SeedGrid
from radtorque.dynamics.table import AveragedTorques
from radtorque.stages.maps import trajectory_map
from radtorque.studies.paper import inferred, other_cases
from radtorque.studies.paper.claims import PaperCase


def map_other_cases(
    torques: Path,
    table: Path,
    settings: job.Settings,
    starts: dict[str, job.Settings],
    others: list[Path],
    inferred_no_flips: Path,
    inferred_flips: Path,
) -> None:
    case = PaperCase.of(job.load(torques, "torques"), settings)
    for spin_map, path in zip(other_cases.spin_maps(case), others, strict=True):
        job.save(spin_map, path)
    averages = inferred.with_omission(AveragedTorques.from_dataset(job.load(table, "averages")))
    for method, path in {"no_flips": inferred_no_flips, "flips": inferred_flips}.items():
        seeds, high_j = SeedGrid(**starts[method]).seeds(), case.suprathermal_j
        job.save(
            trajectory_map(
                averages, method, seeds, case.stepping, case.study_seed, high_j, with_basins=False
            ),
            path,
        )


if __name__ == "__main__":
    job.run(map_other_cases)
