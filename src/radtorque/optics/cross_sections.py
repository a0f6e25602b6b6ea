"""The cross-section file: one grain's polarised efficiencies against wavelength and angle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from radtorque.numerics.harmonics import Floats
from radtorque.optics.orientations import Orientations, partly_perfect
from radtorque.optics.polarised_expansion import (
    ABS,
    ABS_POL,
    EXT,
    QUANTITIES,
    degree_of,
    efficiencies,
    expand,
    resized,
)
from radtorque.optics.tmatrix import TMatrix, TMatrixSet
from radtorque.polarisation import caveats
from radtorque.scattering import doubts

if TYPE_CHECKING:
    import xarray as xr

KIND = "cross_sections"
THETA_DEG = np.arange(0.0, 91.0, 5.0)

MEANINGS = {
    "Q_ext": "extinction efficiency for unpolarised light",
    "Q_pol": "half the extinction efficiency across B less that along it",
    "Q_circ": "half the phase-lag efficiency across B less that along it",
    "Q_abs": "absorption efficiency for unpolarised light",
    "Q_abs_pol": "half the absorption efficiency across B less that along it",
}

# A sphere has no polarisation to measure an error against, so the measure stops at this share
# of Q_ext.
_LEAST_SIGNAL = 0.05

_NO_ESTIMATE = (
    "The errors are NaN where there is no coarser lattice to compare with, as for an imported "
    "T-matrix or the coarsest resolutions. For an estimate, solve the shape to an accuracy."
)

# The solver needs each matrix's expansion to judge it, and its caller then asks for it again.
_EXPANDED: WeakKeyDictionary[TMatrix, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Expansion:
    """The c_lm of one T-matrix as (harmonic, quantity), and their estimated lattice errors."""

    coefficients: Floats
    error: Floats  # with its sign; NaN if it is not known

    @classmethod
    def of(cls, member: TMatrix) -> Expansion:
        """From a T-matrix and its coarser partner."""
        count = len(_expanded(member))
        value, error = member.with_error(lambda one: resized(_expanded(one), count))
        return cls(value, np.full_like(value, np.nan) if error is None else error)


def _expanded(member: TMatrix) -> Floats:
    if member not in _EXPANDED:
        _EXPANDED[member] = expand(member)
    return _EXPANDED[member]


def relative_error(member: TMatrix) -> float:
    """What refining the lattice must hold under the accuracy.

    It is the largest error of any efficiency in perfect alignment, over that efficiency's own
    largest value.
    """
    expansion = Expansion.of(member)
    means = partly_perfect(1.0, degree_of(len(expansion.coefficients))).means
    largest, error = (
        abs(efficiencies(series, means, THETA_DEG)).max(axis=0)
        for series in (expansion.coefficients, expansion.error)
    )
    return float((error / np.maximum(largest, _LEAST_SIGNAL * largest[EXT])).max())


def _with_errors(member: TMatrix, orientations: Orientations) -> tuple[Floats, Floats]:
    """Q as (θ, quantity), and its error from the lattice, the alignment and the linear solve.

    An estimate passes through zero at angles where the true error does not, so each is taken at
    its largest over θ.
    """
    expansion = Expansion.of(member)
    values = efficiencies(expansion.coefficients, orientations.means, THETA_DEG)
    lattice = efficiencies(expansion.error, orientations.means, THETA_DEG)
    alignment = efficiencies(expansion.coefficients, orientations.error, THETA_DEG)
    scale = np.maximum(abs(values), values[:, [EXT]])
    inclusions = member.facts.get("inclusion_error", 0.0) * values
    terms = (lattice, alignment, inclusions, member.facts.get("tolerance", 0.0) * scale)
    return values, np.broadcast_to(sum(abs(term).max(axis=0) for term in terms), values.shape)


def degree_needed(matrices: TMatrixSet) -> int:
    """The highest l of the orientations that these T-matrices can feel."""
    return 2 * max(member.order for member in matrices.members)


def dataset(matrices: TMatrixSet, orientations: Orientations, alignment: str) -> xr.Dataset:
    """The file's content, for the orientations of the named `alignment`."""
    import xarray as xr  # slow to import, and a solve needs only `relative_error`

    from radtorque.results.netcdf import described, stamped

    members, grid = matrices.members, "wavelength theta"
    values, errors = np.swapaxes([_with_errors(member, orientations) for member in members], 0, 1)
    variables = {}
    for i, name in enumerate(QUANTITIES):
        variables[name] = described(grid, values[..., i], MEANINGS[name])
        variables[f"{name}_error"] = described(grid, errors[..., i], f"estimated error of {name}")
    # A grain that absorbs no more than the error of the solve emits nothing that we can describe.
    absorbed = np.where(values[..., ABS] > 1e-3 * values[..., EXT], values[..., ABS], np.nan)
    share = values[..., ABS_POL] / absorbed
    variables |= {
        "emission_polarisation": described(grid, share, "polarised share of the thermal emission"),
        "emission_polarisation_error": described(
            grid, (errors[..., ABS_POL] + abs(share) * errors[..., ABS]) / absorbed, "its error"
        ),
        "rayleigh_reduction": described(
            "", orientations.rayleigh_reduction, "mean of P2 of the cosine between a1 and B"
        ),
        "rayleigh_reduction_error": described(
            "", orientations.rayleigh_reduction_error, "its error"
        ),
    }
    for name in ("resolution", "dipoles"):
        if all(name in member.facts for member in members):
            variables[name] = described("wavelength", [one.facts[name] for one in members], name)
    first = members[0]
    coordinates = {
        "wavelength": described("wavelength", matrices.wavelengths_um, "wavelength", "um"),
        "theta": described("theta", THETA_DEG, "angle from the line of sight to B", "degree"),
        "radius": described(
            "", float(first.radius_um), "radius of the sphere of equal volume", "um"
        ),
    }
    labels = {name: first.facts[name] for name in ("shape", "material") if name in first.facts}
    result = stamped(xr.Dataset(variables, coordinates), KIND, alignment=alignment, **labels)
    reasons = {}
    if any(member.coarser is None for member in members):
        reasons = {f"{name}_error": _NO_ESTIMATE for name in (*QUANTITIES, "emission_polarisation")}
    if np.isnan(absorbed).any():
        names = ("emission_polarisation", "emission_polarisation_error")
        reasons |= dict.fromkeys(names, caveats.NO_EMISSION)
    return caveats.attached(result, doubts.caveats([doubts.record(m) for m in members]), reasons)
