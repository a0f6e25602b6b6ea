"""The table of averaged torques for one grain, one environment and one ψ."""

import functools
import json
from dataclasses import asdict, dataclass

import numpy as np
import xarray as xr

from radtorque.dynamics.averaging import interpolation, precession, thermal
from radtorque.dynamics.rates import Rates
from radtorque.errors import RadtorqueError
from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import LABELS, OrientationGrid, TorqueField
from radtorque.results.netcdf import described, stamped
from radtorque.settings.conditions import Environment, Physics

KIND = "averages"

# The nodes are even in t = J/(J + J_half), from J = 0 to ∞. This is z at J_half.
Z_SCALE = 16.0
_ALIGNED_REFINEMENT = 8  # Paper II's table has one dimension, so it can be finer


@dataclass(frozen=True)
class Averaging:
    """The table's size, and how it reads the torque field."""

    j_nodes: int = 257
    cos_xi_nodes: int = 257
    phi_nodes: int = 32
    interpolation: str = "exact"  # or "linear", from the paper's grid of orientations


def rates_for(field: TorqueField, environment: Environment, physics: Physics) -> Rates:
    """The rates of this grain in this environment."""
    q_iso, *_, q_abs = field.isotropic.tolist()
    return Rates(
        field.inertia.alpha,
        field.radius_um,
        field.wavelength_um,
        q_abs,
        q_iso,
        environment,
        physics,
    )


def as_read(field: TorqueField, settings: Averaging) -> TorqueField:
    """The torques that a table reads: the field itself, or its linear interpolation."""
    return (
        interpolation.bilinear(field, OrientationGrid())
        if settings.interpolation == "linear"
        else field
    )


def _z_nodes(settings: Averaging) -> Floats:
    t = np.linspace(0, 1, settings.j_nodes)[:-1]
    return np.append(Z_SCALE * (t / (1 - t)) ** 2, thermal.LARGEST_Z)


def thermal_averages(field: TorqueField, settings: Averaging) -> thermal.ThermalAverages:
    """The part of a table that is the same for every ψ and every environment."""
    return thermal.average(as_read(field, settings), _z_nodes(settings))


def tabulate(
    field: TorqueField,
    psi_deg: float,
    environment: Environment,
    physics: Physics,
    settings: Averaging,
    averages: thermal.ThermalAverages | None = None,
) -> xr.Dataset:
    """Thermal and φ averages, and Paper II's. Several tables may share `thermal_averages`."""
    if not 0 <= psi_deg <= 180:
        raise RadtorqueError(f"ψ is {psi_deg}°. Give an angle from 0 to 180.")
    psi, about_a1 = np.radians(psi_deg), field.about_a1
    if settings.interpolation == "linear":
        about_a1 = functools.partial(interpolation.about_a1, field, OrientationGrid())
    rates, z = rates_for(as_read(field, settings), environment, physics), _z_nodes(settings)
    j = rates.dust_momentum * np.sqrt(z)
    cos_xi = np.linspace(-1, 1, settings.cos_xi_nodes)
    fine_cos_xi = np.linspace(-1, 1, _ALIGNED_REFINEMENT * (cos_xi.size - 1) + 1)

    averages = averages or thermal_averages(field, settings)
    # dφ/dt has no limit at J = 0, so that row takes the weights of the next.
    f, h, period = precession.thermal_means(
        averages, np.maximum(j, j[1]), rates, psi, cos_xi, settings.phi_nodes
    )
    turns = max(settings.phi_nodes, averages.series.shape[-1])
    aligned_f, aligned_h = precession.aligned_means(about_a1, psi, fine_cos_xi, turns)

    grid, fine_grid = "flip J cos_xi", "flip fine_cos_xi"
    variables = {
        "F_over_sin_xi": described(grid, f, "F averaged over q and phi, over sin xi"),
        "H": described(grid, h, "H averaged over q and phi"),
        "tau_phi": described(grid, period, "period of precession", "yr"),
        "F0": described(
            "flip J pole", precession.pole_torque(averages, psi), "torque across a pole"
        ),
        "series": described("flip J term degree", averages.series, "Legendre series of H, U and V"),
        "q_mean": described("J", averages.q_mean, "thermal mean of q"),
        "C1": described("J", averages.c1, "share of a torque along a1 that acts along J"),
        "cos2_gamma": described("J", averages.cos2_gamma, "mean square cosine between a1 and J"),
        "aligned_F_over_sin_xi": described(fine_grid, aligned_f, "F over sin xi, with J along a1"),
        "aligned_H": described(fine_grid, aligned_h, "H, with J along a1"),
        "alpha": described("axis", field.inertia.alpha, "moments of inertia over a sphere's"),
    }
    coordinates = {
        "flip": described("flip", list(thermal.FLIPS), "flip state"),
        "J": described("J", j, "angular momentum over I1 omega_T"),
        "z": described("J", z, "J^2 / (2 I1 k T_d)"),
        "cos_xi": described("cos_xi", cos_xi, "cosine of the angle from B to J"),
        "fine_cos_xi": described("fine_cos_xi", fine_cos_xi, "cosine of the angle from B to J"),
        "pole": described("pole", [-1, 1], "cos xi"),
        "term": ["H", "U", "V"],
    }
    return stamped(
        xr.Dataset(variables, coordinates),
        KIND,
        psi_deg=float(psi_deg),
        radius_um=rates.radius_um,
        wavelength_um=rates.wavelength_um,
        q_abs=rates.q_abs,
        q_iso=rates.q_iso,
        environment=json.dumps(asdict(environment)),
        physics=json.dumps(asdict(physics)),
        **{name: field.facts[name] for name in LABELS if name in field.facts},
    )


def rates_of(table: xr.Dataset) -> Rates:
    """The rates that a table was made with."""
    facts = table.attrs
    return Rates(
        table["alpha"].values,
        **{name: float(facts[name]) for name in ("radius_um", "wavelength_um", "q_abs", "q_iso")},
        environment=Environment(**json.loads(facts["environment"])),
        physics=Physics(**json.loads(facts["physics"])),
    )
