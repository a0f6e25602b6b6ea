"""A preconditioner: the inverse of A for a periodic box full of the grain's material.

It is nearly exact deep inside a large absorbing grain. Its FFTs need no padding, so it costs a
fraction of a product.
"""

import math

import numpy as np

from radtorque.dipoles import fft, green
from radtorque.dipoles.product import System

_MATRIX = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # places in green.COMPONENTS


def preconditioner(system: System, k: float, kind: str) -> System:
    """A system whose product approximates that of A⁻¹. It is symmetric, as COCG needs."""
    x, y, z = (fft.plan(axis.extent, halves=1) for axis in (system.x, system.y, system.z))
    periods = x.length, y.length, z.length
    cells = math.prod(periods)
    coupling = cells * green.spectrum((x.extent, y.extent, z.extent), periods, k, kind, True)
    mean_polarizability = np.mean(1 / system.diagonal, dtype=complex)
    inverse = np.linalg.inv(np.eye(3) / mean_polarizability - coupling[..., _MATRIX])
    rows, columns = np.transpose(green.COMPONENTS)
    return system._replace(
        x=x,
        y=y,
        z=z,
        diagonal=np.zeros_like(system.diagonal),
        green=np.ascontiguousarray(-inverse[..., rows, columns] / cells, np.complex64),
    )
