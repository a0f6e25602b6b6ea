"""Partly filled cells: a smooth body on a lattice, without a staircase.

Each cell records the share of it that each material fills, and which way the surfaces in it face.
Both come from samples on a finer grid, so any body that can be sampled will do.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radtorque.grain.lattice import Lattice
from radtorque.numerics.harmonics import Floats

# The material number (from 1; 0 is vacuum) on the grid of these x, y and z.
Sampler = Callable[[Floats, Floats, Floats], NDArray[np.int16]]

# Points sampled in the bounding box. A fine lattice takes more, in slabs of this many.
_SAMPLES = 6e6
_SAMPLES_PER_HALF_CELL = (2, 6)  # the fewest and the most, along each axis


@dataclass(frozen=True, eq=False)
class PartlyFilled(Lattice):
    """A lattice whose cells hold shares of the materials. `materials` is each cell's main one."""

    shares: Floats  # (cell, material)
    facing: Floats  # (cell, 3, 3): the mean of n̂n̂ over the surfaces in the cell

    @property
    def filled(self) -> Floats:
        return self.shares.sum(axis=1)


def cell_centres(bounds: Floats, spacing: float) -> list[Floats]:
    """Along each axis, for cells that cover these low and high corners evenly."""
    counts = np.ceil((bounds[1] - bounds[0]) / spacing - 1e-3).astype(int)
    return [
        middle + spacing * (np.arange(count) - (count - 1) / 2)
        for middle, count in zip(bounds.mean(axis=0), counts, strict=True)
    ]


def fill(sample: Sampler, bounds: Floats, spacing: float, material_count: int) -> PartlyFilled:
    """The cells of this size that hold any of the body."""
    halves = _half_cells(sample, cell_centres(bounds, spacing), spacing, material_count)
    shares = np.stack([_block_sums(one, 2) / 8 for one in halves], axis=-1)
    sites = np.argwhere(shares.any(axis=-1))
    shares = shares[tuple(sites.T)].astype(float)
    mixed = shares.max(axis=1, initial=0) < 1
    facing = np.zeros((len(sites), 3, 3))
    facing[mixed] = _facing(halves, sites[mixed])
    corner = sites.min(axis=0, initial=np.iinfo(sites.dtype).max)
    return PartlyFilled(sites - corner, shares.argmax(axis=1), shares, facing)


def measure_materials(sample: Sampler, bounds: Floats, material_count: int) -> Floats:
    """Each material's volume, and its depth: 3 × volume / surface, which is a sphere's radius.

    A material that falls between the samples is given the volume of one of them.
    """
    spacing = float(np.prod(bounds[1] - bounds[0]) / _SAMPLES) ** (1 / 3)
    found = np.pad(sample(*cell_centres(bounds, spacing)), 1)
    measures = []
    for number in range(1, material_count + 1):
        inside = found == number
        faces = sum(np.count_nonzero(np.diff(inside, axis=axis)) for axis in range(3))
        volume = max(int(np.count_nonzero(inside)), 1) * spacing**3
        surface = max(int(faces), 6) * spacing**2 / 1.5  # a staircase has 1.5 times the true area
        measures.append([volume, 3 * volume / surface])
    return np.transpose(measures)


def _half_cells(
    sample: Sampler, centres: list[Floats], spacing: float, material_count: int
) -> NDArray[np.float32]:
    """Each material's share of each eighth of a cell, as (material, x, y, z)."""
    cells = np.prod([len(axis) for axis in centres])
    per_half = int(np.clip((_SAMPLES / cells) ** (1 / 3) / 2, *_SAMPLES_PER_HALF_CELL))
    steps = 2 * per_half
    offsets = spacing * ((np.arange(steps) + 0.5) / steps - 0.5)
    y, z = ((axis[:, None] + offsets).ravel() for axis in centres[1:])
    slabs = min(len(centres[0]), int(cells * steps**3 / _SAMPLES) + 1)
    counts = []
    for slab in np.array_split(centres[0], slabs):
        found = sample((slab[:, None] + offsets).ravel(), y, z)
        kinds = (found == number + 1 for number in range(material_count))
        counts.append([_block_sums(kind.view(np.uint8), per_half) for kind in kinds])
    return np.concatenate(counts, axis=1).astype(np.float32) / np.float32(per_half**3)


def _block_sums(values: np.ndarray, edge: int) -> np.ndarray:
    """The sums over cubes of edge³ elements."""
    values = sum(values[i::edge] for i in range(edge))  # type: ignore[assignment]
    values = sum(values[:, i::edge] for i in range(edge))  # type: ignore[assignment]
    return sum(values[:, :, i::edge] for i in range(edge))  # type: ignore[return-value]


def _facing(halves: NDArray[np.float32], sites: np.ndarray) -> Floats:
    """⟨n̂n̂⟩ in these cells, from the gradient of the shares, weighted by its length (the area).

    The gradient is taken at the 27 corners of a cell's eighths. Unlike one mean normal, this tensor
    stays right where a cell holds two surfaces, as in a thin sheet or where spheres touch.
    """
    near = sites[:, :, None] * 2 + np.arange(4)  # the eighths, with one more on each side
    x, y, z = near[:, 0, :, None, None], near[:, 1, None, :, None], near[:, 2, None, None, :]
    edge_weights = np.array([0.5, 1, 0.5])  # a corner on the cell's face is shared
    weights = np.einsum("i,j,k->ijk", *[edge_weights] * 3).ravel()
    total = np.zeros((len(sites), 3, 3))
    for shares in halves:
        around = np.pad(shares, 1)[x, y, z]
        gradient = np.stack([_slope(around, axis) for axis in (1, 2, 3)], axis=-1)
        gradient = gradient.reshape(len(sites), 27, 3)
        length = np.linalg.norm(gradient, axis=-1) + 1e-12
        total += (gradient * (weights / length)[..., None]).transpose(0, 2, 1) @ gradient
    total += 1e-12 * np.eye(3)  # an even mixture faces no way
    return total / np.trace(total, axis1=1, axis2=2)[:, None, None]


def _slope(values: np.ndarray, along: int) -> np.ndarray:
    """Differences along one axis of (cell, x, y, z), summed over neighbours along the others."""
    for axis in (1, 2, 3):
        low, high = np.delete(values, -1, axis), np.delete(values, 0, axis)
        values = high - low if axis == along else high + low
    return values
