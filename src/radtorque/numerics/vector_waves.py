"""The modes of a T-matrix: vector spherical waves, built on real harmonics.

A regular wave is a sum of plane waves, W(r) = ∫ f(k̂) exp(ik·r) dΩ. Its amplitude f is r̂ × ∇Y for
the magnetic waves, and k̂ × that for the electric ones.
"""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from radtorque.numerics import harmonics

Complexes = NDArray[np.complex128]


@functools.cache
def amplitudes(order: int) -> list[sparse.csr_array]:
    """For each Cartesian component, the harmonic coefficients of f as (harmonic, mode).

    The modes are the magnetic ones for 1 ≤ l ≤ order and then the electric ones.
    """
    ell = harmonics.indices(order)[0][1:]
    modes = sparse.diags_array(
        (ell * (ell + 1.0)) ** -0.5, offsets=-1, shape=((order + 2) ** 2, ell.size)
    )
    magnetic = [
        harmonics.in_real_basis(1j * part) @ modes for part in harmonics.angular_momentum(order + 1)
    ]
    k = [harmonics.in_real_basis(part) for part in harmonics.direction(order + 1)]
    electric = [k[c - 2] @ magnetic[c - 1] - k[c - 1] @ magnetic[c - 2] for c in range(3)]
    return [sparse.hstack(pair, format="csr") for pair in zip(magnetic, electric, strict=True)]


def phases(order: int) -> NDArray[np.complex128]:
    """Each regular wave is 4π × this phase × a real field."""
    ell = harmonics.indices(order)[0][1:]
    return np.array([1, 1j, -1, -1j])[np.concatenate([ell, ell - 1]) % 4]
