"""Guesses at the time and memory of each kind of work in a study."""

import os
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from radtorque.grain.particle import Particle
from radtorque.scattering import costs
from radtorque.studies.planning.study import Study

BASE_MB = 700  # Python, the libraries and the compiler
# Trajectory steps in a second, set low to allow for a slower processor.
_STEPS_PER_S = 4e6
# A job asks for this multiple of the memory that the solver estimates.
_MEMORY_MARGIN = 1.3


class JobCost(NamedTuple):
    """On one thread. The default is that of a job that does little but start."""

    seconds: float = 10.0
    megabytes: float = BASE_MB
    megabytes_per_thread: float = 0.0  # for each further thread


def solve(study: Study, grain: str, spectrum: str) -> JobCost:
    """Solving for one grain's T-matrices in one spectrum, or importing them."""
    if study.config["scattering"]["backend"] == "tmatrix":
        megabytes = os.path.getsize(study.tmatrix_file(grain)) / 1e6
        return JobCost(10 + megabytes, BASE_MB + 20 * megabytes)  # the file may be compressed
    return _solve(study, study.stand_in(grain), spectrum)


@cache
def _solve(study: Study, grain: Particle, spectrum: str) -> JobCost:
    one, two = (costs.estimate(grain, study.light(spectrum), study.solver, n) for n in (1, 2))
    megabytes, more = (
        _MEMORY_MARGIN * one.memory / 1e6,
        _MEMORY_MARGIN * (two.memory - one.memory) / 1e6,
    )
    return JobCost(one.seconds, BASE_MB / 2 + megabytes, more)


def from_tmatrices(study: Study, grain: str, spectrum: str) -> JobCost:
    """Deriving something from those T-matrices, which takes a small share of what they took."""
    solving = solve(study, grain, spectrum)
    return JobCost(10 + solving.seconds / 20, BASE_MB + solving.megabytes / 4)


def over_sizes(cost: Callable[[Study, str, str], JobCost], study: Study, shape: str) -> JobCost:
    """The cost of one job for a shape at every size and in every spectrum, in turn."""
    seconds, megabytes, per_thread = zip(
        *(
            cost(study, f"{shape}_a{radius}", spectrum)
            for radius in study.radii
            for spectrum in study.spectra
        ),
        strict=True,
    )
    return JobCost(sum(seconds), max(megabytes), max(per_thread))


def table(study: Study) -> JobCost:
    """The averages for one ψ."""
    cells = study.config["averaging"]["j_nodes"] * study.config["averaging"]["cos_xi_nodes"]
    return JobCost(5 + 3e-5 * cells, BASE_MB + 3e-4 * cells)


def trajectories(study: Study, count: int) -> JobCost:
    """This many trajectories of a map."""
    evolution = study.config["evolution"]
    seconds = 10 + count * _steps(evolution) / _STEPS_PER_S
    return JobCost(seconds, BASE_MB + 2e-4 * count * evolution["samples"])


def assembly(study: Study, method: str) -> JobCost:
    """Putting a map together from its trajectories, or drawing it."""
    samples = len(study.seeds(method)) * study.config["evolution"]["samples"]
    return JobCost(10 + 2e-6 * samples, BASE_MB + 1.5e-4 * samples)


def maps(study: Study, cases: int, methods: list[str]) -> JobCost:
    """A table and a map by each method, for several cases in turn."""
    one = trajectories(study, sum(len(study.seeds(method)) for method in methods))
    return JobCost(cases * one.seconds, one.megabytes + table(study).megabytes - BASE_MB)


def ensemble(study: Study) -> JobCost:
    """The grains of one case, from thermal starts."""
    ensemble = study.config["ensemble"]
    seconds = 10 + ensemble["grains"] * _steps(ensemble) / _STEPS_PER_S
    return JobCost(seconds, BASE_MB + 1e-4 * ensemble["grains"] * ensemble["samples"])


def claims(study: Study) -> JobCost:
    """Several solves at half the first grain's resolution, and several tables."""
    solving = solve(study, study.first_case["grain"], study.first_case["spectrum"])
    return JobCost(60 + solving.seconds, BASE_MB + solving.megabytes / 3)


def _steps(section: dict[str, float]) -> float:
    """The steps in one trajectory. With an automatic step, strong torques take the most."""
    step_yr = section.get("time_step_yr")
    per_drag_time = 2e5 / step_yr if step_yr else 200 / section["step_fraction"]
    return section["duration_drag_times"] * per_drag_time
