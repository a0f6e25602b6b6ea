"""Shapes, and the lattices of dipoles that stand for them.

A shape's resolution is the number of dipoles along one block's edge. A shape that is not made of
blocks is measured in cubes of 1/13 of its volume, so it gets as many dipoles as shape 1 does.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radtorque.errors import RadtorqueError, log
from radtorque.grain import cells
from radtorque.grain.cells import Sampler, cell_centres
from radtorque.grain.lattice import Inertia, Integers, Lattice
from radtorque.numerics.checksums import checksum
from radtorque.numerics.harmonics import Floats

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
    sha256: str  # of all that defines the body, whatever its name, place and unit of length

    @property
    def radius(self) -> float:
        """The radius of the sphere of equal volume."""
        return float((3 * self.blocks / (4 * np.pi)) ** (1 / 3))

    @abstractmethod
    def lattice(self, resolution: int) -> Lattice:
        """The dipoles at this resolution, each a whole cell."""

    def cells(self, resolution: int) -> tuple[Lattice, Floats]:
        """The lattice that stands best for the shape, and a1, a2 and a3 in the lattice's frame."""
        return self.lattice(resolution), self.inertia.axes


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
        inertia, sha256 = cubes.inertia(), checksum(cubes.sites, cubes.materials)
        return cls(
            name, inertia, len(cubes), extent, reach, materials, own_resolution, sha256, cubes
        )

    def lattice(self, resolution: int) -> Lattice:
        return self.cubes.divided(resolution)


class Body(NamedTuple):
    """A smooth body in one frame and unit of length."""

    sample: Sampler
    bounds: Floats  # the low and high corners


@dataclass(frozen=True, eq=False)
class Solid(Shape):
    """A smooth body, which can be sampled at any points."""

    body: Body
    upright: Body | None  # the same in its principal axes, if its box is smaller there
    edge: float  # a block's edge in the body's units
    depth: float  # 3 × volume / surface: the radius of a sphere, or of an aggregate's spheres

    @classmethod
    def of(
        cls,
        name: str,
        in_axes: Callable[[Floats], Body],
        inertia: Inertia,
        volume: float,
        surface: float,
        reach: float,
        sha256: str,
        material_count: int = 1,
    ) -> "Solid":
        """From a function that gives the body in any axes, and its volume, surface and reach."""
        edge = (volume / NOMINAL_BLOCKS) ** (1 / 3)
        body, upright = in_axes(np.eye(3)), in_axes(inertia.axes)
        box, upright_box = (np.ptp(one.bounds, axis=0).prod() for one in (body, upright))
        return cls(
            name,
            inertia,
            NOMINAL_BLOCKS,
            np.ptp(body.bounds, axis=0) / edge,
            reach / edge,
            material_count,
            None,
            sha256,
            body,
            upright if upright_box < 0.9 * box else None,
            edge,
            3 * volume / surface / edge,
        )

    @property
    def least_extent(self) -> Floats:
        """The bounding box of the partly filled cells."""
        return np.ptp((self.upright or self.body).bounds, axis=0) / self.edge

    def lattice(self, resolution: int) -> Lattice:
        filled = self.body.sample(*cell_centres(self.body.bounds, self.edge / resolution))
        self._require_some(int(np.count_nonzero(filled)), resolution)
        return Lattice.of(np.argwhere(filled), filled[filled > 0] - 1)

    @functools.lru_cache(maxsize=12)  # noqa: B019 - a spectrum's wavelengths share their lattices
    def cells(self, resolution: int) -> tuple[Lattice, Floats]:
        body = self.upright or self.body
        lattice = cells.fill(*body, self.edge / resolution, self.material_count)
        self._require_some(len(lattice), resolution)
        return lattice, np.eye(3) if self.upright else self.inertia.axes

    def _require_some(self, dipoles: int, resolution: int) -> None:
        if not dipoles:
            raise RadtorqueError(
                f"{self.name} is thinner than one dipole at resolution {resolution}. Raise it."
            )


def spheroid(name: str, ratio: float) -> Solid:
    """A spheroid whose equatorial semi-axis is `ratio` times its polar one, which lies along x."""
    if not 0.01 <= ratio <= 100:
        raise RadtorqueError(f"{name} has the axial ratio {ratio:g}. Give one from 0.01 to 100.")
    semi_axes = np.array([1, ratio, ratio])

    def in_axes(axes: Floats) -> Body:
        a, b, c = abs(axes) @ semi_axes  # its principal axes are the frame's, in some order

        def sample(x: Floats, y: Floats, z: Floats) -> NDArray[np.int16]:
            x, y, z = np.ix_(x / a, y / b, z / c)
            return (x**2 + y**2 < 1 - z**2).astype(np.int16)

        return Body(sample, np.array([[-a, -b, -c], [a, b, c]]))

    volume = 4 / 3 * np.pi * semi_axes.prod()
    surface = 4 * np.pi * np.mean([ratio**3.2, ratio**1.6, ratio**1.6]) ** (1 / 1.6)  # within 1%
    inertia = Inertia.from_moments(np.diag(semi_axes**2 / 5), volume)
    return Solid.of(name, in_axes, inertia, volume, surface, semi_axes.max(), checksum(ratio))


def spheres(name: str, centres: Floats, radii: Floats, materials: Integers) -> Solid:
    """A union of spheres. A core holds within a larger sphere, and else the later one holds."""
    if np.ptp(materials):
        order = np.argsort(_depths(centres, radii), kind="stable")
        centres, radii, materials = centres[order], radii[order], materials[order]

    def in_axes(axes: Floats) -> Body:
        return _spheres_body(centres @ axes.T, radii, materials)

    if _overlap(centres, radii):
        sample, bounds = in_axes(np.eye(3))
        spacing = float(np.prod(bounds[1] - bounds[0]) / 8e6) ** (1 / 3)
        axes = cell_centres(bounds, spacing)
        sampled = sample(*axes)
        for hidden in np.setdiff1d(materials + 1, sampled):
            log.warning(
                "Material %d fills almost none of %s: its spheres are tiny, or later ones cover "
                "them. Check their radii, and list them last.",
                hidden,
                name,
            )
        filled = sampled > 0
        inside = np.nonzero(filled)
        faces = sum(np.diff(np.pad(filled, 1), axis=axis).sum() for axis in range(3))
        surface = faces * spacing**2 / 1.5  # a staircase has 1.5 times a smooth surface's area
        points = np.column_stack([axis[found] for axis, found in zip(axes, inside, strict=True)])
        volumes, own_variance = np.full(len(points), spacing**3), spacing**2 / 12
    else:
        points, volumes = centres, 4 / 3 * np.pi * radii**3
        surface = 4 * np.pi * (radii**2).sum()
        own_variance = np.average(radii**2 / 5, weights=volumes)
    centroid = np.average(points, axis=0, weights=volumes)
    spread = ((points - centroid).T * volumes) @ (points - centroid) / volumes.sum()
    inertia = Inertia.from_moments(spread + own_variance * np.eye(3), volumes.sum())
    reach = (np.linalg.norm(centres - centroid, axis=1) + radii).max()
    count = int(materials.max()) + 1
    places = (centres - centres.mean(axis=0)) / radii.max()
    sha256 = checksum(places.round(6), (radii / radii.max()).round(6), materials)
    return Solid.of(name, in_axes, inertia, volumes.sum(), surface, reach, sha256, count)


def _depths(centres: Floats, radii: Floats) -> list[int]:
    """For each sphere, the number of larger ones that hold most of it."""
    return [
        int(
            np.sum(
                (radii > radius) & (np.linalg.norm(centres - centre, axis=1) <= radii - radius / 2)
            )
        )
        for centre, radius in zip(centres, radii, strict=True)
    ]


def _spheres_body(centres: Floats, radii: Floats, materials: Integers) -> Body:
    def sample(*axes: Floats) -> NDArray[np.int16]:
        filled = np.zeros([axis.size for axis in axes], np.int16)
        in_reach = (centres[:, 0] + radii > axes[0][0]) & (centres[:, 0] - radii < axes[0][-1])
        for number in np.flatnonzero(in_reach):
            centre, radius = centres[number], radii[number]
            box = tuple(
                slice(*np.searchsorted(axis, [middle - radius, middle + radius]))
                for axis, middle in zip(axes, centre, strict=True)
            )
            x, y, z = np.ix_(*(axes[i][box[i]] - centre[i] for i in range(3)))
            filled[box][x**2 + y**2 + z**2 < radius**2] = materials[number] + 1
        return filled

    low, high = (centres - radii[:, None]).min(axis=0), (centres + radii[:, None]).max(axis=0)
    return Body(sample, np.array([low, high]))


def _overlap(centres: Floats, radii: Floats) -> bool:
    """Whether any two spheres overlap by more than the rounding of a printed list."""
    return any(
        (np.linalg.norm(centres[:i] - centres[i], axis=1) < 0.999 * (radii[:i] + radii[i])).any()
        for i in range(1, len(radii))
    )
