"""A preconditioner: the inverse of A for a periodic box full of the grain's material.

It is nearly exact deep inside a large absorbing grain. Its FFTs need no padding, so it costs a
fraction of a product.
"""

import math

import numpy as np

from radtorque.scattering.dipoles import fft, green
from radtorque.scattering.dipoles.system import System


def preconditioner(system: System, k: float, kind: str) -> System:
    """A system whose product approximates that of A⁻¹. It is symmetric, as COCG needs."""
    x, y, z = (fft.plan(axis.extent, halves=1) for axis in (system.x, system.y, system.z))
    periods = x.length, y.length, z.length
    cells = math.prod(periods)
    coupling = cells * green.spectrum((x.extent, y.extent, z.extent), periods, k, kind, True)
    filled = system.weights.astype(float) ** 2
    mean_polarizability = np.average(1 / system.diagonal.astype(complex), weights=filled**8)
    inverse = np.linalg.inv(np.eye(3) / mean_polarizability - coupling[..., green.MATRIX])
    rows, columns = np.transpose(green.COMPONENTS)
    # The empty share of a cell feels no other dipole, so there A is nearly its own diagonal.
    own = system.diagonal
    if len(system.tensors):
        own = own + system.tensors[:, green.MATRIX.diagonal()].mean(axis=1)
    return system._replace(
        x=x,
        y=y,
        z=z,
        diagonal=((1 - filled) / own).astype(np.complex64),
        tensors=system.tensors[:0],
        green=np.ascontiguousarray(-inverse[..., rows, columns] / cells, np.complex64),
    )
