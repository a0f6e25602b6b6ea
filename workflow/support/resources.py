"""Threads, memory and time for a job, from a guess at its cost. A retry gets more."""

import math
from collections.abc import Callable
from typing import Any

from radtorque.planning.costs import Cost

Wildcards = Any

SHORT_S = 120  # a shorter job takes one thread, and shares a cluster job with others
_MOST_THREADS = 16


class Needs:
    """The values of a rule's `threads`, `resources` and `group`.

    `cost` is a Cost, or a function that gives one for a job's wildcards.
    """

    def __init__(self, cost: Cost | Callable[[Wildcards], Cost]) -> None:
        self._cost = cost if callable(cost) else lambda _: cost
        self.resources = {"mem_mb": self.mem_mb, "runtime": self.runtime}

    def threads(self, wildcards: Wildcards) -> int:
        return min(math.ceil(self._cost(wildcards).seconds / SHORT_S), _MOST_THREADS)

    def mem_mb(self, wildcards: Wildcards, threads: int, attempt: int) -> int:
        """Snakemake lowers this to any `--resources mem_mb`."""
        cost = self._cost(wildcards)
        first = cost.megabytes + (threads - 1) * cost.megabytes_per_thread
        return math.ceil(first * 2 ** (attempt - 1))

    def runtime(self, wildcards: Wildcards, threads: int, attempt: int) -> int:
        """Minutes: three times the estimate, since threads and processors vary."""
        first = 2 + 3 * self._cost(wildcards).seconds / 60 / threads**0.8
        return math.ceil(first * 2 ** (attempt - 1))

    def group(self, name: str) -> Callable[[Wildcards], str | None]:
        """A long job stays alone, since a group that fails loses all its members' outputs."""
        return lambda wildcards: name if self._cost(wildcards).seconds < SHORT_S else None
