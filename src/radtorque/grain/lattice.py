"""Dipoles on a cubic lattice, and the inertia of a body."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radtorque.numerics.harmonics import Floats

Integers = NDArray[np.int64]

EQUAL_MOMENTS = 1e-9  # relative difference below which two moments of inertia count as one


@dataclass(frozen=True, eq=False)
class Inertia:
    """α_j of eq. 1, largest first, and the axes a1, a2, a3 as rows in the shape's frame."""

    alpha: Floats
    axes: Floats

    @classmethod
    def from_moments(cls, covariance: Floats, volume: float) -> "Inertia":
        """From the covariance of position over a uniform body."""
        radius = (3 * volume / (4 * np.pi)) ** (1 / 3)
        tensor = (np.trace(covariance) * np.eye(3) - covariance) / (0.4 * radius**2)
        # Rounding noise would turn the axes of a symmetric body at random.
        values, vectors = np.linalg.eigh(-np.round(tensor, 11))
        a1, a2 = _pointing(vectors[:, 0], along=0), _pointing(vectors[:, 1], along=1)
        return cls(-values, np.array([a1, a2, np.cross(a1, a2)]))

    def are_principal(self, a1: Floats, a2: Floats, within_deg: float = 0.1) -> bool:
        """Whether these two directions serve as a1 and a2, in either sense."""
        given = np.array([a1, a2]) @ self.axes.T
        given /= np.linalg.norm(given, axis=1, keepdims=True)
        other_moment = abs(self.alpha - self.alpha[:2, None]) > 1e-4 * self.alpha[0]
        return bool((abs(given[other_moment]) < np.radians(within_deg)).all())


def _pointing(axis: Floats, along: int) -> Floats:
    """DDSCAT's choice of sense: a1 has x ≥ 0 and a2 has y ≥ 0."""
    leading = next(value for value in np.roll(axis, -along) if abs(value) > 1e-9)
    return axis * np.sign(leading) + 0.0


@dataclass(frozen=True, eq=False)
class Lattice:
    """Occupied sites (dipole, 3), from 0 and sorted, and each one's material, from 0."""

    sites: Integers
    materials: Integers

    @classmethod
    def of(cls, sites: ArrayLike, materials: ArrayLike = 0) -> "Lattice":
        """From sites in any order and with any offset."""
        points = np.asarray(sites, np.int64)
        order = np.lexsort(points.T[::-1])
        kinds = np.broadcast_to(np.asarray(materials, np.int64), len(points))
        return cls(points[order] - points.min(axis=0), kinds[order])

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def box(self) -> tuple[int, ...]:
        """Lattice planes along each axis."""
        return tuple(int(top) + 1 for top in self.sites.max(axis=0))

    @property
    def filled(self) -> Floats:
        """The share of each cell that the grain fills."""
        return np.ones(len(self))

    @property
    def partly_filled(self) -> int:
        """The number of dipoles whose cells the surface cuts."""
        return int((self.filled < 1).sum())

    @property
    def radius(self) -> float:
        """The radius of the sphere of equal volume, in lattice spacings."""
        return float((3 * self.filled.sum() / (4 * np.pi)) ** (1 / 3))

    @property
    def positions(self) -> Floats:
        """The sites about their centroid."""
        return self.sites - np.average(self.sites, axis=0, weights=self.filled)

    def inertia(self) -> Inertia:
        """The inertia of solid cubes at the sites."""
        positions, volume = self.positions, self.filled.sum()
        spread = (positions.T * self.filled) @ positions / volume
        return Inertia.from_moments(spread + np.eye(3) / 12, volume)

    def divided(self, parts: int) -> "Lattice":
        """Each cube cut into parts³."""
        corners = np.indices((parts,) * 3).reshape(3, -1).T
        sites = (parts * self.sites[:, None] + corners).reshape(-1, 3)
        return Lattice.of(sites, np.repeat(self.materials, parts**3))
