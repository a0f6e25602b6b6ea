"""How we measure each thing that the paper prints."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from radtorque.dynamics import basins, maps, trajectories
from radtorque.dynamics.equations import equations
from radtorque.dynamics.starts import Seed, SeedGrid
from radtorque.dynamics.stationary import Flow
from radtorque.dynamics.table import (
    AveragedTorques,
    TumblingGrain,
)
from radtorque.dynamics.terms import Rates
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.numerics import frames
from radtorque.optics.torque_field import OrientationGrid, TorqueField
from radtorque.optics.torque_file import to_field
from radtorque.settings.conditions import Conditions, Environment, Physics
from radtorque.settings.dynamics import SUPRATHERMAL_J, Averaging, Stepping
from radtorque.studies.paper.printed import COEFFICIENTS, POINTS, SAMPLING_ERROR, Runs, Values

PSI_DEG = 70.0
# The largest J in the grid of low starts, chosen so that J = 1 and 2 are nodes.
_HIGHEST_START = 8.0
_NEAR_POLE = 0.9999  # in cos ξ: the paper sets aside starts exactly on a pole

_tumbling_grain = functools.lru_cache(maxsize=2)(TumblingGrain)


@dataclass(frozen=True, eq=False)
class PaperCase:
    """Everything behind one set of values."""

    field: TorqueField
    environment: Environment
    physics: Physics
    averaging: Averaging
    stepping: Stepping
    study_seed: int
    suprathermal_j: float = SUPRATHERMAL_J

    @classmethod
    def of(cls, torques: xr.Dataset, settings: Mapping[str, Any]) -> "PaperCase":
        """From a torque file and sections of plain values."""
        return cls(
            to_field(torques),
            *Conditions.of(settings),
            Averaging(**settings["averaging"]),
            Stepping(**settings["stepping"]),
            settings["seed"],
            settings.get("suprathermal_j", SUPRATHERMAL_J),
        )

    def table(self, psi_deg: float = PSI_DEG) -> AveragedTorques:
        """The table of averaged torques at this ψ."""
        conditions = Conditions(self.environment, self.physics)
        return _tumbling_grain(self.field, self.averaging).table(conditions, psi_deg)

    def evolve(self, table: AveragedTorques, method: str, seeds: list[Seed]) -> xr.Dataset:
        """The trajectories from these starts."""
        return trajectories.run(table, method, seeds, self.stepping, self.study_seed)


def _point(
    spin_map: xr.Dataset, flip: int, kinds: tuple[str, ...], below: float = math.inf
) -> tuple[float, float]:
    """J and cos ξ of the highest such point up to J = `below`; NaN if none."""
    found = [
        (j, cos_xi)
        for j, cos_xi, state, _ in maps.points_of(spin_map, *kinds)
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


def measure_points(case: PaperCase, table: AveragedTorques | None = None) -> Values:
    """The values of POINTS, by root finding."""
    table = case.table() if table is None else table
    spin_maps = {method: maps.features(table, method) for method in ("paper2", "no_flips", "flips")}
    field = _tumbling_grain(case.field, case.averaging).field
    values: Values = {f"q_iso_{n + 1}": float(field.isotropic[n]) for n in range(3)}
    for name, (method, flip, low) in _ATTRACTORS.items():
        values[f"{name}_J"], values[f"{name}_cos_xi"] = _point(
            spin_maps[method], flip, ("attractor",), case.suprathermal_j if low else math.inf
        )
    aligned = spin_maps["paper2"]
    for number, name, flip in ((1, "repellor_plus", 1), (2, "repellor_minus", -1)):
        values[f"{name}_J"], values[f"{name}_cos_xi"] = _point(
            aligned, flip, ("saddle", "repellor")
        )
        entered = (aligned["crossover_flip"] == flip) & (aligned["crossover_attracting"] == 1)
        values[f"crossover_{number}_cos_xi_II"] = flip * max(
            aligned["crossover_cos_xi"].values[entered], default=math.nan
        )
    values |= {
        f"psi70_{method}_class": spin_map.attrs["map_class"]
        for method, spin_map in spin_maps.items()
    }
    values["low_attractor_plus_J_in_caption_13"] = values["low_attractor_plus_J"]
    values["repellors_are_unstable"] = _yes(len(maps.points_of(aligned, "saddle", "repellor")) == 2)
    poles = (aligned["crossover_cos_xi"] * aligned["crossover_flip"]).values[
        aligned["crossover_attracting"] == 0
    ]
    values["crossover_repellors_at_both_poles"] = _yes({-1, 1} <= set(poles))
    values["F_vanishes_only_at_poles_at_J_0"] = _yes(
        np.ptp(np.sign(table.f_over_sin_xi[:, 0])) == 0
    )
    for name, flip in (("plus", 1), ("minus", -1)):
        thermal = _point(spin_maps["no_flips"], flip, ("attractor",))
        values[f"high_attractor_{name}_J_with_thermal_averages"] = thermal[0]
    return values | _torques_at_printed_points(table)


def measure_by_evolving(case: PaperCase, table: AveragedTorques, points: Values) -> Values:
    """The attractors again, as the ends of trajectories; and what only trajectories can show."""
    values: Values = {}
    for name, (method, flip, _) in _ATTRACTORS.items():
        j, cos_xi = float(points[f"{name}_J"]), float(points[f"{name}_cos_xi"])
        if j > 0:
            end = case.evolve(table, method, [Seed(1.1 * j, 0.98 * cos_xi, flip or 1, 0)]).isel(
                sample=-1
            )
            values[f"{name}_J"], values[f"{name}_cos_xi"] = end["J"].item(), end["cos_xi"].item()
    brief = replace(case, stepping=replace(case.stepping, duration_drag_times=4))
    first_flips = brief.evolve(table, "flips", SeedGrid((30.0,), 21, 2).seeds())["first_flip_J"]
    flipped = first_flips.values[first_flips.values > 0]
    values["flipping_sets_in_at_J"] = float(np.median(flipped)) if flipped.size else math.nan
    if flipped.size:
        error_of_median = flipped.std() * math.sqrt(math.pi / 2 / flipped.size)
        values[f"flipping_sets_in_at_J{SAMPLING_ERROR}"] = float(error_of_median)
    return values


def measure_low_starts(case: PaperCase, table: AveragedTorques) -> Values:
    """Where grains end from low J, with flips: from the whole of each basin, not from a sample."""
    spin_map = maps.features(table, "flips")
    j = np.linspace(0, _HIGHEST_START, basins.NODES)
    basin = maps.basins_of(table, spin_map, j)["basin"]
    end_j = basin.copy(data=np.append(spin_map["point_J"].values, np.nan)[basin.values])
    low, high = end_j <= case.suprathermal_j, end_j > case.suprathermal_j
    below_2 = low.sel(basin_J=slice(0, 2)).mean("basin_flip").integrate(["basin_J", "basin_cos_xi"])
    values: Values = {
        "share_of_starts_below_J_2_ending_low": float(below_2) / 4,
        "share_of_starts_at_J_1_ending_low": float(low.sel(basin_J=1).mean()),
    }
    if high.any():
        row, state, _ = np.argwhere(high.transpose("basin_J", ...).values)[0]
        tip = basin["basin_cos_xi"].values[high.values[state, row]].clip(-_NEAR_POLE, _NEAR_POLE)
        # The basin is lowest in the middle of that row, or at the end that touches a pole.
        starts = [
            Seed(j[row] + j[1], float(cos_xi), basins.STATES[state], 0)
            for cos_xi in (tip[-1], np.median(tip), tip[0])
        ]
        values["lowest_start_J_ending_high"] = _lowest_ending_high(case, table, starts)
    return values


def _lowest_ending_high(case: PaperCase, table: AveragedTorques, starts: list[Seed]) -> float:
    """Bisect below each of these starts, at its cos ξ, with the integrator that draws the maps."""

    def ends_high(start: Seed, j: float) -> bool:
        path = case.evolve(table, "flips", [start._replace(j=j)])
        return bool(path["J"].values[0, -1] > case.suprathermal_j)

    found: list[float] = []
    for start in starts:
        low, high = 0.0, min([float(start.j), *found])
        if ends_high(start, high):
            while high - low > 5e-4:
                middle = (low + high) / 2
                low, high = (low, middle) if ends_high(start, middle) else (middle, high)
            found.append(high)
    return min(found, default=math.nan)


def measure_cycles(case: PaperCase) -> Values:
    """A map is classed by its points, which would miss a closed orbit. Its basins would not."""
    values: Values = {}
    for psi, methods in ((70, ("no_flips", "flips")), (0, ("flips",)), (30, ("flips",))):
        table = case.table(psi)
        for method in methods:
            found = maps.basins_of(table, maps.features(table, method), basins.spread_over(40))
            settle = (found["basin"] != basins.NOWHERE).all()
            values[f"psi{psi}_{method}_all_starts_reach_an_attractor"] = _yes(settle)
    return values


def _torques_at_printed_points(table: AveragedTorques) -> Values:
    """dJ/dt at the paper's low-J attractors, over the drag at J = 1. Its own equations gave 0."""
    model = equations(table, "flips")
    values: Values = {}
    for name, (_, flip, low) in _ATTRACTORS.items():
        if low:
            j, cos_xi = (float(POINTS[f"{name}_{part}"]) for part in ("J", "cos_xi"))
            growth = Flow(model, flip).rates(j, cos_xi)[0]
            values[f"torque_at_printed_{name}"] = float(j * growth * table.model.rates.drag_time)
    return values


def q_iso_on_the_grid(field: TorqueField) -> Runs:
    """Eq. 87 summed over the paper's 33 × 32 orientations, by two rules in cos Θ."""
    from scipy.integrate import simpson, trapezoid  # slow to import

    grid = OrientationGrid()
    body = frames.body_in_scattering(np.arccos(grid.cos_theta)[:, None], np.radians(grid.beta_deg))
    rows = field.torque(body[..., 0]).mean(axis=1)
    return {
        f"q_iso_by_{rule.__name__}_rule": {
            f"q_iso_{axis + 1}": float(rule(rows[:, axis], x=grid.cos_theta) / 2)
            for axis in range(3)
        }
        for rule in (simpson, trapezoid)
    }


def measure_other_cases(case: PaperCase) -> Values:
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


def interpolated(case: PaperCase) -> PaperCase:
    """With torques interpolated linearly from the paper's grid."""
    return replace(case, averaging=replace(case.averaging, interpolation="linear"))


def brightened(case: PaperCase) -> PaperCase:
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
        rates.total.precession,
        1 / rates.total.dissipation,
        1 / (1e-3 * rates.total.directed),
    )
    return dict(zip(COEFFICIENTS, map(float, found), strict=True))


def _two_high_attractors(spin_map: xr.Dataset, case: PaperCase) -> str:
    return _yes(
        sum(j > case.suprathermal_j for j, *_ in maps.points_of(spin_map, "attractor")) == 2
    )


def _yes(holds: object) -> str:
    return "yes" if holds else "no"
