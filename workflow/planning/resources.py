"""Threads, memory and time for each job, from the size of its problem. A retry gets more."""

import math
from collections.abc import Callable
from typing import NamedTuple

from planning.study import Study, Wildcards

_SHORT_S = 120  # a shorter job shares a cluster job with others
_MOST_THREADS = 16
_STEPS_PER_S = 4e6  # with room for a slower processor
_BASE_MB = 700  # Python, the libraries and the compiler


class Cost(NamedTuple):
    """On one thread."""

    seconds: float = 10.0
    megabytes: float = _BASE_MB
    megabytes_per_thread: float = 0.0


class Needs:
    """The functions that a rule's `threads`, `resources` and `group` take."""

    def __init__(
        self, cost: Callable[[Wildcards], Cost] = lambda _: Cost(), group: str | None = None
    ) -> None:
        self._cost, self._group = cost, group

    def threads(self, wildcards: Wildcards) -> int:
        return min(math.ceil(self._cost(wildcards).seconds / _SHORT_S), _MOST_THREADS)

    def mem_mb(self, wildcards: Wildcards, threads: int, attempt: int) -> int:
        cost = self._cost(wildcards)
        return math.ceil(
            (cost.megabytes + (threads - 1) * cost.megabytes_per_thread) * 2 ** (attempt - 1)
        )

    def runtime(self, wildcards: Wildcards, threads: int, attempt: int) -> int:
        """Minutes: three times the estimate, since threads and processors vary."""
        return math.ceil(
            (2 + 3 * self._cost(wildcards).seconds / 60 / threads**0.8) * 2 ** (attempt - 1)
        )

    def group(self, wildcards: Wildcards) -> str | None:
        """A long job stays alone, since a group that fails loses all its members' outputs."""
        return self._group if self._cost(wildcards).seconds < _SHORT_S else None


class StudyNeeds:
    """The needs of each kind of job."""

    def __init__(self, study: Study) -> None:
        self._study, self._config = study, study.config
        self.small = Needs()
        self.scatter = Needs(self._scatter, "scattering")
        self.ddscat = Needs(self._ddscat)
        self.table = Needs(self._table, "dynamics")
        self.evolve = Needs(self._evolve, "dynamics")
        self.map = Needs(self._map)
        self.ensemble = Needs(self._ensemble, "dynamics")
        self.claims = Needs(self._claims)
        self.survey = Needs(lambda _: Cost(10 + 0.3 * len(study.cases()), 2 * _BASE_MB))

    def _scatter(self, wildcards: Wildcards) -> Cost:
        size = self._study.reserved_size(wildcards["grain"], wildcards["wavelength"])
        return Cost(
            size.seconds,
            _BASE_MB / 2 + 1.3e-6 * size.memory(1),
            1.3e-6 * (size.memory(2) - size.memory(1)),
        )

    def _ddscat(self, wildcards: Wildcards) -> Cost:
        size, ddscat = (
            self._study.size(wildcards["grain"], wildcards["wavelength"]),
            self._study.ddscat,
        )
        assert ddscat
        return Cost(
            ddscat.seconds_per_beta(size) * max(map(len, ddscat.jobs(size))),
            _BASE_MB + 1.5e-3 * size.box,
        )

    def _table(self, _: Wildcards) -> Cost:
        cells = self._config["averaging"]["j_nodes"] * self._config["averaging"]["cos_xi_nodes"]
        return Cost(5 + 3e-5 * cells, _BASE_MB + 3e-4 * cells)

    def _steps(self, section: str) -> float:
        """With an automatic step, strong torques take about 200/step_fraction a drag time."""
        own = self._config[section]
        per_drag_time = (
            2e5 / own["time_step_yr"] if own.get("time_step_yr") else 200 / own["step_fraction"]
        )
        return own["duration_drag_times"] * per_drag_time

    def _evolve(self, wildcards: Wildcards) -> Cost:
        evolution = self._config["evolution"]
        seeds = min(len(self._study.seeds(wildcards["method"])), evolution["seeds_per_job"])
        return Cost(
            10 + seeds * self._steps("evolution") / _STEPS_PER_S,
            _BASE_MB + 2e-4 * seeds * evolution["samples"],
        )

    def _map(self, wildcards: Wildcards) -> Cost:
        samples = len(self._study.seeds(wildcards["method"])) * self._config["evolution"]["samples"]
        return Cost(10 + 2e-6 * samples, _BASE_MB + 1.5e-4 * samples)

    def _ensemble(self, _: Wildcards) -> Cost:
        own = self._config["ensemble"]
        return Cost(
            10 + own["grains"] * self._steps("ensemble") / _STEPS_PER_S,
            _BASE_MB + 1e-4 * own["grains"] * own["samples"],
        )

    def _claims(self, _: Wildcards) -> Cost:
        """Several solves at half the first grain's resolution, and several tables."""
        grain, spectrum = next(iter(self._study.wavelengths))
        sizes = [
            self._study.size(grain, wavelength)
            for wavelength in self._study.wavelengths[grain, spectrum]
        ]
        return Cost(
            60 + sum(size.seconds for size in sizes),
            _BASE_MB + 0.5e-6 * max(size.memory() for size in sizes),
        )
