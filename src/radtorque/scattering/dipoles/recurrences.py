"""COCG's passes over its vectors, each on WIDTH systems at once."""

from typing import Any

import numpy as np

from radtorque.numerics.compiled import inner, kernel
from radtorque.numerics.harmonics import Floats
from radtorque.scattering.dipoles.lanes import Block, conjugate, load, splat, store
from radtorque.scattering.dipoles.problem_size import WIDTH

_RUN = 192  # terms summed in single precision before they pass to a double


@kernel
def dot(left: Block, right: Block) -> Floats:
    """Σ left × right, with no conjugate, as (real or imaginary, lane)."""
    count, run, total = 3 * len(left), np.empty((2, WIDTH), np.float32), np.zeros((2, WIDTH))
    for first in range(0, count, _RUN):
        partial = splat(0)
        for i in range(first, min(first + _RUN, count)):
            partial = partial + load(left, i) * load(right, i)
        _add(total, partial, run)
    return total


@kernel
def descend(x: Block, r: Block, p: Block, q: Block, step: Block) -> Floats:
    """x += step p and r -= step q. Gives Σ r² and Σ |r|²."""
    count, run, totals = 3 * len(x), np.empty((2, WIDTH), np.float32), np.zeros((2, 2, WIDTH))
    factor = load(step, 0)
    for first in range(0, count, _RUN):
        square, norm = splat(0), splat(0)
        for i in range(first, min(first + _RUN, count)):
            store(x, i, load(x, i) + factor * load(p, i))
            value = load(r, i) - factor * load(q, i)
            store(r, i, value)
            square, norm = square + value * value, norm + value * conjugate(value)
        _add(totals[0], square, run)
        _add(totals[1], norm, run)
    return totals


@kernel
def turn(p: Block, r: Block, weight: Block) -> None:
    """p = r + weight p."""
    factor = load(weight, 0)
    for i in range(3 * len(p)):
        store(p, i, load(r, i) + factor * load(p, i))


@inner
def _add(total: Floats, partial: Any, run: Block) -> None:
    store(run, 0, partial)
    for part in range(2):
        for lane in range(WIDTH):
            total[part, lane] += run[part, lane]
