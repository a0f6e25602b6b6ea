"""The four timescales of Fig. 5, for spheres in the starlight."""

from dataclasses import replace

import miepython
import numpy as np
import xarray as xr

from radtorque.dynamics.terms import Rates
from radtorque.io.inputs.materials import load_material
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.results.origin import described, stamped
from radtorque.settings.conditions import Environment, Physics

PRINTED_RADIATIVE_TIME_YR = 250.0  # eq. 85; J/Γ from eq. 79 gives about twice as much


def mean_absorption(radii_um: np.ndarray) -> np.ndarray:
    """Mie's Q_abs of silicate spheres, averaged over the starlight."""
    silicate = load_material("silicate")
    ends = silicate.range_um[0], silicate.starlight_end_um
    wavelengths, weights = load_spectrum("isrf").integration_rule(*ends)
    nodes = np.geomspace(wavelengths[0], wavelengths[-1], 60)
    indices = np.conj([silicate.index(node) for node in nodes])  # miepython has n - ik
    means = []
    for radius in radii_um:
        extinction, scattering, *_ = miepython.efficiencies_mx(indices, 2 * np.pi * radius / nodes)
        absorption = np.interp(np.log(wavelengths), np.log(nodes), np.log(extinction - scattering))
        means.append(np.average(np.exp(absorption), weights=weights))
    return np.array(means)


def compute(environment: Environment) -> xr.Dataset:
    """At ω = ω_T, with I₁ = 2 I₃ and γ H = 1e-3."""
    radii = np.geomspace(0.01, 1, 25)
    q_abs, physics = mean_absorption(radii), replace(Physics(), infrared_drag=True)
    spheres = [
        Rates.of_sphere(a, environment, physics, q) for a, q in zip(radii, q_abs, strict=True)
    ]
    conditions = environment.grain_density_g_cm3 / 3 * environment.gas_temperature_k / 100
    with np.errstate(divide="ignore"):  # a torque that is absent takes for ever
        times = {
            "tau_Bar": [1 / rates.barnett_rate(np.sqrt(0.5)) for rates in spheres],
            "tau_drag": [rates.drag_time for rates in spheres],
            "tau_H2": [
                np.divide(r.gas_drag_time * r.thermal_frequency, r.h2_frequency) for r in spheres
            ],
            "tau_rad": PRINTED_RADIATIVE_TIME_YR
            * np.sqrt(conditions * radii / 0.1)
            / environment.light_intensity,
        }
    variables = {
        name: described("radius", values, "timescale", "yr") for name, values in times.items()
    }
    variables["Q_abs"] = described("radius", q_abs, "mean absorption efficiency")
    return stamped(
        xr.Dataset(variables, {"radius": described("radius", radii, "radius", "um")}), "curves"
    )
