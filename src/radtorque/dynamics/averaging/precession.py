"""Averages over the precession angle φ (eqs. 110-112 and Appendix C).

F vanishes at the poles, so F/sin ξ is what is tabulated: it is smooth in cos ξ, and at a pole it is
-F¹ of eq. C4.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from radtorque.dynamics.averaging.direct import light_in_momentum_frame
from radtorque.dynamics.averaging.thermal import FLIPS, ThermalAverages, components
from radtorque.dynamics.terms import Rates
from radtorque.numerics.harmonics import Floats

_NEAR_POLE = 1e-4  # the ξ at which F/sin ξ takes its limit


def _light(psi: float, cos_xi: Floats, phi_nodes: int) -> tuple[Floats, Floats]:
    """The light along ξ̂, φ̂ and Ĵ as (cos ξ, φ, 3), and sin ξ."""
    xi = np.arccos(cos_xi).clip(_NEAR_POLE, np.pi - _NEAR_POLE)
    phi = 2 * np.pi * (np.arange(phi_nodes) + 0.5) / phi_nodes
    return light_in_momentum_frame(psi, xi[:, None], phi), np.sin(xi)


def thermal_means(
    averages: ThermalAverages, j: Floats, rates: Rates, psi: float, cos_xi: Floats, phi_nodes: int
) -> Floats:
    """⟨F⟩^φ/sin ξ, ⟨H⟩^φ and τ_φ, as (3, flip, J, cos ξ). `cos_xi` runs from pole to pole."""
    degree = averages.series.shape[-1] - 1
    light, sin_xi = _light(psi, cos_xi, max(phi_nodes, degree + 2))
    free = averages.q_mean * rates.total.precession
    means = np.empty((3, len(FLIPS), j.size, cos_xi.size))
    series = np.moveaxis(averages.series, 2, 0).copy()  # H, U and V first
    polynomials = legendre.legvander(light[..., 2], degree)
    for column, (directions, sine) in enumerate(zip(light, sin_xi, strict=True)):
        h, u, v = series @ polynomials[column].T
        f, g, h = components(h, u, v, directions)
        at_pole = column in (0, cos_xi.size - 1)  # where φ has no meaning
        speed = (
            free[:, None] + (not at_pole) * rates.total.directed / (j[:, None] * sine) * g
        )  # eq. 107
        weights, period = _dwell(speed, free)
        means[..., column] = np.vecdot(weights, f) / sine, np.vecdot(weights, h), period
    return means


def _dwell(speed: Floats, free: Floats) -> tuple[Floats, Floats]:
    """The share of time at each φ, and τ_φ, from dφ/dt as (flip, J, φ) and ⟨q⟩Ω_B at each J.

    Where dφ/dt changes sign, φ rests at its stable zero (as in eq. C10), which it reaches in about
    one period of free precession; that period then stands for τ_φ.
    """
    weights = 1 / np.maximum(abs(speed), 1e-150)
    total = weights.sum(axis=-1)
    period = 2 * np.pi * total / speed.shape[-1]
    if speed.min() < 0:
        locked = (speed.min(axis=-1) < 0) & (speed.max(axis=-1) > 0)
        here, ahead = speed[locked], np.roll(speed[locked], -1, axis=1)
        stable = (here > 0) & (ahead <= 0)
        onward = np.divide(here, here - ahead, out=np.zeros_like(here), where=stable)
        weights[locked] = stable - onward + np.roll(onward, 1, axis=1)
        total[locked] = weights[locked].sum(axis=-1)
        period = np.where(locked, 2 * np.pi / np.maximum(free, 1e-150), period)
    return weights / total[..., None], period


def pole_torque(averages: ThermalAverages, psi: float) -> Floats:
    """F⁰ of eq. C3 as (flip, J, pole), at cos ξ = -1 and then 1."""
    at_poles = [averages.torque(light_in_momentum_frame(psi, xi, 0.0)) for xi in (np.pi, 0.0)]
    return np.stack([np.hypot(fgh[..., 0], fgh[..., 1]) for fgh in at_poles], axis=-1)


def aligned_means(
    about_a1: Callable[[Floats], Floats], psi: float, cos_xi: Floats, phi_nodes: int
) -> Floats:
    """Paper II's F/sin ξ and H, with J along ±a1 and even weights in φ, as (2, flip, cos ξ)."""
    light, sin_xi = _light(psi, cos_xi, phi_nodes)
    means = np.empty((2, len(FLIPS), cos_xi.size))
    for place, flip in enumerate(FLIPS):
        cos_theta = flip * light[..., 2]
        sin_theta = np.maximum(np.hypot(light[..., 0], light[..., 1]), 1e-8)
        q1, q2, _ = np.moveaxis(about_a1(cos_theta), -1, 0)  # Q_e3 only turns J about the light
        f = (q1 - cos_theta * q2 / sin_theta) * light[..., 0]
        h = flip * (cos_theta * q1 + sin_theta * q2)
        means[:, place] = f.mean(axis=1) / sin_xi, h.mean(axis=1)
    return means
