"""Evolve some of a map's trajectories."""

from pathlib import Path

import job
from radtorque.dynamics.starts import Seed, SeedGrid
from radtorque.dynamics.table import AveragedTorques
from radtorque.settings.dynamics import (
    Stepping,
)
from radtorque.stages import maps


def evolve(
    table: Path,
    method: str,
    starts: job.Settings,
    stepping: job.Settings,
    seed: int,
    trajectories: Path,
) -> None:
    """`starts` is one Seed's fields, or a `grid` with the `first` and the `count` to take of it."""
    if "grid" in starts:
        seeds = SeedGrid(**starts["grid"]).seeds(starts["first"], starts["count"])
    else:
        seeds = [Seed(**starts)]
    averages = AveragedTorques.from_dataset(job.load(table, "averages"))
    job.save(maps.evolve(averages, method, seeds, Stepping(**stepping), seed), trajectories)


if __name__ == "__main__":
    job.run(evolve)
