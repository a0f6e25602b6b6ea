"""Serkowski's law, p = p_max exp[-K ln²(λ_max/λ)]."""

import numpy as np
from numpy.polynomial import legendre, polynomial

from radtorque.numerics.harmonics import Floats

PARAMETERS = ("p_max", "lambda_max", "K")
RANGE_UM = (0.35, 1.25)  # the bands U to J
_WORST_MISFIT = 0.1  # r.m.s., in ln p


def fit(wavelengths_um: Floats, p: Floats, noise: Floats | float = 0.0) -> Floats:
    """p_max, λ_max and K, by least squares in ln p, with each step in ln λ weighted by its width.

    All are NaN where there is an `obstacle`.
    """
    return np.full(3, np.nan) if obstacle(wavelengths_um, p, noise) else curve(wavelengths_um, p)


def obstacle(wavelengths_um: Floats, p: Floats, noise: Floats | float = 0.0) -> str | None:
    """Why Serkowski's law does not describe p at these rising wavelengths, if it does not."""
    used, span = _in_range(wavelengths_um), "from {:g} to {:g} µm".format(*RANGE_UM)
    if used.sum() < len(PARAMETERS):
        return f"there are fewer than three wavelengths {span}"
    if not ((p[used] > 0).all() and (p > noise)[used].any()):
        return f"p is not positive {span}, or is within its error of 0"
    wavelengths, values = wavelengths_um[used], p[used]
    p_max, peak, k = curve(wavelengths_um, p)
    # A parabola has a top even if the curve only falls, so the values themselves must turn.
    if values.argmax() in (0, values.size - 1) or not wavelengths[0] < peak < wavelengths[-1]:
        return f"p has no peak between {wavelengths[0]:g} and {wavelengths[-1]:g} µm"
    misfit = np.log(values / p_max) + k * np.log(peak / wavelengths) ** 2
    if np.sqrt(np.mean(misfit**2)) > _WORST_MISFIT:
        return f"the law misses p by more than {_WORST_MISFIT:.0%}"
    return None


def curve(wavelengths_um: Floats, p: Floats) -> Floats:
    """The parameters of the best parabola in ln p, wherever its top lies; NaN if it has none."""
    used = _in_range(wavelengths_um)
    if used.sum() < len(PARAMETERS) or not (p[used] > 0).all():
        return np.full(3, np.nan)
    x = np.log(wavelengths_um[used])
    level, slope, curvature = polynomial.polyfit(x, np.log(p[used]), 2, w=np.sqrt(np.gradient(x)))
    # A parabola whose top lies far beyond the range describes a slope, and no peak.
    if not (curvature < 0 and abs(slope / (2 * curvature) - x.mean()) < np.log(10)):
        return np.full(3, np.nan)
    peak = -slope / (2 * curvature)
    return np.array([np.exp(level + slope * peak / 2), np.exp(peak), -curvature])


def error(wavelengths_um: Floats, p: Floats, p_error: Floats) -> Floats:
    """The largest change of each parameter when p's error shifts, tilts or bends the curve."""
    low, high = np.log(RANGE_UM)
    place = (2 * np.log(wavelengths_um) - low - high) / (high - low)
    moved = [curve(wavelengths_um, p + p_error * shape) for shape in legendre.legvander(place, 2).T]
    return abs(np.array(moved) - curve(wavelengths_um, p)).max(axis=0)


def _in_range(wavelengths_um: Floats) -> np.ndarray:
    return (wavelengths_um >= RANGE_UM[0]) & (wavelengths_um <= RANGE_UM[1])
