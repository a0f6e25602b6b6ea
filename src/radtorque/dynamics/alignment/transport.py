"""The Fokker-Planck equation on a grid, as rates of passage between its cells.

The flux through a face is that of Scharfetter and Gummel (1969): the exact steady flux for a
constant drift and diffusion between two centres. No rate is negative, and what leaves one cell
enters another, so probability is conserved and stays positive.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import exprel

from radtorque.dynamics.alignment import elimination
from radtorque.dynamics.alignment.elimination import Factors, Indices
from radtorque.dynamics.alignment.grid import PolarGrid
from radtorque.dynamics.alignment.motion import Motion
from radtorque.numerics.harmonics import Floats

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

    def implicit_step(self, years: float) -> Factors:
        """The factors of 1 - years × generator."""
        on_diagonal = self.generator.indices == self._sources
        entries = on_diagonal - years * self.generator.data
        return elimination.factorised(self._pattern, self.generator, entries)

    def absorbed_at(self, anchors: Indices) -> Factors:
        """The factors of -generator, with the identity's rows and columns for these states."""
        targets, absorbing = self.generator.indices, np.isin(np.arange(self.size), anchors)
        replaced = absorbing[targets] | absorbing[self._sources]
        entries = np.where(replaced, targets == self._sources, -self.generator.data)
        return elimination.factorised(self._pattern, self.generator, entries)

    @cached_property
    def _pattern(self) -> elimination.Pattern:
        return elimination.pattern_of(self.generator)

    @cached_property
    def _sources(self) -> Indices:
        """The column of each of the generator's entries."""
        return np.repeat(np.arange(self.size), np.diff(self.generator.indptr))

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
    state = _numbered(rapid)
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
    every, leaving = np.arange(size), np.bincount(sources, rates)
    places = np.append(targets, every), np.append(sources, every)
    return Chain(sparse.csc_array((np.append(rates, -leaving), places), shape=(size, size)), state)


def _numbered(rapid: NDArray[np.bool_]) -> Indices:
    """The state of each cell as (flip, r, θ), in an order that keeps the LU factors sparse."""
    counts = np.where(rapid, 1, 2)
    order = elimination.dissection_order(counts)
    ends = np.empty_like(counts)
    ends.flat[order] = np.cumsum(counts.flat[order])
    return np.array([ends - counts, ends - 1])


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
