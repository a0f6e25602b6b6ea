"""The torque file, which every back end writes and everything downstream reads."""

import numpy as np
import xarray as xr

from radtorque.errors import RadtorqueError, log
from radtorque.grain.lattice import Inertia
from radtorque.numerics.harmonics import Floats
from radtorque.optics.tmatrix import FACTS
from radtorque.optics.torque_field import (
    ABSORPTION,
    EXTINCTION,
    LABELS,
    QUANTITIES,
    TORQUE,
    OrientationGrid,
    TorqueField,
    along_light,
    on_grid,
    stacked,
)
from radtorque.results.layouts import CURE
from radtorque.results.netcdf import described, stamped

KIND = "torques"

_FACTS = {
    **FACTS,
    "order": "highest multipole order",
    "relative_error": "estimated error, over the largest torque",
    "cross_section_error": "estimated error of Q_ext and Q_abs, over the largest Q_ext",
    "aligning_error": "estimated error of Q_e1 and Q_e2 averaged over beta, over their largest",
    "Q_along_light_error": "estimated error of Q_along_light",
    "fit_degree": "degree of the harmonic fit to the orientations",
    "fit_degree_needed": "degree that a grain of this size needs",
    "fit_residual": "largest misfit, over the largest torque",
}


def from_fields(fields: list[TorqueField]) -> xr.Dataset:
    """One grain at one or more wavelengths, sampled on the paper's grid."""
    grid = OrientationGrid()
    samples = np.array([on_grid(field.coefficients, grid) for field in fields])
    return from_samples(fields, samples, grid.cos_theta, grid.beta_deg)


def from_samples(
    fields: list[TorqueField], samples: Floats, cos_theta: Floats, beta_deg: Floats
) -> xr.Dataset:
    """The same, with given samples (wavelength, cos Θ, β, quantity)."""
    first, orientation = fields[0], "wavelength cos_theta beta"
    expansion = "wavelength harmonic quantity"
    variables = {
        "Q_gamma": described(f"{orientation} component", samples[..., TORQUE], "torque efficiency"),
        "Q_ext": described(orientation, samples[..., EXTINCTION], "extinction efficiency"),
        "Q_abs": described(orientation, samples[..., ABSORPTION], "absorption efficiency"),
        "Q_iso": described(
            "wavelength axis",
            [field.isotropic[TORQUE] for field in fields],
            "torque efficiency in isotropic light",
        ),
        "Q_along_light": described(
            "wavelength",
            [along_light(field.coefficients) for field in fields],
            "Q_e1 averaged over all orientations",
        ),
        "coefficients": described(
            expansion,
            stacked([field.coefficients for field in fields]),
            "real harmonic coefficients over the light's direction in body axes",
        ),
        "alpha": described("axis", first.inertia.alpha, "moments of inertia over a sphere's"),
        "principal_axes": described(
            "axis xyz", first.inertia.axes, "body axes in the shape's frame"
        ),
    }
    errors = [field.lattice_error for field in fields if field.lattice_error is not None]
    if len(errors) == len(fields):
        variables["lattice_error"] = described(
            expansion, stacked(errors), "estimated error of the coefficients"
        )
    for name, meaning in _FACTS.items():
        if all(name in field.facts for field in fields):
            variables[name] = described(
                "wavelength", [field.facts[name] for field in fields], meaning
            )
    if all("Q_iso_error" in field.facts for field in fields):
        variables["Q_iso_error"] = described(
            "wavelength axis",
            [field.facts["Q_iso_error"] for field in fields],
            "estimated error of Q_iso",
        )
    if "node_weight" in first.facts:
        variables["node_wavelength"] = described(
            "node", first.facts["node_wavelength"], "wavelengths computed", "um"
        )
        variables["node_weight"] = described(
            "node", first.facts["node_weight"], "their weights in the torque"
        )
        variables["node_torque"] = described(
            "node", first.facts["node_torque"], "Q_a1 at each, with the light along a1"
        )
        variables["node_torque_reversed"] = described(
            "node", first.facts["node_torque_reversed"], "Q_a1 at each, with the light against a1"
        )
    labels = {name: first.facts[name] for name in LABELS if name in first.facts}
    coordinates = {
        "wavelength": described(
            "wavelength", [float(field.wavelength_um) for field in fields], "wavelength", "um"
        ),
        "cos_theta": described("cos_theta", cos_theta, "cosine of the angle from the light to a1"),
        "beta": described("beta", beta_deg, "rotation of a2 about a1", "degree"),
        "radius": described(
            "", float(first.radius_um), "radius of the sphere of equal volume", "um"
        ),
        "component": ["e1", "e2", "e3"],
        "axis": ["a1", "a2", "a3"],
        "quantity": list(QUANTITIES),
    }
    return stamped(xr.Dataset(variables, coordinates), KIND, **labels)


def report_coarse_fit(field: TorqueField) -> None:
    """Warn of a field fitted to too few orientations."""
    held, needed = field.facts.get("fit_degree", 0), field.facts.get("fit_degree_needed", 0)
    if held < needed:
        log.warning(
            "The grid of orientations at λ = %g µm, a = %g µm is too coarse: it fixes harmonics "
            "up to degree %d, and this grain needs %d. Maps made from it are unreliable. Use at "
            "least %d values of Θ and of β.",
            field.wavelength_um,
            field.radius_um,
            held,
            needed,
            2 * needed + 1,
        )


def to_field(
    torques: xr.Dataset, wavelength_um: float | None = None, radius_um: float | None = None
) -> TorqueField:
    """The field at one wavelength and radius; a choice is needed where the file has several."""
    for name, wanted in (("wavelength", wavelength_um), ("radius", radius_um)):
        held = np.atleast_1d(torques[name].values)
        nearest = 0 if wanted is None else int(np.argmin(abs(held - wanted)))
        if held.size > 1 if wanted is None else not np.isclose(held[nearest], wanted, rtol=1e-3):
            listed = ", ".join(f"{value:g}" for value in held)
            raise RadtorqueError(
                f"These torques are for {name} {listed} µm. Choose one with --{name}."
            )
        if np.count_nonzero(held == held[nearest]) > 1:
            raise RadtorqueError(
                f"These torques join several results for {name} {held[nearest]:g} µm. Give each "
                "result by itself."
            )
        torques = torques.isel(dict.fromkeys(torques[name].dims, nearest))
    if torques["coefficients"].isnull().any():
        raise RadtorqueError(f"These torques have a gap at that wavelength and radius. {CURE}")
    # A join fills with NaN what only some of its parts had, such as an estimate of the error.
    torques = torques.drop_vars([key for key in torques if torques[key].isnull().all()])
    return TorqueField(
        torques["coefficients"].values,
        Inertia(torques["alpha"].values, torques["principal_axes"].values),
        torques["radius"].item(),
        torques["wavelength"].item(),
        torques["lattice_error"].values if "lattice_error" in torques else None,
        {name: torques[name].item() for name in _FACTS if name in torques}
        | {name: torques.attrs[name] for name in LABELS if name in torques.attrs},
    )
