"""Real spherical harmonics, and the operators that act on their coefficients.

The harmonic (l, m) has index l² + l + m. Real ones are orthonormal and vary as cos mφ for
m > 0 and sin |m|φ for m < 0. Complex ones have the Condon-Shortley phase. The pole is z.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]


def indices(degree: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """l and m of each harmonic up to this degree."""
    ell = np.repeat(np.arange(degree + 1), 2 * np.arange(degree + 1) + 1)
    return ell, np.arange(ell.size) - ell * (ell + 1)


def degree_of(count: int) -> int:
    """The degree of an expansion with this many coefficients."""
    return math.isqrt(count) - 1


def evaluate(degree: int, directions: Floats, kept: NDArray[np.bool_] | None = None) -> Floats:
    """The real harmonics, or those `kept`, at unit vectors (point, 3), as (harmonic, point).

    The recurrence is in Cartesian form, so the poles are not special, and it is several times
    faster than SciPy's on a million dipoles.
    """
    x, y, z = np.ascontiguousarray(directions.T)
    kept = np.ones((degree + 1) ** 2, bool) if kept is None else kept
    values = np.empty((kept.sum(), x.size))
    rows = dict(zip(np.flatnonzero(kept).tolist(), values, strict=True))
    orders = set(abs(indices(degree)[1][kept]).tolist())
    azimuthal = np.full(x.size, (4 * np.pi) ** -0.5, dtype=complex)
    for m in range(degree + 1):
        if m:
            azimuthal *= (x + 1j * y) * math.sqrt((2 * m + 1) / (2 * m) * (2 if m == 1 else 1))
        if m not in orders:
            continue
        factors = {-m: azimuthal.imag.copy(), m: azimuthal.real.copy()}
        before, polar, ratio = np.zeros(x.size), np.ones(x.size), 1.0
        for ell in range(m, degree + 1):
            if ell > m:
                step = math.sqrt((4 * ell**2 - 1) / (ell**2 - m**2))
                before, polar, ratio = polar, step * (z * polar - before / ratio), step
            for signed, factor in factors.items():
                if (index := ell * (ell + 1) + signed) in rows:
                    np.multiply(polar, factor, out=rows[index])
    return values


def synthesise(coefficients: Floats, directions: Floats) -> Floats:
    """Σ c Y at unit vectors (..., 3), for coefficients (harmonic, field), as (..., field)."""
    degree = degree_of(len(coefficients))
    points = directions.reshape(-1, 3)
    pieces = np.array_split(points, 1 + len(points) * len(coefficients) // 4_000_000)
    values = np.concatenate([evaluate(degree, piece).T @ coefficients for piece in pieces])
    return values.reshape(*directions.shape[:-1], -1)


def gauss_grid(degree: int) -> Floats:
    """Unit vectors (ring, azimuth, 3) on which `analyse` is exact for a field of this degree."""
    z = np.polynomial.legendre.leggauss(degree + 1)[0][:, None]
    azimuth = 2 * np.pi * np.arange(2 * degree + 1) / (2 * degree + 1)
    radius = np.sqrt(1 - z**2)
    return np.stack(np.broadcast_arrays(radius * np.cos(azimuth), radius * np.sin(azimuth), z), -1)


def analyse(values: Floats) -> Floats:
    """Coefficients (harmonic, field) of values (ring, azimuth, field) on a `gauss_grid`."""
    degree = len(values) - 1
    m = indices(degree)[1]
    fourier = np.fft.rfft(values, axis=1)[:, abs(m)] * 2 * np.pi / values.shape[1]
    parts = np.where(m[:, None] < 0, -fourier.imag, fourier.real)
    return np.einsum("hr,rhf->hf", _polar_weights(degree), parts)


@functools.lru_cache(maxsize=32)
def _polar_weights(degree: int) -> Floats:
    """Each harmonic's polar factor times Gauss's weight, as (harmonic, ring)."""
    ell, m = indices(degree)
    polar = evaluate(degree, gauss_grid(degree)[:, 0])[ell * (ell + 1) + abs(m)]
    return polar * np.polynomial.legendre.leggauss(degree + 1)[1]


@functools.cache
def complex_from_real(degree: int) -> sparse.csr_array:
    """The unitary matrix that takes coefficients of real harmonics to those of complex ones."""
    ell, m = indices(degree)
    column = np.arange(ell.size)
    factor = np.where(m < 0, -1j, 1) * np.where(m == 0, 0.5, math.sqrt(0.5))
    upper = sparse.csr_array(
        ((-1.0) ** m * factor, (ell * (ell + 1) + abs(m), column)), shape=(ell.size, ell.size)
    )
    lower = sparse.csr_array((factor.conj(), (ell * (ell + 1) - abs(m), column)), shape=upper.shape)
    return upper + lower


@functools.cache
def angular_momentum(degree: int) -> list[sparse.csr_array]:
    """The three components of L = -i r × ∇, on coefficients of complex harmonics."""
    ell, m = indices(degree)
    up = sparse.diags_array(np.sqrt((ell - m) * (ell + m + 1.0))[:-1], offsets=-1).tocsr()
    return [(up + up.T) / 2, (up - up.T) / 2j, sparse.diags_array(m * 1.0).tocsr()]


def direction(degree: int) -> list[sparse.csr_array]:
    """Multiplication by each component of r̂, on coefficients of complex harmonics."""
    ell, m = indices(degree - 1)
    column = np.arange(ell.size)
    coupling = np.sqrt(((ell + 1.0) ** 2 - m**2) / (4 * (ell + 1) ** 2 - 1))
    size = (degree + 1) ** 2
    up = sparse.csr_array((coupling, (column + 2 * ell + 2, column)), shape=(size, size))
    z = up + up.T
    lx, ly, _ = angular_momentum(degree)
    return [-1j * (ly @ z - z @ ly), 1j * (lx @ z - z @ lx), z]


def in_real_basis(operator: sparse.csr_array) -> sparse.csr_array:
    """An operator on complex harmonics that keeps real functions real, on real harmonics."""
    change = complex_from_real(degree_of(operator.shape[0]))
    return (change.conj().T @ operator @ change).real.tocsr()


def resized(values: Floats, count: int) -> Floats:
    """Values (harmonic, ...) cut to this many harmonics, or padded with zeros."""
    result = np.zeros((count, *values.shape[1:]))
    result[: len(values)] = values[:count]
    return result
