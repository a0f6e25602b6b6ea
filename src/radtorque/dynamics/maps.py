"""A trajectory map: its points, crossovers, class and basins, and where each trajectory ends."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from radtorque.dynamics import basins, map_caveats, stationary
from radtorque.dynamics.basins import NOWHERE
from radtorque.dynamics.equations import equations
from radtorque.dynamics.stationary import ARRIVED, RAPID, separation
from radtorque.dynamics.table import AveragedTorques
from radtorque.numerics.harmonics import Floats
from radtorque.results.origin import Origin, described
from radtorque.settings.dynamics import SUPRATHERMAL_J

KIND = "map"


def features(table: AveragedTorques, method: str) -> xr.Dataset:
    """A map without trajectories."""
    model, drag_time = equations(table, method), table.model.rates.drag_time
    flows = stationary.flows_of(model, method)
    candidates = [point for flow in flows.values() for point in flow.points()]
    points = [point for point in candidates if stationary.applies(model, point, drag_time)]
    at_zero = [flows[RAPID]] if method == "flips" else list(flows.values())
    crossovers = [crossover for flow in at_zero for crossover in flow.crossovers()]

    def column(items: Sequence[object], name: str, kind: type) -> np.ndarray:
        return np.array([getattr(item, name) for item in items], kind)

    variables = {
        "point_J": described(
            "point", column(points, "j", float), "angular momentum over I1 omega_T"
        ),
        "point_cos_xi": described("point", column(points, "cos_xi", float), "cos xi"),
        "point_flip": described(
            "point", column(points, "flip", np.int8), "flip state; 0 if flipping rapidly"
        ),
        "point_kind": described(
            "point", column(points, "kind", str), "attractor, repellor or saddle"
        ),
        "point_growth": described(
            "point eigenvalue",
            column(points, "growth", float).reshape(-1, 2),
            "real parts of the Jacobian's eigenvalues",
            "1/yr",
        ),
        "crossover_cos_xi": described(
            "crossover", column(crossovers, "cos_xi", float), "cos xi on the way in"
        ),
        "crossover_flip": described(
            "crossover", column(crossovers, "flip", np.int8), "flip state on the way in"
        ),
        "crossover_attracting": described(
            "crossover",
            column(crossovers, "attracting", np.int8),
            "1 if neighbouring trajectories enter it",
        ),
    }
    doubts = map_caveats.about_locking(flows, points)
    doubts += map_caveats.about_flips(model, candidates, drag_time)
    return table.model.origin.noting(*doubts).stamp(
        xr.Dataset(variables),
        KIND,
        method=method,
        map_class=stationary.map_class(points, crossovers),
        drag_time_yr=drag_time,
        psi_deg=table.psi_deg,
        **table.model.attributes,
    )


def high_j_attractors(table: AveragedTorques) -> int:
    """How many attractors are suprathermal, in both flip states."""
    flows = stationary.flows_of(equations(table, "no_flips"), "no_flips").values()
    points = [point for flow in flows for point in flow.points()]
    return sum(point.kind == "attractor" and point.j > SUPRATHERMAL_J for point in points)


def collect(
    table: AveragedTorques, batches: Sequence[xr.Dataset], suprathermal_j: float = SUPRATHERMAL_J
) -> xr.Dataset:
    """The points and these batches of trajectories, with the attractor that each one reaches."""
    first = batches[0].attrs
    spin_map = features(table, first["method"]).assign(xr.concat(batches, "seed").data_vars)
    end = spin_map.isel(sample=-1)
    distance = separation(end["J"], end["cos_xi"], spin_map["point_J"], spin_map["point_cos_xi"])
    possible = (spin_map["point_kind"] == "attractor") & (spin_map["point_flip"] * end["flip"] >= 0)
    distance = xr.where(possible, distance, np.inf).transpose("seed", "point").values
    nearest = np.column_stack([np.full(len(distance), ARRIVED), distance]).argmin(axis=1) + NOWHERE
    spin_map["end_point"] = described("seed", nearest, "index of the attractor reached; -1 if none")
    return spin_map.assign_attrs(
        time_step_yr=first["time_step_yr"],
        study_seed=first["study_seed"],
        suprathermal_j=float(suprathermal_j),
    )


def assemble(
    table: AveragedTorques, batches: Sequence[xr.Dataset], suprathermal_j: float = SUPRATHERMAL_J
) -> xr.Dataset:
    """The whole map: `collect`, the basins, and a caveat if trajectories reach no attractor."""
    spin_map = collect(table, batches, suprathermal_j)
    strays = map_caveats.about_strays(spin_map, equations(table, spin_map.attrs["method"]))
    top = 1.05 * max([float(spin_map["J"].max()), *spin_map["point_J"].values])
    spin_map = spin_map.merge(basins_of(table, spin_map, basins.spread_over(top)))
    return Origin.of(spin_map).noting(*strays).stamp(spin_map, KIND, {"border_.*": ""})


def basins_of(table: AveragedTorques, spin_map: xr.Dataset, j: Floats) -> xr.Dataset:
    """The attractor that each start leads to, at `basins.NODES` values of J, and the borders."""
    points = [
        stationary.Point(*point, tuple(growth))
        for point, growth in zip(points_of(spin_map), spin_map["point_growth"].values, strict=True)
    ]
    model, cos_xi = equations(table, spin_map.attrs["method"]), np.linspace(-1, 1, basins.NODES)
    portrait = basins.Portrait(model, points, spin_map.attrs["drag_time_yr"], j[-1])
    borders = portrait.borders()
    variables = {
        "basin": described(
            "basin_flip basin_J basin_cos_xi",
            portrait.basins(j, cos_xi, borders).astype(np.int16),
            "index of the attractor that a start leads to; -1 if none, or if through a crossover",
        ),
        "border_J": described("border", borders[0], "J along the borders; NaN ends each"),
        "border_cos_xi": described("border", borders[1], "cos xi along the borders"),
        "border_flip": described("border", borders[2], "flip state along the borders"),
    }
    coordinates = {
        "basin_flip": described("basin_flip", list(basins.STATES), "flip state at the start"),
        "basin_J": described("basin_J", j, "J at the start"),
        "basin_cos_xi": described("basin_cos_xi", cos_xi, "cos xi at the start"),
    }
    return xr.Dataset(variables, coordinates)


def points_of(spin_map: xr.Dataset, *kinds: str) -> list[tuple[float, float, int, str]]:
    """J, cos ξ, flip state and kind of the points of these kinds, or of all."""
    columns = (
        spin_map[f"point_{name}"].values.tolist() for name in ("J", "cos_xi", "flip", "kind")
    )
    return [point for point in zip(*columns, strict=True) if not kinds or point[3] in kinds]
