"""The steady state, and the slow passage between attractors that leads to it.

Escape from an attractor may take 10¹⁰⁰ drag times, and a plain solve of generator @ p = 0 loses
such a rate to rounding. So we choose a few anchor states, at least one in each well, and count each
grain to the anchor that it last visited. One sparse solve gives the distribution of each anchor's
grains and the rates between the anchors, without a subtraction. The steady state of that small
chain is exact, and so is its history once the wells have relaxed inside.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter

from radtorque.dynamics.alignment.transport import Chain, Indices, factorised
from radtorque.numerics.harmonics import Floats

_TRAPPED = 100.0  # drag times after which grains from everywhere have gathered in the wells
_MOST_ANCHORS = 40
_MOST_DOUBLINGS = 1000  # of a step: 10³⁰⁰ steps, beyond which the rates underflow


@dataclass(frozen=True, eq=False)
class Wells:
    """The chain, reduced to its anchors."""

    shapes: Floats  # (anchor, state): the distribution of the grains that count to an anchor
    arrival: Floats  # (anchor, state): the chance that a grain in this state reaches it first
    rates: Floats  # (to, from), in yr⁻¹, with zeros on the diagonal

    def shares(self, start: Floats, times: Floats) -> Floats:
        """Each anchor's share as (time, anchor), at these times after the distribution `start`.

        A time may be infinite. The matrix of one short step is squared again and again, and applied
        for each binary digit of the number of steps.
        """
        shares = np.tile(self.arrival @ start, (times.size, 1))
        leaving = self.rates.sum(axis=0)
        if not leaving.any():
            return shares
        step = 1e-4 / leaving.max()
        passage = step * self.rates + np.diag(1 - step * leaving)
        steps = np.minimum(np.rint(times / step), 2.0**_MOST_DOUBLINGS)
        for doublings in itertools.count():
            if np.ptp(passage, axis=1).max() < 1e-12 or doublings == _MOST_DOUBLINGS:
                break  # the start is forgotten, so further steps change nothing
            odd = steps % 2 == 1
            shares[odd] = shares[odd] @ passage.T
            steps = steps // 2
            passage = passage @ passage
            passage /= passage.sum(axis=0)
        shares[steps > 0] = shares[steps > 0] @ passage.T
        return shares


def wells_of(chain: Chain, drag_time: float) -> Wells:
    """Choose the anchors, and follow the grains between their visits to them."""
    anchors = _anchors(chain, drag_time)
    free = np.setdiff1d(np.arange(chain.size), anchors)
    from_free, from_anchors = chain.generator[:, free], chain.generator[:, anchors].toarray()
    into_anchors = from_free[anchors].toarray()
    factors = factorised(-from_free[free])

    shapes, arrival = np.zeros((2, anchors.size, chain.size))
    shapes[:, anchors] = arrival[:, anchors] = np.eye(anchors.size)
    shapes[:, free] = factors.solve(from_anchors[free]).T
    arrival[:, free] = factors.solve(into_anchors.T, trans="T").T
    rates = from_anchors[anchors] + into_anchors @ shapes[:, free].T
    np.fill_diagonal(rates, 0)
    totals = shapes.sum(axis=1)
    return Wells(shapes / totals[:, None], arrival, rates / totals)


def _anchors(chain: Chain, drag_time: float) -> Indices:
    """The states that hold more than their neighbours, long after a start in every state."""
    implicit_step = sparse.eye_array(chain.size) - _TRAPPED * drag_time * chain.generator
    held = factorised(implicit_step).solve(np.ones(chain.size))
    cells = held[chain.state]
    peaks = np.unique(chain.state[cells == maximum_filter(cells, size=(1, 3, 3))])
    return peaks[np.argsort(-held[peaks])[:_MOST_ANCHORS]]
