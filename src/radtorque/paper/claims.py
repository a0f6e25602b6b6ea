"""How we measure each thing that the paper prints."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from radtorque.averaging.interpolation import bilinear
from radtorque.averaging.table import Averaging, tabulate
from radtorque.dynamics import maps, trajectories
from radtorque.dynamics.settings import SUPRATHERMAL_J, Seed, SeedGrid, Stepping
from radtorque.inputs.spectra import load_spectrum
from radtorque.paper.printed import COEFFICIENTS, Values
from radtorque.rotation.conditions import Environment, Physics
from radtorque.rotation.rates import Rates
from radtorque.torques.field import Grid, TorqueField
from radtorque.torques.torque_file import to_field

PSI_DEG = 70.0


@dataclass(frozen=True, eq=False)
class Case:
    """Everything behind one set of values."""

    field: TorqueField
    environment: Environment
    physics: Physics
    averaging: Averaging
    stepping: Stepping
    study_seed: int
    suprathermal_j: float = SUPRATHERMAL_J

    @classmethod
    def of(cls, torques: xr.Dataset, settings: Mapping[str, Any]) -> "Case":
        """From a torque file and sections of plain values."""
        return cls(
            to_field(torques),
            Environment(**settings["environment"]),
            Physics(**settings["physics"]),
            Averaging(**settings["averaging"]),
            Stepping(**settings["stepping"]),
            settings["seed"],
            settings.get("suprathermal_j", SUPRATHERMAL_J),
        )

    def table(self, psi_deg: float = PSI_DEG) -> xr.Dataset:
        """Its averages."""
        return tabulate(self.field, psi_deg, self.environment, self.physics, self.averaging)

    def evolve(self, table: xr.Dataset, method: str, seeds: list[Seed]) -> xr.Dataset:
        """Its trajectories."""
        return trajectories.run(table, method, seeds, self.stepping, self.study_seed)


def _point(
    chart: xr.Dataset, flip: int, kinds: tuple[str, ...], below: float = math.inf
) -> tuple[float, float]:
    """J and cos ξ of the highest such point up to J = `below`; NaN if none."""
    found = [
        (j, cos_xi)
        for j, cos_xi, state, _ in maps.points_of(chart, *kinds)
        if state == flip and j <= below
    ]
    return max(found, default=(math.nan, math.nan))


# Each attractor's method and flip state, and whether it is the thermal one.
_ATTRACTORS = {
    "high_attractor_plus": ("paper2", 1, False),
    "high_attractor_minus": ("paper2", -1, False),
    "low_attractor_plus": ("no_flips", 1, True),
    "low_attractor_minus": ("no_flips", -1, True),
    "low_attractor_flipping": ("flips", 0, True),
}


def measure_points(case: Case, table: xr.Dataset | None = None) -> Values:
    """The values of POINTS, by root finding."""
    table = case.table() if table is None else table
    charts = {method: maps.features(table, method) for method in ("paper2", "no_flips", "flips")}
    field = bilinear(case.field, Grid()) if case.averaging.interpolation == "linear" else case.field
    values: Values = {f"q_iso_{n + 1}": float(field.isotropic[n]) for n in range(3)}
    for name, (method, flip, low) in _ATTRACTORS.items():
        values[f"{name}_J"], values[f"{name}_cos_xi"] = _point(
            charts[method], flip, ("attractor",), case.suprathermal_j if low else math.inf
        )
    aligned = charts["paper2"]
    for number, name, flip in ((1, "repellor_plus", 1), (2, "repellor_minus", -1)):
        values[f"{name}_J"], values[f"{name}_cos_xi"] = _point(
            aligned, flip, ("saddle", "repellor")
        )
        entered = (aligned["crossover_flip"] == flip) & (aligned["crossover_attracting"] == 1)
        values[f"crossover_{number}_cos_xi_II"] = flip * max(
            aligned["crossover_cos_xi"].values[entered], default=math.nan
        )
    values |= {
        f"psi70_{method}_class": chart.attrs["map_class"] for method, chart in charts.items()
    }
    values["low_attractor_plus_J_in_caption_13"] = values["low_attractor_plus_J"]
    values["repellors_are_unstable"] = _yes(len(maps.points_of(aligned, "saddle", "repellor")) == 2)
    poles = (aligned["crossover_cos_xi"] * aligned["crossover_flip"]).values[
        aligned["crossover_attracting"] == 0
    ]
    values["crossover_repellors_at_both_poles"] = _yes({-1, 1} <= set(poles))
    values["F_vanishes_only_at_poles_at_J_0"] = _yes(
        np.ptp(np.sign(table["F_over_sin_xi"].values[0, 0])) == 0
    )
    return values


def measure_by_evolving(case: Case, table: xr.Dataset, points: Values) -> Values:
    """The attractors again, as the ends of trajectories; and what only trajectories can show."""
    values: Values = {}
    for name, (method, flip, _) in _ATTRACTORS.items():
        j, cos_xi = float(points[f"{name}_J"]), float(points[f"{name}_cos_xi"])
        if j > 0:
            end = case.evolve(table, method, [Seed(1.1 * j, 0.98 * cos_xi, flip or 1, 0)]).isel(
                sample=-1
            )
            values[f"{name}_J"], values[f"{name}_cos_xi"] = end["J"].item(), end["cos_xi"].item()
    thermal_starts = [
        seed
        for seed in SeedGrid((0.3, 1.0, 1.99), 11).seeds()
        if abs(seed.cos_xi) < 1 and seed.flip > 0
    ]
    end = case.evolve(table, "flips", thermal_starts).isel(sample=-1)
    distance = maps.separation(
        end["J"],
        end["cos_xi"],
        points["low_attractor_flipping_J"],
        points["low_attractor_flipping_cos_xi"],
    )
    values["share_of_starts_below_J_2_ending_low"] = float((distance < 0.05).mean())
    brief = replace(case, stepping=replace(case.stepping, duration_drag_times=4))
    first_flips = brief.evolve(table, "flips", SeedGrid((30.0,), 21, 2).seeds())[
        "first_flip_J"
    ].values
    values["flipping_sets_in_at_J"] = (
        float(np.median(first_flips[first_flips > 0])) if first_flips.any() else math.nan
    )
    return values


def measure_other_cases(case: Case) -> Values:
    """The cases that §7 states without a figure."""
    values: Values = {}
    for psi in (0, 30):
        table = case.table(psi)
        aligned, flipping = maps.features(table, "paper2"), maps.features(table, "flips")
        values[f"psi{psi}_paper2_class"] = aligned.attrs["map_class"]
        values[f"psi{psi}_paper2_two_high_attractors"] = _two_high_attractors(aligned, case)
        values[f"psi{psi}_flips_class"] = flipping.attrs["map_class"]
        values[f"psi{psi}_flips_low_attractor"] = _yes(
            _point(flipping, 0, ("attractor",), case.suprathermal_j)[0] > 0
        )
    linear = maps.features(interpolated(case).table(0), "paper2")
    values["psi0_paper2_class_interpolated"] = linear.attrs["map_class"]
    values["psi0_paper2_two_high_attractors_interpolated"] = _two_high_attractors(linear, case)
    bright = maps.features(brightened(case).table(), "no_flips")
    remain = [_point(bright, flip, ("attractor",), case.suprathermal_j)[0] > 0 for flip in (1, -1)]
    return values | {"low_attractors_at_100_times_the_light": _yes(all(remain))}


def interpolated(case: Case) -> Case:
    """With torques interpolated linearly from the paper's grid."""
    return replace(case, averaging=replace(case.averaging, interpolation="linear"))


def brightened(case: Case) -> Case:
    """With 100 times the light."""
    return replace(
        case,
        environment=replace(
            case.environment, light_intensity=100 * case.environment.light_intensity
        ),
    )


def measure_coefficients() -> Values:
    """The numbers in front of the paper's scaling formulas, from the code's own rates."""
    starlight, rates = (
        load_spectrum("isrf"),
        Rates.of_sphere(0.1, Environment(anisotropy=1), Physics()),
    )
    found = (
        starlight.energy,
        starlight.mean_wavelength,
        rates.thermal_frequency,
        rates.precession,
        1 / rates.paramagnetic,
        1 / (1e-3 * rates.directed),
    )
    return dict(zip(COEFFICIENTS, map(float, found), strict=True))


def _two_high_attractors(chart: xr.Dataset, case: Case) -> str:
    return _yes(sum(j > case.suprathermal_j for j, *_ in maps.points_of(chart, "attractor")) == 2)


def _yes(holds: object) -> str:
    return "yes" if holds else "no"
