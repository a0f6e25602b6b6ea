"""The matrix of the dipole equations, A = f/α - √f G √f, for cells with filled shares f."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radtorque.grain.lattice import Lattice
from radtorque.scattering.dipoles import fft, green, materials
from radtorque.scattering.dipoles.fft import Axis


class System(NamedTuple):
    """The matrix A, or its preconditioner. Dipoles are sorted by x, then y, then z."""

    x: Axis
    y: Axis
    z: Axis
    column_starts: NDArray[np.int64]  # the first dipole of each (x, y) column, then the total
    heights: NDArray[np.int64]  # z of each dipole
    weights: NDArray[np.float32]  # √f
    diagonal: NDArray[np.complex64]  # the part of f/α that is the same in every direction
    tensors: NDArray[np.complex64]  # the rest, as (dipole, component); no rows for whole cells
    green: NDArray[np.complex64]


def build_system(lattice: Lattice, indices: green.Complexes, k: float, kind: str) -> System:
    """A for a lattice with these refractive indices, at wavenumber k in lattice units."""
    x, y, z = (fft.plan(extent, halves=2) for extent in lattice.box)
    columns = lattice.sites[:, 0] * y.extent + lattice.sites[:, 1]
    return System(
        x,
        y,
        z,
        np.searchsorted(columns, np.arange(x.extent * y.extent + 1)),
        lattice.sites[:, 2].copy(),
        np.sqrt(lattice.filled, dtype=np.float32),
        *materials.diagonal(lattice, indices, k, kind),
        green.spectrum(lattice.box, (2 * x.length, 2 * y.length, 2 * z.length), k, kind),
    )


def real_system(lattice: Lattice, k: float, kind: str) -> System:
    """S: the real part of A for one material, less its shift 4π/(m² - 1)."""
    index = np.sqrt(1 + 4 * np.pi)  # any will do; this one's shift is 1
    whole = build_system(lattice, np.array([index], complex), k, kind)
    parts = whole.diagonal.real - 1, whole.tensors.real, whole.green.real
    diagonal, tensors, coupling = (np.ascontiguousarray(part, np.complex64) for part in parts)
    return whole._replace(diagonal=diagonal, tensors=tensors, green=coupling)
