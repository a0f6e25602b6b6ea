"""Serkowski's law, p = p_max exp[-K ln²(λ_max/λ)]."""

import numpy as np
from numpy.polynomial import legendre, polynomial

from radtorque.harmonics import Floats

PARAMETERS = ("p_max", "lambda_max", "K")
RANGE_UM = (0.35, 1.25)  # the bands U to J


def fit(wavelengths_um: Floats, p: Floats) -> Floats:
    """p_max, λ_max and K, by least squares in ln p, with each step in ln λ weighted by its width.

    All are NaN without three wavelengths in the range, or where p has no positive peak.
    """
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
    moved = [fit(wavelengths_um, p + p_error * shape) for shape in legendre.legvander(place, 2).T]
    return abs(np.array(moved) - fit(wavelengths_um, p)).max(axis=0)


def _in_range(wavelengths_um: Floats) -> np.ndarray:
    return (wavelengths_um >= RANGE_UM[0]) & (wavelengths_um <= RANGE_UM[1])
