"""The distribution's Legendre moments in cos ξ at each J: all that polarisation needs of it."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from radtorque.errors import RadtorqueError
from radtorque.numerics.harmonics import Floats
from radtorque.results.layouts import CURE, needing

_DEGREES = 65  # l = 0 to 64, in every release


class Moments(NamedTuple):
    """The mean of anything is the sum of `values` times its thermal mean at each node."""

    z: Floats  # (node): J²/(2 I₁ k T_d)
    values: Floats  # (flip, node, degree): the share of grains there, times their mean P_l(cos ξ)
    coarser: Floats  # the same from coarser grids; the difference in a result is its error


def moments_of(
    alignment: xr.Dataset, psi_deg: float | None = None, time_yr: float | None = None
) -> Moments:
    """The moments at one ψ, or of the mean over directions; by default in the steady state.

    Without `psi_deg`, this gives the mean if the file has one, or else the file's only ψ. Only the
    mean is held at the file's times.
    """
    if psi_deg is None and any(str(key).startswith("mean_") for key in alignment):
        name, place = "mean_steady_moments", {}
        if time_yr is not None:
            name, place = "mean_moments", {"time": _index(alignment, "time", time_yr, "yr")}
    elif time_yr is None:
        name, place = "steady_moments", {"psi": _index(alignment, "psi", psi_deg, "degrees")}
    else:
        raise RadtorqueError(
            "At a finite time, only the mean over the light's direction has its moments stored. "
            "Compute the alignment without --psi, or use the steady state."
        )
    with needing("The alignment"):
        values, coarser = (
            alignment[held].isel(place).values.astype(float) for held in (name, f"{name}_coarser")
        )
    if not np.array_equal(alignment["degree"][:_DEGREES], np.arange(_DEGREES)):
        raise RadtorqueError(f"The alignment was cut along degree, which is needed whole. {CURE}")
    if not abs((total := values[..., 0].sum()) - 1) < 1e-3:
        raise RadtorqueError(
            f"The alignment's {name} hold {total:.1%} of the grains, as after a cut along z. {CURE}"
        )
    return Moments(alignment["z"].values, values, coarser)


def _index(alignment: xr.Dataset, name: str, wanted: float | None, unit: str) -> int:
    held = alignment[name].values
    found = np.arange(held.size) if wanted is None else np.flatnonzero(np.isclose(held, wanted))
    if found.size != 1:
        listed = ", ".join(f"{value:g}" for value in held)
        flag = "--psi" if name == "psi" else "--time-yr"
        raise RadtorqueError(
            f"This alignment is for {name} {listed} {unit}. Choose one with {flag}."
        )
    return int(found[0])
