"""Polarizabilities and the field of one dipole at another, with lattice spacing 1.

Filtered coupled dipoles follow Piller & Martin (1998) and Yurkin, Min & Hoekstra (2010).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import sici

from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes

COMPONENTS = ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2))  # of a symmetric tensor
MATRIX = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # each element's place among them


def inverse_polarizability(index: Complexes, k: float, kind: str) -> Complexes:
    """1/α for each refractive index: Clausius-Mossotti's, less the self term M."""
    permittivity = index**2
    if kind == "lattice_dispersion":
        # Draine & Goodman (1993), with S = 1/5, its mean over the light's direction.
        real_part = k**2 * (1.8915316 + (-0.1648469 + 1.7700004 / 5) * permittivity)
    else:
        real_part = 4 / 3 * k**2 + 2 / 3 * k**3 * np.log((np.pi - k) / (np.pi + k)) / np.pi
        if kind == "filtered_ddscat":  # DDSCAT 7.3.3's FLTRCD has the other sign
            real_part = -real_part
    return 4 * np.pi / 3 * (permittivity + 2) / (permittivity - 1) - real_part - 2j / 3 * k**3


def radial_parts(distance: Floats, k: float, kind: str) -> tuple[Complexes, Complexes]:
    """The factors of I and of R̂R̂ in G, at distances R > 0."""
    r = distance
    if kind == "lattice_dispersion":
        wave = np.exp(1j * k * r)
        slope, curvature, core = 1j * k * wave, -(k**2) * wave, np.zeros_like(r)
    else:
        (si_low, ci_low), (si_high, ci_high) = sici((np.pi - k) * r), sici((np.pi + k) * r)
        odd, even = 1j * np.pi + ci_low - ci_high, si_high + si_low
        core = (np.sin(np.pi * r) - np.pi * r * np.cos(np.pi * r)) / (2 * np.pi**2 * r**3)  # h
        wave = (np.sin(k * r) * odd + np.cos(k * r) * even) / np.pi  # R g, and its derivatives
        slope = k * (np.cos(k * r) * odd - np.sin(k * r) * even) / np.pi
        slope += 2 * np.sin(np.pi * r) / (np.pi * r)
        curvature = -(k**2) * wave - 4 * np.pi * r * core
    g = wave / r
    g_slope = (slope - g) / r
    g_curvature = (curvature - 2 * g_slope) / r
    return k**2 * g + g_slope / r + 4 * np.pi / 3 * core, g_curvature - g_slope / r


def spectrum(
    extents: tuple[int, ...], periods: tuple[int, ...], k: float, kind: str, tapered: bool = False
) -> NDArray[np.complex64]:
    """The DFT of G on a box of these periods, over the box's size, as (z, y, x, component).

    G is even or odd along each axis, so cosine and sine sums over one octant give the DFT, and
    only the frequencies from 0 to half each period are kept. The taper turns a G that wraps
    around the box into its nearest circulant.
    """
    offsets = np.ix_(*(np.arange(extent) for extent in extents))
    squares = offsets[0] ** 2 + offsets[1] ** 2 + offsets[2] ** 2
    distance = np.sqrt(np.arange(1.0, squares.max() + 1))
    identity, dyadic = radial_parts(distance, k, kind)
    identity, dyadic = np.append(0, identity)[squares], np.append(0, dyadic / distance**2)[squares]
    kept = [period // 2 + 1 for period in periods]
    result = np.empty((*kept[::-1], 6), np.complex64)
    for number, (i, j) in enumerate(COMPONENTS):
        # Each of the two sine sums of an off-diagonal component carries a factor -i.
        values = dyadic * (offsets[i] * offsets[j])
        values = values + identity if i == j else -values
        for axis, (extent, period) in enumerate(zip(extents, periods, strict=True)):
            phase = 2 * np.pi / period * np.outer(np.arange(kept[axis]), np.arange(extent))
            sums = (np.sin(phase) if (axis == i) != (axis == j) else np.cos(phase)) / period
            sums[:, 1:] *= 2
            if tapered:
                sums *= 1 - np.arange(extent) / period
            stacked = values.reshape(-1, extent, int(np.prod(extents[axis + 1 :])))
            values = (
                (sums @ stacked.view(float)).view(complex) if axis < 2 else stacked[..., 0] @ sums.T
            )
        result[..., number] = values.reshape(kept).T
    return result
