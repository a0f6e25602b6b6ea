"""Measure the paper's claims in one set of runs."""

from pathlib import Path
from typing import Any

import job
from radtorque.inputs.grains import load_grain
from radtorque.paper import variations
from radtorque.paper.claims import Case
from radtorque.paper.comparison import to_dataset
from radtorque.scattering.settings import Solver


def measure_claims(
    torques: Path,
    runs: str,
    settings: job.Settings,
    grain: job.Settings,
    spectrum: Any,
    solver: job.Settings,
    measured: Path,
) -> None:
    case = Case.of(job.load(torques, "torques"), settings)
    problem = variations.Scattering(load_grain(**grain), spectrum, Solver(**solver))
    job.save(to_dataset(variations.RUNS[runs](case, problem)), measured)


if __name__ == "__main__":
    job.run(measure_claims)
