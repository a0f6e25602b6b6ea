"""Our results in the form of POLARIS's settings for radiative alignment.

POLARIS (src/Dust.cpp, calcAlignedRadii) takes Q_Γ = Q_ref for λ ≤ 1.8 a, and
Q_ref (λ/1.8a)^-alpha_Q beyond, in a torque of the same form as eq. 72.
"""

import numpy as np
import xarray as xr

from radtorque.files.netcdf import described
from radtorque.harmonics import Floats
from radtorque.scattering.field import TorqueField

KNEE = 1.8  # λ/a
LONGEST = 20.0  # λ/a; beyond it the torque follows the absorption, and is no power law
_NAMES = ("Q_ref", "Q_ref_error", "alpha_Q", "alpha_Q_error")


def aligning_torque(field: TorqueField) -> float:
    """The r.m.s. over Θ of Q_e1 and Q_e2, averaged over β. Q_e3 only turns J about the light."""
    cos_theta, weights = np.polynomial.legendre.leggauss(64)
    return float(np.sqrt(weights @ (field.about_a1(cos_theta)[:, :2] ** 2).sum(axis=1) / 2))


def power_law(ratio: Floats, q_ref: float, alpha: float) -> Floats:
    """POLARIS's Q_Γ at these λ/a."""
    return q_ref * np.maximum(ratio / KNEE, 1) ** -alpha


def fit(ratio: Floats, torque: Floats) -> Floats:
    """Q_ref, its error, alpha_Q and its error, by least squares in the logarithms.

    The errors are from the scatter about the law. All are NaN if the wavelengths cannot fix it.
    """
    used = (ratio <= LONGEST) & (torque > 0)
    beyond = np.log(np.maximum(ratio[used] / KNEE, 1))
    if np.unique(beyond).size < 3:
        return np.full(4, np.nan)
    (slope, intercept), covariance = np.polyfit(beyond, np.log(torque[used]), 1, cov=True)
    slope_error, intercept_error = np.sqrt(np.diag(covariance))
    return np.array([np.exp(intercept), np.exp(intercept) * intercept_error, -slope, slope_error])


def torque_law(fields: list[tuple[str, TorqueField]]) -> xr.Dataset:
    """The torque of each (shape, field), and a fit for each shape."""
    names = np.array([name for name, _ in fields])
    radius, wavelength, torque = np.transpose(
        [(f.radius_um, f.wavelength_um, aligning_torque(f)) for _, f in fields]
    )
    shapes, ratio = list(dict.fromkeys(names.tolist())), wavelength / radius
    fits = np.array([fit(ratio[names == shape], torque[names == shape]) for shape in shapes])
    smooth = np.geomspace(min(ratio.min(), KNEE), LONGEST, 200)
    variables = {
        "node_shape": described("node", names, "shape"),
        "node_radius": described("node", radius, "radius", "um"),
        "node_ratio": described("node", ratio, "wavelength over radius"),
        "node_torque": described("node", torque, "r.m.s. of Q_e1 and Q_e2, averaged over beta"),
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


def high_j_share(psi_deg: Floats, share: Floats, error: Floats) -> tuple[float, float]:
    """The mean over cases, each weighted by the solid angle of the directions nearest its ψ."""
    folded = np.minimum(psi_deg, 180 - psi_deg)
    angles, place, repeats = np.unique(folded, return_inverse=True, return_counts=True)
    edges = np.radians([0, *(angles[1:] + angles[:-1]) / 2, 90])
    weights = (-np.diff(np.cos(edges)) / repeats)[place]
    return float(weights @ share), float(np.linalg.norm(weights * error))


def settings_text(survey: xr.Dataset) -> str:
    """A block of settings for each shape, spectrum and environment."""
    cases = list(
        zip(
            *(survey[name].values.tolist() for name in ("shape", "spectrum", "environment")),
            strict=True,
        )
    )
    blocks = []
    for case in dict.fromkeys(cases):
        chosen = survey.isel(case=[other == case for other in cases]).sel(fitted_shape=case[0])
        share = high_j_share(
            *(chosen[name].values for name in ("psi_deg", "high_J_share", "high_J_share_error"))
        )
        q_ref, q_ref_error, alpha, alpha_error = (chosen[name].item() for name in _NAMES)
        values = {"Q_ref": (q_ref, q_ref_error), "alpha_Q": (alpha, alpha_error), "f_highJ": share}
        known = {name: pair for name, pair in values.items() if np.isfinite(pair[0])}
        errors = ", ".join(f"{name} +- {error:.2g}" for name, (_, error) in known.items())
        settings = [f"<{name}> {value:.3g}" for name, (value, _) in known.items()]
        blocks.append("\n".join([f"# {', '.join(case)}: {errors}", *settings, ""]))
    return "\n".join(blocks)
