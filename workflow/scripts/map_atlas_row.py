"""Make one grain's maps for the atlas."""

from pathlib import Path

import job
from radtorque.dynamics.starts import SeedGrid
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import (
    Averaging,
    Stepping,
)
from radtorque.stages.maps import trajectory_map, tumbling_grain


def map_atlas_row(
    torques: Path,
    conditions: job.Settings,
    psi_deg: list[float],
    averaging: job.Settings,
    starts: job.Settings,
    stepping: job.Settings,
    seed: int,
    suprathermal_j: float,
    spin_maps: list[Path],
) -> None:
    grain, seeds = (
        tumbling_grain(job.load(torques), Averaging(**averaging)),
        SeedGrid(**starts).seeds(),
    )
    for psi, path in zip(psi_deg, spin_maps, strict=True):
        table = grain.table(Conditions.of(conditions), psi)
        steps = Stepping(**stepping)
        job.save(
            trajectory_map(table, "flips", seeds, steps, seed, suprathermal_j, with_basins=False),
            path,
        )


if __name__ == "__main__":
    job.run(map_atlas_row)
