"""Evolve grains from thermal starts."""

from pathlib import Path

import job
from radtorque.dynamics.alignment import ensemble
from radtorque.settings.dynamics import Ensemble


def evolve_ensemble(table: Path, settings: job.Settings, seed: int, histories: Path) -> None:
    job.save(ensemble.run(job.load(table, "averages"), Ensemble(**settings), seed), histories)


if __name__ == "__main__":
    job.run(evolve_ensemble)
