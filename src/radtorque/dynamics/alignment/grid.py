"""The cells on which the distribution of J is held.

Paramagnetic noise acts only across B, so in (J, ξ) the diffusion tensor has a mixed term, which no
five-point flux can carry. We divide the components of J across B by the `stretch` that makes the
noise the same in every direction, and take polar coordinates (r, θ) of that vector. Without
paramagnetic noise they are J and ξ.

Strong paramagnetic dissipation squeezes the distribution in that space into a needle along B. The
cells then crowd towards the poles and the origin, down to the needle's width.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from radtorque.dynamics.alignment.motion import Motion
from radtorque.dynamics.equations import highest_j
from radtorque.numerics.harmonics import Floats

_TAIL = 6.0  # the outer wall stands this many thermal spreads beyond the highest stationary point
_POINTS = 4001  # at which the density of cells is laid down
_NARROWEST = 0.03  # radians; detail finer than this moves no measure by 0.001
# Cells in each e-fold of r and of θ between the needle's width and its length, at a fineness of 1.
# Few grains lie there, but all that reverse their J along B pass through.
_NEEDLE_CELLS = 0.5


@dataclass(frozen=True, eq=False)
class PolarGrid:
    """Cells in r and θ. Arrays over them have the shape (r, θ)."""

    r_edges: Floats
    theta_edges: Floats
    r: Floats  # the centres
    theta: Floats
    stretch: float
    fineness: float  # the cells in an e-fold of high J

    @property
    def shape(self) -> tuple[int, int]:
        """The number of cells in r and in θ."""
        return self.r.size, self.theta.size

    @cached_property
    def solid_angle(self) -> Floats:
        """∫ sin θ dθ over each cell. A difference of cosines would round to 0 near a pole."""
        low, high = self.theta_edges[:-1], self.theta_edges[1:]
        return 2 * np.sin((high + low) / 2) * np.sin((high - low) / 2)

    @cached_property
    def volume(self) -> Floats:
        """∫ r² sin θ dr dθ over each cell."""
        return np.outer(np.diff(self.r_edges**3) / 3, self.solid_angle)

    def out_to(self, r: float) -> "PolarGrid":
        """The same cells, and as many more as it takes to reach this r."""
        wall, growth = self.r_edges[-1], self.r_edges[-1] / self.r_edges[-2]
        factors = growth ** np.arange(1, np.log(r / wall) / np.log(growth) + 1 - 1e-6)
        edges, centres = (np.append(one, one[-1] * factors) for one in (self.r_edges, self.r))
        return replace(self, r_edges=edges, r=centres)

    def components(self, r: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """J across and along B, at each of these r with each of these θ."""
        return self.stretch * np.outer(r, np.sin(theta)), np.outer(r, np.cos(theta))

    def j_and_cos_xi(self, r: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """J and cos ξ, at each of these r with each of these θ."""
        across, along = self.components(r, theta)
        j = np.hypot(across, along)
        return j, along / j

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """J and cos ξ at the centre of each cell."""
        return self.j_and_cos_xi(self.r, self.theta)

    @cached_property
    def j_edges(self) -> Floats:
        """J at the edges in r, as (edge, θ)."""
        return np.outer(self.r_edges, self.centres[0][0] / self.r[0])

    @cached_property
    def cos_xi_edges(self) -> Floats:
        """cos ξ at the edges in θ. It falls from 1 to -1."""
        return self.j_and_cos_xi(self.r[:1], self.theta_edges)[1][0]


def overlap(edges: Floats, low: float, high: float) -> Floats:
    """The share of each interval, between edges along the first axis, that lies in this range."""
    inside, width = np.diff(edges.clip(low, high), axis=0), np.diff(edges, axis=0)
    # Near a pole, both edges in cos ξ can round to the same number.
    as_a_point = ((low <= edges[1:]) & (edges[1:] <= high)).astype(float)
    return np.divide(inside, width, out=as_a_point, where=width != 0)


def grid_for(motion: Motion, fineness: float) -> PolarGrid:
    """Cells that crowd where the distribution has detail; `fineness` span an e-fold of high J."""
    model = motion.equations
    stretch = float(np.sqrt(1 + model.paramagnetic_diffusion / model.diffusion))
    r = _edges_and_centres(*_cells_below_r(motion), fineness)
    theta = _edges_and_centres(*_cells_below_theta(motion, stretch), fineness)
    return PolarGrid(r[::2], theta[::2], r[1::2], theta[1::2], stretch, fineness)


def outer_j(motion: Motion) -> float:
    """A J that no grain reaches."""
    return highest_j(motion.equations) + _TAIL * max(motion.noise_spread, motion.start_spread)


def _edges_and_centres(x: Floats, count: Floats, fineness: float) -> Floats:
    """Edges and centres in turn, at even steps of a count that rises with x."""
    cells = round(fineness * (count[-1] - count[0]))
    return np.interp(np.linspace(count[0], count[-1], 2 * cells + 1), count, x)


def _cells_below_r(motion: Motion) -> tuple[Floats, Floats]:
    """Values of r, and the number of cells below each at a fineness of 1.

    Cells are even within the thermal core and grow in proportion to r beyond it. More are added
    where flipping dies out, which takes only a few thermal spreads.
    """
    core = 0.4 * min(motion.noise_spread, motion.start_spread)
    # A strong torque holds flipping grains at a low-J attractor within about diffusion / torque.
    torque = abs(motion.equations.averaged[:, 0].mean(axis=0)).max()
    core = max(core / (1 + core * torque / (2 * motion.equations.diffusion)), core / 30)
    needle = min(core, motion.squeeze * motion.noise_spread / 2)
    r = needle * np.sinh(np.linspace(0, np.arcsinh(outer_j(motion) / needle), _POINTS))
    count = (1 - _NEEDLE_CELLS) * np.arcsinh(r / core) + _NEEDLE_CELLS * np.arcsinh(r / needle)
    # Flips in the time that the torque takes to change J by 1. Below its peak the rate is ignored.
    log_flips = np.log(motion.flip_rate(r) * motion.drag_time / max(highest_j(motion.equations), 1))
    log_flips = np.maximum.accumulate(log_flips[::-1])[::-1]
    return r, count - 0.7 * np.arctan(log_flips / 4)


def _cells_below_theta(motion: Motion, stretch: float) -> tuple[Floats, Floats]:
    """The same for θ. Cells crowd at the poles, and at each high-J attractor between them.

    They are laid down in the polar angle of the space in which the needle is a sphere.
    """
    squeeze = motion.squeeze
    log_tangent = np.linspace(np.log(1e-4 * squeeze), np.log(1e3), _POINTS)
    half = np.append(0, np.arctan(np.exp(log_tangent)))
    theta = np.concatenate([half, np.pi - half[::-1]])
    angle = np.arctan2(np.sin(theta), squeeze * np.cos(theta))
    peaks = [(0.0, _NARROWEST), (np.pi, _NARROWEST)]
    for j, cos_xi in motion.high_attractors:
        if abs(cos_xi) < 1:
            place = np.arctan2(np.sqrt(1 - cos_xi**2) / stretch, squeeze * cos_xi)
            peaks.append((place, max(motion.noise_spread / j, _NARROWEST)))
    count = angle + 0.2 * sum(np.arcsinh((angle - at) / width) for at, width in peaks)
    # Beyond the needle's angle, add cells that are even in ln sin θ, and in θ near the equator.
    e_folds = -np.log(np.hypot(np.sin(theta), squeeze * np.cos(theta)))
    beyond = np.sign(theta - np.pi / 2) * e_folds + (1 - squeeze) * theta
    return theta, count + _NEEDLE_CELLS * beyond
