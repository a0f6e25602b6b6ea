"""A solution's cells, carried over to bins and nodes that all directions of the light share."""

import numpy as np
from numpy.polynomial import legendre

from radtorque.dynamics.alignment.evolution import Evolution
from radtorque.dynamics.alignment.motion import Motion
from radtorque.numerics.harmonics import Floats

NODES = 129  # even in J/(J + halfway), as a table's rows are
HIGHEST_DEGREE = 64
_J_BINS, _COS_XI_BINS = 60, 40

COS_XI_EDGES = np.linspace(-1, 1, _COS_XI_BINS + 1)


def moments(motion: Motion, level: Evolution) -> Floats:
    """Σ p P_l(cos ξ) as (moment, flip, node, degree). A cell is shared by its two nearest nodes."""
    j, cos_xi = level.grid.centres
    place = j / (j + motion.equations.j_scale) * (NODES - 1)
    below = np.minimum(place.astype(int), NODES - 2)
    # cos ξ depends on θ alone, so the grains are first summed at each node and θ.
    columns = j.shape[1]
    bins = (np.array([below, below + 1]) * columns + np.arange(columns)).ravel()
    shares = np.array([below + 1 - place, place - below])
    sums = [
        np.bincount(bins, (shares * state).ravel(), NODES * columns)
        for state in level.cells.reshape(-1, *j.shape)
    ]
    at_nodes = np.reshape(sums, (*level.cells.shape[:2], NODES, columns))
    return at_nodes @ np.ascontiguousarray(legendre.legvander(cos_xi[0], HIGHEST_DEGREE))


def j_edges(top: float) -> Floats:
    """Bins that are even in J below 0.5, and in ln J above."""
    return 0.5 * np.sinh(np.linspace(0, np.arcsinh(top / 0.5), _J_BINS + 1))


def histogram(level: Evolution, edges: Floats) -> Floats:
    """The share of grains in each bin, as (moment, J, cos ξ), over both flip states."""
    grid, cells = level.grid, level.cells.sum(axis=1)
    reach = np.append(edges[:-1], np.inf)  # the last bin takes all that is beyond
    in_j = [
        cells[:, :, column] @ _overlaps(grid.j_edges[:, column] ** 3, reach**3)
        for column in range(grid.theta.size)
    ]
    return np.stack(in_j, axis=-1) @ _overlaps(grid.cos_xi_edges[::-1], COS_XI_EDGES)[::-1]


def _overlaps(cells: Floats, bins: Floats) -> Floats:
    """The share of each cell that lies in each bin, as (cell, bin), from their rising edges."""
    # Near a pole, both edges in cos ξ can round to the same number.
    widths = np.maximum(np.diff(cells), np.finfo(float).eps * abs(cells[1:]))
    below = ((bins - cells[:-1, None]) / widths[:, None]).clip(0, 1)
    below[:, -1] = 1  # no cell lies beyond the last bin
    return np.diff(below, axis=1)
