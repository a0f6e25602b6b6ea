"""How each cell of a lattice responds to the field: the diagonal of the dipole equations.

A whole cell has 1/α = 1/χ + 4π/3 - M, with χ = (ε - 1)/4π and the self term M. A cell that a
surface cuts is taken for a fine laminate, which mixes ε along the surface and 1/ε across it:

    ε_t = Σ f ε + 1 - Σ f        1/ε_n = Σ f/ε + 1 - Σ f

Its 1/α is then a tensor, which grows as 1/f in a nearly empty cell. So the equations are solved for
P/√f, with the diagonal f/α. That stays of the size of a whole cell's, and the matrix stays complex
symmetric. For one material it is 1/χ + f (4π/3 - M) + 4π (1 - f) n̂n̂, which has no pole even for a
metal.
"""

import numpy as np
from numpy.typing import NDArray

from radtorque.grain.cells import PartlyFilled
from radtorque.grain.lattice import Lattice
from radtorque.numerics.vector_waves import Complexes
from radtorque.scattering.dipoles import green


def diagonal(
    lattice: Lattice, indices: Complexes, k: float, kind: str
) -> tuple[NDArray[np.complex64], NDArray[np.complex64]]:
    """f/α, as a number for each cell plus a tensor (cell, component) for partly filled ones."""
    whole = green.inverse_polarizability(indices, k, kind)
    if not isinstance(lattice, PartlyFilled):
        return whole[lattice.materials].astype(np.complex64), np.zeros((0, 6), np.complex64)
    shares, filled, permittivity = lattice.shares, lattice.filled, indices**2
    along = 4 * np.pi * filled / (shares @ (permittivity - 1))  # f/χ_t
    across = 4 * np.pi * filled * (1 / (shares @ (1 - 1 / permittivity)) - 1)  # f/χ_n
    local_field = shares @ (whole - 4 * np.pi / (permittivity - 1))  # f (4π/3 - M)
    rows, columns = np.transpose(green.COMPONENTS)
    tensors = (across - along)[:, None] * lattice.facing[:, rows, columns]
    return (along + local_field).astype(np.complex64), np.ascontiguousarray(tensors, np.complex64)
