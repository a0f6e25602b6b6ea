"""Shapes, and the lattices of dipoles that stand for them.

A shape's resolution is the number of dipoles along one block's edge. A shape that is not made of
blocks is measured in cubes of 1/13 of its volume, so it gets as many dipoles as shape 1 does.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radtorque.errors import RadtorqueError
from radtorque.grain.lattice import Inertia, Integers, Lattice
from radtorque.harmonics import Floats

NOMINAL_BLOCKS = 13

BUILT_IN = {
    "shape1": [(0, 1, 0), (1, 1, 0), (0, 2, 0), (1, 2, 0), (0, 1, 1), (1, 1, 1), (0, 2, 1),
               (1, 2, 1), (2, 1, 0), (2, 2, 0), (0, 0, 1), (0, 0, 2), (0, 1, 2)],
    "shape2": [(0, 0, 0), (0, 0, 1), (0, 0, 2), (0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 0, 1),
               (1, 1, 0), (1, 1, 1), (2, 0, 0), (2, 1, 0)],
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Shape(ABC):
    """A body of uniform density, with lengths in block edges."""

    name: str
    inertia: Inertia
    blocks: int
    extent: Floats  # the bounding box
    reach: float  # the distance from the centroid to the farthest point
    material_count: int
    own_resolution: int | None  # of a file that is a lattice already

    @property
    def radius(self) -> float:
        """The radius of the sphere of equal volume."""
        return float((3 * self.blocks / (4 * np.pi)) ** (1 / 3))

    @abstractmethod
    def lattice(self, resolution: int) -> Lattice:
        """The dipoles at this resolution."""


@dataclass(frozen=True, eq=False)
class Blocks(Shape):
    """Equal cubes on a lattice."""

    cubes: Lattice

    @classmethod
    def of(cls, name: str, cubes: Lattice, own_resolution: int | None = None) -> "Blocks":
        """From the cubes' sites."""
        reach = float(np.linalg.norm(abs(cubes.positions) + 0.5, axis=1).max())
        materials = int(cubes.materials.max()) + 1
        extent = np.array(cubes.box, float)
        return cls(
            name, cubes.inertia(), len(cubes), extent, reach, materials, own_resolution, cubes
        )

    def lattice(self, resolution: int) -> Lattice:
        return self.cubes.divided(resolution)


# The material number (from 1; 0 is vacuum) on the grid of these x, y and z.
Sampler = Callable[[Floats, Floats, Floats], NDArray[np.int16]]


@dataclass(frozen=True, eq=False)
class Solid(Shape):
    """A smooth body, sampled at the centres of the lattice's cells."""

    sample: Sampler
    bounds: Floats  # the low and high corners, in the sampler's units
    edge: float  # a block's edge in those units

    @classmethod
    def of(
        cls,
        name: str,
        sample: Sampler,
        bounds: Floats,
        inertia: Inertia,
        volume: float,
        reach: float,
        material_count: int = 1,
    ) -> "Solid":
        """From a sampler, with the bounds, volume and reach in its units."""
        edge = (volume / NOMINAL_BLOCKS) ** (1 / 3)
        extent = (bounds[1] - bounds[0]) / edge
        return cls(
            name,
            inertia,
            NOMINAL_BLOCKS,
            extent,
            reach / edge,
            material_count,
            None,
            sample,
            bounds,
            edge,
        )

    def lattice(self, resolution: int) -> Lattice:
        filled = self.sample(*_cell_centres(self.bounds, self.edge / resolution))
        if not filled.any():
            raise RadtorqueError(
                f"{self.name} is thinner than one dipole at resolution {resolution}. Raise it."
            )
        return Lattice.of(np.argwhere(filled), filled[filled > 0] - 1)


def _cell_centres(bounds: Floats, spacing: float) -> list[Floats]:
    counts = np.ceil((bounds[1] - bounds[0]) / spacing - 1e-3).astype(int)
    return [
        middle + spacing * (np.arange(count) - (count - 1) / 2)
        for middle, count in zip(bounds.mean(axis=0), counts, strict=True)
    ]


def spheres(name: str, centres: Floats, radii: Floats, materials: Integers) -> Solid:
    """A union of spheres. Where they overlap, the later one's material holds."""

    def sample(*axes: Floats) -> NDArray[np.int16]:
        filled = np.zeros([axis.size for axis in axes], np.int16)
        for centre, radius, material in zip(centres, radii, materials, strict=True):
            box = tuple(
                slice(*np.searchsorted(axis, [middle - radius, middle + radius]))
                for axis, middle in zip(axes, centre, strict=True)
            )
            x, y, z = np.ix_(*(axes[i][box[i]] - centre[i] for i in range(3)))
            filled[box][x**2 + y**2 + z**2 < radius**2] = material + 1
        return filled

    bounds = np.array([(centres - radii[:, None]).min(0), (centres + radii[:, None]).max(0)])
    if _overlap(centres, radii):
        spacing = float(np.prod(bounds[1] - bounds[0]) / 8e6) ** (1 / 3)
        axes = _cell_centres(bounds, spacing)
        inside = np.nonzero(sample(*axes))
        points = np.column_stack([axis[cells] for axis, cells in zip(axes, inside, strict=True)])
        volumes, own_variance = np.full(len(points), spacing**3), spacing**2 / 12
    else:
        points, volumes = centres, 4 / 3 * np.pi * radii**3
        own_variance = np.average(radii**2 / 5, weights=volumes)
    centroid = np.average(points, axis=0, weights=volumes)
    spread = ((points - centroid).T * volumes) @ (points - centroid) / volumes.sum()
    inertia = Inertia.from_moments(spread + own_variance * np.eye(3), volumes.sum())
    reach = (np.linalg.norm(centres - centroid, axis=1) + radii).max()
    return Solid.of(name, sample, bounds, inertia, volumes.sum(), reach, int(materials.max()) + 1)


def _overlap(centres: Floats, radii: Floats) -> bool:
    """Whether any two spheres overlap by more than the rounding of a printed list."""
    return any(
        (np.linalg.norm(centres[:i] - centres[i], axis=1) < 0.999 * (radii[:i] + radii[i])).any()
        for i in range(1, len(radii))
    )
