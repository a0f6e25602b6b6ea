"""The linear problem A X = B, and the threads that work on it.

Work is cut into the same pieces, and summed in the same order, for any number of threads, so the
result does not depend on that number.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes
from radtorque.scattering.dipoles import lanes, product
from radtorque.scattering.dipoles.system import System
from radtorque.scattering.dipoles.waves import CHUNK, Waves

State = dict[str, Any]  # all that an iteration needs to resume
Vectors = NDArray[np.complex64]  # (3 × dipole, right-hand side)


class NotConverged(Exception):
    """An iteration ran out of steps or broke down. Its argument is the residual it reached."""


@dataclass(frozen=True, eq=False)
class Problem:
    """B's columns are unit vectors, given as coefficients of the scalar waves."""

    system: System
    preconditioner: Callable[[], System]  # built on first use
    waves: Waves
    basis: Floats
    residual_limits: Floats  # the residual allowed in each column
    pool: ThreadPoolExecutor
    report: Callable[[int, int], None]  # told of products taken and of columns finished
    offer: Callable[[State], None]  # told of each state that can be resumed
    _scratch: threading.local = field(default_factory=threading.local)

    @property
    def dipoles(self) -> int:
        """N."""
        return len(self.system.heights)

    def scratch(self) -> tuple[product.Workspace, lanes.Block]:
        """This thread's arrays: for the product, and four blocks of vectors."""
        if not hasattr(self._scratch, "arrays"):
            self._scratch.arrays = product.workspace(self.system), lanes.zeros(4, self.dipoles, 3)
        return self._scratch.arrays

    def over_rows(self, work: Callable[[slice], Any]) -> Complexes:
        """Do some work on each chunk of rows, and sum what it returns in double precision."""
        starts = range(0, 3 * self.dipoles, 3 * CHUNK)
        parts = self.pool.map(work, [slice(first, first + 3 * CHUNK) for first in starts])
        return sum((np.asarray(part, complex) for part in parts if part is not None), np.array(0j))

    def overlaps(self, solutions: Vectors) -> Complexes:
        """wᵀ X."""
        return self.waves.to_modes(self.over_rows(lambda rows: self.waves.project(rows, solutions)))
