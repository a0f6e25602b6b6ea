"""The Fokker-Planck equation on a grid, as rates of passage between its cells.

The flux through a face is that of Scharfetter and Gummel (1969): the exact steady flux for a
constant drift and diffusion between two centres. No rate is negative, and what leaves one cell
enters another, so probability is conserved and stays positive.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu
from scipy.special import exprel

from radtorque.dynamics.alignment.grid import PolarGrid
from radtorque.dynamics.alignment.motion import Motion
from radtorque.numerics.harmonics import Floats

Indices = NDArray[np.intp]

# The two flip states of a cell are one state where a grain flips this often before it leaves.
_RAPID_FLIPS = 3.0
_LARGEST_PECLET = 200.0  # keeps the rate against the drift from underflowing


@dataclass(frozen=True, eq=False)
class Chain:
    """dp/dt = generator @ p, for the probability p of each state."""

    generator: sparse.csc_array  # in yr⁻¹; each column sums to 0
    state: Indices  # (flip, r, θ): the state that each cell belongs to

    @property
    def size(self) -> int:
        """The number of states."""
        return int(self.generator.shape[0])

    def gathered(self, cells: Floats) -> Floats:
        """The probability of each state, from that of each cell."""
        in_both_states = np.broadcast_to(cells, self.state.shape)
        return np.bincount(self.state.ravel(), in_both_states.ravel()).astype(float)

    def averaged(self, values: Floats) -> Floats:
        """Each state's mean of a quantity that is given in each cell."""
        return self.gathered(values) / np.bincount(self.state.ravel())

    def spread(self, states: Floats) -> Floats:
        """The probability of each cell as (..., flip, r, θ), from that of each state."""
        return (states / np.bincount(self.state.ravel()))[..., self.state]


def chain_for(motion: Motion, grid: PolarGrid) -> Chain:
    """The rates between neighbouring cells, and between the flip states."""
    flip_rate = motion.flip_rate(grid.centres[0])
    rapid = _flips_rapidly(motion, grid, flip_rate)
    state = np.cumsum(np.stack([np.ones_like(rapid), ~rapid], axis=-1)).reshape(*grid.shape, 2) - 1
    state = np.moveaxis(state, -1, 0)
    # A state of two cells has twice the volume.
    volume = grid.volume * (1 + rapid)
    diffusivity = motion.equations.diffusion / 2

    links = [(state[flip][~rapid], state[1 - flip][~rapid], flip_rate[~rapid]) for flip in (0, 1)]
    for (low, high), (speed, distance, area) in (
        ((np.s_[..., :-1, :], np.s_[..., 1:, :]), _radial_faces(motion, grid)),
        ((np.s_[..., :-1], np.s_[..., 1:]), _angular_faces(motion, grid)),
    ):
        speed = np.where(rapid[low] & rapid[high], speed.mean(axis=0), speed)
        peclet = speed * distance / diffusivity
        for source, target, sign in ((low, high, 1), (high, low, -1)):
            fitted = 1 / exprel(np.minimum(-sign * peclet, _LARGEST_PECLET))
            rate = diffusivity / distance * fitted * area / volume[source]
            links.append((state[source], state[target], rate))

    sources, targets, rates = (np.concatenate(part, axis=None) for part in zip(*links, strict=True))
    size = int(state.max()) + 1
    gains = sparse.csc_array((rates, (targets, sources)), shape=(size, size))
    return Chain(sparse.csc_array(gains - sparse.diags_array(gains.sum(axis=0))), state)


def _flips_rapidly(motion: Motion, grid: PolarGrid, flip_rate: Floats) -> NDArray[np.bool_]:
    """Where the flip states are merged.

    Kept apart, their opposite drifts would each add the grid's false diffusion, although the grain
    feels only their mean. The test tightens with the grid, so the error estimate covers it.
    """
    across, along = motion.torque(*grid.components(grid.r, grid.theta))
    difference = np.hypot(across[0] - across[1], along[0] - along[1]) / 2
    width = np.diff(grid.r_edges)[:, None]
    leaving = difference / width + motion.equations.diffusion / width**2 + 1 / motion.drag_time
    return flip_rate > _RAPID_FLIPS * leaving


def _radial_faces(motion: Motion, grid: PolarGrid) -> tuple[Floats, Floats, Floats]:
    """dr/dt as (flip, face, θ), the distance between the centres, and the area."""
    across, along = motion.torque(*grid.components((grid.r[1:] + grid.r[:-1]) / 2, grid.theta))
    speed = across / grid.stretch * np.sin(grid.theta) + along * np.cos(grid.theta)
    area = np.outer(grid.r_edges[1:-1] ** 2, grid.solid_angle)
    return speed, np.diff(grid.r)[:, None], area


def _angular_faces(motion: Motion, grid: PolarGrid) -> tuple[Floats, Floats, Floats]:
    """r dθ/dt as (flip, r, face), the distance between the centres, and the area."""
    theta = (grid.theta[1:] + grid.theta[:-1]) / 2
    across, along = motion.torque(*grid.components(grid.r, theta))
    speed = across / grid.stretch * np.cos(theta) - along * np.sin(theta)
    area = np.outer(np.diff(grid.r_edges**2) / 2, np.sin(grid.theta_edges[1:-1]))
    return speed, np.outer(grid.r, np.diff(grid.theta)), area


def factorised(matrix: sparse.sparray) -> SuperLU:
    """The LU factors of a matrix that is the negative of a generator, plus losses.

    Its diagonal dominates each column, so it needs no pivoting. The factors then keep its signs,
    and solving with them adds only positive numbers: even a tiny probability keeps its digits.
    """
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        panel_size=2,
        relax=2,
        options={"SymmetricMode": True},
    )
