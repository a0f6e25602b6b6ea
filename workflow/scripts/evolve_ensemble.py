"""Evolve grains from thermal starts."""

from pathlib import Path

import job
from radtorque.dynamics.table import AveragedTorques
from radtorque.settings.dynamics import (
    Ensemble,
)
from radtorque.stages.alignment import sample


def evolve_ensemble(table: Path, settings: job.Settings, seed: int, histories: Path) -> None:
    averages = AveragedTorques.from_dataset(job.load(table, "averages"))
    job.save(sample(averages, Ensemble(**settings), seed), histories)


if __name__ == "__main__":
    job.run(evolve_ensemble)
