"""The right-hand sides of eqs. 107-109, as arrays, for one table and one method."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from radtorque.dynamics.averaging.table import Z_SCALE, rates_of
from radtorque.dynamics.starts import METHODS
from radtorque.errors import RadtorqueError
from radtorque.grain.lattice import EQUAL_MOMENTS
from radtorque.numerics import frames
from radtorque.numerics.harmonics import Floats

NEVER = -700.0  # the logarithm of a flip rate of zero


class Equations(NamedTuple):
    """Torques in I₁ ω_T a year. Rows are even in t = J/(J + halfway), and columns in cos ξ."""

    averaged: Floats  # (flip, row, column, 3): the ξ torque over sin ξ, the J torque, and τ_φ
    series: Floats  # (flip, row, 3, degree): H, U and V, for motion that follows φ
    pole: Floats  # (flip, row, 2): the torque across each pole
    drag: Floats  # (row)
    precession: Floats  # (row)
    log_flip_rate: Floats  # (row)
    light: Floats
    j_scale: float
    paramagnetic: float
    diffusion: float
    paramagnetic_diffusion: float
    along_a1: bool  # Paper II's method
    exact_flips: bool


def equations(table: xr.Dataset, method: str) -> Equations:
    """The torques fixed in the grain are folded into H."""
    if method not in METHODS:
        raise RadtorqueError(f"The method is '{method}'. Give one of {', '.join(METHODS)}.")
    rates, j, q_mean = rates_of(table), table["J"].values, table["q_mean"].values
    body = rates.body_torque_by_flip[:, None] * table["C1"].values
    series = rates.directed * table["series"].values
    series[:, :, 0, 0] += body
    if method == "paper2":
        if rates.alpha[0] / rates.alpha[1] - 1 <= EQUAL_MOMENTS:
            raise RadtorqueError(
                "Paper II's method needs one axis of largest moment of inertia, and this grain's "
                "two largest moments are equal. Use the method flips or no_flips."
            )
        f, h = (
            table[f"aligned_{name}"].values[:, None].repeat(4, axis=1)
            for name in ("F_over_sin_xi", "H")
        )
        period, q_mean = np.zeros_like(f), np.ones(4)
        body = rates.body_torque * table["flip"].values[:, None]
    else:
        f, h, period = (table[name].values for name in ("F_over_sin_xi", "H", "tau_phi"))
    flipping = (
        rates.log_flip_rate(np.maximum(j, j[1]))
        if method == "flips"
        else np.full_like(q_mean, NEVER)
    )
    return Equations(
        averaged=np.stack(
            [rates.directed * f, rates.directed * h + body[..., None], period], axis=-1
        ),
        series=series,
        pole=rates.directed * table["F0"].values,
        drag=rates.drag * q_mean**rates.physics.drag_scales_with_q,
        precession=rates.precession * q_mean,
        log_flip_rate=np.maximum(flipping, NEVER),
        light=frames.scattering_in_alignment(np.radians(table.attrs["psi_deg"]))[0].copy(),
        j_scale=float(rates.dust_momentum * np.sqrt(Z_SCALE)),
        paramagnetic=float(rates.paramagnetic),
        diffusion=float(rates.diffusion),
        paramagnetic_diffusion=float(rates.paramagnetic_diffusion),
        along_a1=method == "paper2",
        exact_flips=rates.physics.flip_sampler == "exact",
    )


def flip_rate(model: Equations, j: ArrayLike) -> Floats:
    """1/τ_tf at these J, in yr⁻¹."""
    t, rows = np.divide(j, np.add(j, model.j_scale)), np.linspace(0, 1, model.log_flip_rate.size)
    return np.exp(np.interp(t, rows, model.log_flip_rate))


def flips_rapidly(model: Equations, j: ArrayLike, drag_time: float) -> NDArray[np.bool_]:
    """Whether a flip state at these J lasts for less than the drag time."""
    return flip_rate(model, j) * drag_time > 1


def highest_j(model: Equations) -> float:
    """No stationary point lies above this J; infinite without drag."""
    strongest = abs(model.averaged[..., 1]).max()
    return float(strongest / model.drag.min()) if model.drag.min() else np.inf
