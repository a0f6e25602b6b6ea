"""Our results in the form of POLARIS's settings for radiative alignment.

POLARIS (src/Dust.cpp, calcAlignedRadii) takes Q_Γ = Q_ref for λ ≤ 1.8 a, and
Q_ref (λ/1.8a)^-alpha_Q beyond, in a torque of the same form as eq. 72. It multiplies that by
|cos ψ|, so it is the torque with the light along the spin axis.
"""

import numpy as np
import pandas as pd
import xarray as xr

from radtorque.files.netcdf import described
from radtorque.harmonics import Floats
from radtorque.survey.columns import as_frame
from radtorque.torques.field import TorqueField

KNEE = 1.8  # λ/a
LONGEST = 20.0  # λ/a; beyond it the torque follows the absorption, and is no power law
_NAMES = ("Q_ref", "Q_ref_error", "alpha_Q", "alpha_Q_error")
_MEANS = {"f_highJ": "high_J_share", "R_rayleigh": "rayleigh_reduction"}
_PREFACE = """\
# POLARIS reads f_highJ with ALIG_INTERNAL, and R_rayleigh without it. Both are means over the
# light's direction and over the sizes listed. Each setting's error stands above it.
# For those two it is from sampling alone, and leaves out the spread between sizes.
"""


def spin_up_torque(field: TorqueField) -> float:
    """|Q_e1| with the light along a1, as the r.m.s. of both senses."""
    return float(np.sqrt((field.about_a1(np.array([-1.0, 1.0]))[:, 0] ** 2).mean()))


def power_law(ratio: Floats, q_ref: float, alpha: float) -> Floats:
    """POLARIS's Q_Γ at these λ/a."""
    return q_ref * np.maximum(ratio / KNEE, 1) ** -alpha


def fit(radius: Floats, ratio: Floats, torque: Floats) -> Floats:
    """Q_ref, its error, alpha_Q and its error; all NaN if the wavelengths cannot fix them.

    Neighbouring wavelengths miss the law alike, so the errors come from leaving out whole radii,
    and whole octaves of λ/a (the jackknife).
    """
    used = (ratio <= LONGEST) & (torque > 0)
    radius, log_ratio, log_torque = radius[used], np.log(ratio[used] / KNEE), np.log(torque[used])
    beyond, weights = np.maximum(log_ratio, 0), np.ones(radius.size)
    for own in (np.flatnonzero(radius == value) for value in np.unique(radius)):
        if own.size > 1:  # the nodes crowd at the ends of their panels
            own = own[np.argsort(log_ratio[own])]
            weights[own] = np.gradient(log_ratio[own])

    def line(kept: np.ndarray) -> Floats:
        if np.unique(beyond[kept]).size < 2:
            return np.full(2, np.nan)
        return np.polyfit(beyond[kept], log_torque[kept], 1, w=np.sqrt(weights[kept]))

    def variance(groups: Floats) -> Floats:
        lines = [line(groups != group) for group in np.unique(groups)]
        return (len(lines) - 1) * np.var(lines, axis=0)

    slope, intercept = line(np.ones(radius.size, bool))
    if np.isnan(slope):
        return np.full(4, np.nan)
    spread = variance(np.floor(log_ratio / np.log(2)))
    slope_error, intercept_error = np.sqrt(spread + (variance(radius) if np.ptp(radius) else 0))
    return np.array([np.exp(intercept), np.exp(intercept) * intercept_error, -slope, slope_error])


def torque_law(fields: list[tuple[str, TorqueField]]) -> xr.Dataset:
    """The torque of each (shape, field), and a fit for each shape."""
    names = np.array([name for name, _ in fields])
    radius, wavelength, torque = np.transpose(
        [(f.radius_um, f.wavelength_um, spin_up_torque(f)) for _, f in fields]
    )
    shapes, ratio = list(dict.fromkeys(names.tolist())), wavelength / radius
    fits = np.array([fit(*np.array([radius, ratio, torque])[:, names == s]) for s in shapes])
    smooth = np.geomspace(min(ratio.min(), KNEE), LONGEST, 200)
    variables = {
        "node_shape": described("node", names, "shape"),
        "node_radius": described("node", radius, "radius", "um"),
        "node_ratio": described("node", ratio, "wavelength over radius"),
        "node_torque": described("node", torque, "|Q_e1| with the light along a1"),
        "law": described(
            "fitted_shape ratio",
            [power_law(smooth, row[0], row[2]) for row in fits],
            "fitted torque",
        ),
        **{
            name: described("fitted_shape", column, name)
            for name, column in zip(_NAMES, fits.T, strict=True)
        },
    }
    return xr.Dataset(variables, {"fitted_shape": shapes, "ratio": smooth})


def mean_over_directions(psi_deg: Floats, values: Floats, error: Floats) -> tuple[float, float]:
    """The mean over cases, each weighted by the solid angle of the directions nearest its ψ."""
    folded = np.minimum(psi_deg, 180 - psi_deg)
    angles, place, repeats = np.unique(folded, return_inverse=True, return_counts=True)
    edges = np.radians([0, *(angles[1:] + angles[:-1]) / 2, 90])
    weights = (-np.diff(np.cos(edges)) / repeats)[place]
    return float(weights @ values), float(np.linalg.norm(weights * error))


def settings_text(survey: xr.Dataset) -> str:
    """A block of settings for each shape, spectrum and environment."""
    groups = as_frame(survey).groupby(["shape", "spectrum", "environment"], sort=False)
    blocks = [
        _block(", ".join(names), cases, survey.sel(fitted_shape=names[0]))
        for names, cases in groups
    ]
    return "\n".join([_PREFACE, *blocks])


def _block(title: str, cases: pd.DataFrame, law: xr.Dataset) -> str:
    values = {
        name: (law[name].item(), law[f"{name}_error"].item()) for name in ("Q_ref", "alpha_Q")
    }
    lines = [f"# {title}"]
    # POLARIS has its own threshold of size, so the sizes below it must not count twice.
    fast = cases.groupby("radius_um")["largest_J"].transform("max") > law.attrs["suprathermal_j"]
    for radius, own in cases[fast].groupby("radius_um"):
        means = ", ".join(f"{key} {_over_sky(own, name)[0]:.3f}" for key, name in _MEANS.items())
        lines.append(f"# a = {radius:g} um, after {own['duration_yr'].mean():.2g} yr: {means}")
    if fast.any():
        values |= {key: _over_sky(cases[fast], name) for key, name in _MEANS.items()}
    else:
        lines.append("# No size spins suprathermally, so f_highJ and R_rayleigh do not apply.")
    for key, (value, error) in values.items():
        if np.isfinite(value):
            lines += [f"# +- {error:.2g}"] if np.isfinite(error) else []
            lines.append(f"<{key}> {value:.3g}")
    return "\n".join([*lines, ""])


def _over_sky(cases: pd.DataFrame, name: str) -> tuple[float, float]:
    return mean_over_directions(*cases[["psi_deg", name, f"{name}_error"]].to_numpy().T)
