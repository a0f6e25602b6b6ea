"""Evolve some of a map's trajectories."""

from pathlib import Path

import job
from radtorque.dynamics.starts import Seed, SeedGrid, Stepping
from radtorque.dynamics.trajectories import run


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
    batch = run(job.load(table, "averages"), method, seeds, Stepping(**stepping), seed)
    job.save(batch, trajectories)


if __name__ == "__main__":
    job.run(evolve)
