"""Measure the paper's claims in one set of runs."""

from pathlib import Path
from typing import Any

import job
from radtorque.io.inputs.grains import load_grain
from radtorque.scattering.store import Store
from radtorque.settings.solving import Solver
from radtorque.studies.paper import variations
from radtorque.studies.paper.claims import PaperCase
from radtorque.studies.paper.comparison import to_dataset


def measure_claims(
    torques: Path,
    runs: str,
    settings: job.Settings,
    grain: job.Settings,
    spectrum: Any,
    solver: job.Settings,
    measured: Path,
    store: Store | None = None,
) -> None:
    case = PaperCase.of(job.load(torques, "torques"), settings)
    problem = variations.Scattering(
        load_grain(**grain), spectrum, Solver(**solver), store or Store()
    )
    job.save(to_dataset(variations.RUNS[runs](case, problem)), measured)


if __name__ == "__main__":
    job.run(measure_claims)
