"""An alignment, as the means ⟨Y_lm(b̂)⟩ of the field's direction b̂ in a grain's body axes.

At each J the grains are spread evenly about B, and tumble thermally about J. By the addition
theorem the mean then falls into two factors:

    ⟨Y_lm(b̂)⟩ = Σ_J share(J) ⟨P_l(cos ξ)⟩_J ⟨Y_lm(Ĵ)⟩_J.

The first comes from the alignment file, and the second is the thermal average of eq. 101. The
Rayleigh reduction factor is only the part with l = 2.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from radtorque.dynamics.averaging import thermal
from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics.polarised_expansion import mirror_symmetric, resized

if TYPE_CHECKING:
    import xarray as xr

_A1 = np.array([[1.0, 0.0, 0.0]])


@dataclass(frozen=True, eq=False)
class Orientations:
    """The means of the mirror-symmetric harmonics, and their estimated errors with their signs."""

    means: Floats  # (..., harmonic)
    error: Floats

    @property
    def rayleigh_reduction(self) -> Floats:
        """R = ⟨P₂(a1 · b̂)⟩."""
        return _along_a1(self.means)

    @property
    def rayleigh_reduction_error(self) -> Floats:
        """The estimated error of R."""
        return abs(_along_a1(self.error))


def _along_a1(means: Floats) -> Floats:
    return 4 * np.pi / 5 * means[..., 1:3] @ _harmonics(2, _A1)[1:, 0]


def _harmonics(degree: int, directions: Floats) -> Floats:
    return harmonics.evaluate(degree, directions, mirror_symmetric(degree))


def partly_perfect(share: float | Floats, degree: int) -> Orientations:
    """This share of the grains spins about a1 with a1 along B, and the rest lie at random."""
    perfect = _harmonics(degree, _A1)[:, 0]
    means = np.multiply.outer(share, perfect)
    means[..., 0] = perfect[0]
    return Orientations(means, np.zeros_like(means))


def computed(
    alignment: xr.Dataset, degree: int, psi_deg: float | None = None, time_yr: float | None = None
) -> Orientations:
    """The distribution in an alignment file: by default its steady state, and its mean over ψ."""
    from radtorque.dynamics.alignment.moments import moments_of  # it imports xarray

    moments = moments_of(alignment, psi_deg=psi_deg, time_yr=time_yr)
    alpha = alignment["alpha"].values
    means, coarser = (
        from_moments(alpha, moments.z, values.sum(axis=0), degree)  # over both flip states
        for values in (moments.values, moments.coarser)
    )
    return Orientations(means, coarser - means)


def from_moments(alpha: Floats, z: Floats, moments: Floats, degree: int) -> Floats:
    """⟨Y_lm(b̂)⟩ from `moments` (z, l): the share of grains at each z times their ⟨P_l(cos ξ)⟩."""
    known = min(degree, (moments.shape[1] - 1) // 2 * 2)
    ell = harmonics.indices(known)[0][mirror_symmetric(known)]
    means = (moments[:, ell] * _thermal_means(tuple(alpha), tuple(z), known)).sum(axis=0)
    return resized(means, int(mirror_symmetric(degree).sum()))


@functools.lru_cache(maxsize=4)  # every size and environment of a shape asks for the same
def _thermal_means(alpha: tuple[float, ...], z: tuple[float, ...], degree: int) -> Floats:
    """⟨Y_lm(Ĵ)⟩ in body axes, as (z, harmonic), with the Boltzmann weight exp(-zq)."""
    directions, excess, solid_angles = thermal.octant(
        np.array(alpha), degree, below_separatrix=False
    )
    weights = solid_angles * np.exp(-np.outer(np.minimum(z, thermal.LARGEST_Z), excess))
    return weights @ _harmonics(degree, directions).T / weights.sum(axis=1, keepdims=True)
