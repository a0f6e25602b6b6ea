"""Make all of one grain's maps."""

import itertools
from pathlib import Path

import job
from radtorque.dynamics.starts import SeedGrid
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import (
    Averaging,
    Stepping,
)
from radtorque.stages.maps import table_for_maps, trajectory_map, tumbling_grain


def map_grain(
    torques: Path,
    conditions: list[job.Settings],
    psi_deg: list[float],
    averaging: job.Settings,
    starts: dict[str, job.Settings],
    stepping: job.Settings,
    seed: int,
    suprathermal_j: float,
    maps: list[Path],
    tables: list[Path],
) -> None:
    """`maps` go by environment, then ψ, then method. `tables` may be empty."""
    grain, map_paths = tumbling_grain(job.load(torques), Averaging(**averaging)), iter(maps)
    for number, (sections, psi) in enumerate(itertools.product(conditions, psi_deg)):
        table = table_for_maps(grain, Conditions.of(sections), psi)
        if tables:
            job.save(table.to_dataset(), tables[number])
        for method, grid in starts.items():
            seeds, steps = SeedGrid(**grid).seeds(), Stepping(**stepping)
            job.save(
                trajectory_map(table, method, seeds, steps, seed, suprathermal_j), next(map_paths)
            )


if __name__ == "__main__":
    job.run(map_grain)
