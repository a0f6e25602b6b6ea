"""The distribution at all times, from a few LU factorisations.

The distributions that follow a start p lie close to the space spanned by p, Bp, B²p, …, where B is
one implicit step, (1 - step × generator)⁻¹. This is the shift-and-invert Arnoldi method. In that
small space the exponential is taken exactly, so one factorisation serves from a fraction of the
step to hundreds of steps. A stage ends where a slightly smaller space gives another answer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radtorque.dynamics.alignment.transport import Chain
from radtorque.numerics.harmonics import Floats

_VECTORS, _FEWER_VECTORS = 18, 16
_TESTED_STEPS = np.geomspace(0.02, 1000, 32)  # the times at which the two are compared, in steps
_NEXT_STEP = 2.0  # over the length of the last stage
_MOST_STAGES = 300


class Exponentials(NamedTuple):
    """The motion of the first vector within the small space, as a sum of exponentials."""

    rates: NDArray[np.inexact]  # per step; complex for a mode that oscillates
    shapes: NDArray[np.inexact]  # (mode, vector)

    def after(self, steps: Floats) -> Floats:
        """The weight of each vector, as (time, vector)."""
        return (np.exp(np.outer(steps, self.rates)) @ self.shapes).real


@dataclass(frozen=True, eq=False)
class Stage:
    """From `begin` to `end`, in years, the distribution is `weights(times) @ basis`."""

    begin: float
    end: float
    step: float
    basis: Floats  # (vector, state)
    modes: Exponentials

    def weights(self, times: Floats) -> Floats:
        """As (time, vector)."""
        weights = self.modes.after((times - self.begin) / self.step)
        # With very fast dissipation, rounding in the factors gains or loses a little probability.
        return weights / (weights @ self.basis.sum(axis=1))[:, None]


def stages(chain: Chain, start: Floats, step: float, tolerance: float) -> Iterator[Stage]:
    """Stages from time 0 on. Each may misplace about `tolerance` of the probability."""
    begin = 0.0
    for _ in range(_MOST_STAGES):
        basis, projected = _arnoldi(chain, start, step)
        modes, fewer = _modes(projected), _modes(projected[:_FEWER_VECTORS, :_FEWER_VECTORS])
        change = modes.after(_TESTED_STEPS)
        change[:, :_FEWER_VECTORS] -= fewer.after(_TESTED_STEPS)
        misplaced = np.linalg.norm(change * abs(basis).sum(axis=1), axis=1)
        passed = np.logical_and.accumulate(misplaced < tolerance).sum()
        if not passed:
            step /= 10  # too long for the fastest motion
            continue
        length = step * _TESTED_STEPS[passed - 1]
        stage = Stage(begin, begin + length, step, basis, modes)
        yield stage
        start = stage.weights(np.array([stage.end]))[0] @ basis
        begin, step = stage.end, _NEXT_STEP * length


def _arnoldi(chain: Chain, start: Floats, step: float) -> tuple[Floats, Floats]:
    """Orthogonal vectors that are as long as `start`, which is the first; and B in their basis."""
    factors, length = chain.implicit_step(step), np.linalg.norm(start)
    basis, projected = np.empty((_VECTORS + 1, chain.size)), np.zeros((_VECTORS + 1, _VECTORS))
    basis[0] = start / length
    for k in range(_VECTORS):
        vector = factors.solve(basis[k])
        for _ in range(2):  # the second pass removes what rounding left in the first
            overlaps = basis[: k + 1] @ vector
            vector -= overlaps @ basis[: k + 1]
            projected[: k + 1, k] += overlaps
        projected[k + 1, k] = np.linalg.norm(vector)
        basis[k + 1] = vector / (projected[k + 1, k] or 1.0)
    return length * basis[:-1], projected[:-1]


def _modes(projected: Floats) -> Exponentials:
    factors, vectors = np.linalg.eig(projected)
    rates = 1 - 1 / np.where(factors == 0, 1e-100, factors)
    # The chain has no growing mode. The projection can make one, out of modes that die at once.
    rates = np.where(rates.real > 0.1, -1e100, rates)
    amounts = np.linalg.solve(vectors, np.eye(len(vectors))[0])
    return Exponentials(rates, (vectors * amounts).T)
