"""A trajectory map: its points, crossovers, class and basins, and where each trajectory ends."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from radtorque.averaging.table import rates_of
from radtorque.dynamics import basins, caveats, stationary
from radtorque.dynamics.basins import NOWHERE
from radtorque.dynamics.equations import equations
from radtorque.dynamics.settings import SUPRATHERMAL_J
from radtorque.dynamics.stationary import ARRIVED, RAPID, separation
from radtorque.errors import log
from radtorque.files.netcdf import described, stamped
from radtorque.harmonics import Floats
from radtorque.torques.field import LABELS

KIND = "map"


def features(table: xr.Dataset, method: str) -> xr.Dataset:
    """A map without trajectories."""
    model, drag_time = equations(table, method), rates_of(table).drag_time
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
    kept = ("psi_deg", "radius_um", "wavelength_um", "environment", "physics", *LABELS)
    chart = stamped(
        xr.Dataset(variables),
        KIND,
        method=method,
        map_class=stationary.map_class(points, crossovers),
        drag_time_yr=drag_time,
        **{name: table.attrs[name] for name in kept if name in table.attrs},
    )
    doubts = caveats.about_locking(flows, points) + caveats.about_flips(
        model, candidates, drag_time
    )
    return _warned(chart, doubts)


def collect(
    table: xr.Dataset, batches: Sequence[xr.Dataset], suprathermal_j: float = SUPRATHERMAL_J
) -> xr.Dataset:
    """The points and these batches of trajectories, with the attractor that each one reaches."""
    first = batches[0].attrs
    chart = features(table, first["method"]).assign(xr.concat(batches, "seed").data_vars)
    end = chart.isel(sample=-1)
    distance = separation(end["J"], end["cos_xi"], chart["point_J"], chart["point_cos_xi"])
    possible = (chart["point_kind"] == "attractor") & (chart["point_flip"] * end["flip"] >= 0)
    distance = xr.where(possible, distance, np.inf).transpose("seed", "point").values
    nearest = np.column_stack([np.full(len(distance), ARRIVED), distance]).argmin(axis=1) + NOWHERE
    chart["end_point"] = described("seed", nearest, "index of the attractor reached; -1 if none")
    return chart.assign_attrs(
        time_step_yr=first["time_step_yr"],
        study_seed=first["study_seed"],
        suprathermal_j=float(suprathermal_j),
    )


def assemble(
    table: xr.Dataset, batches: Sequence[xr.Dataset], suprathermal_j: float = SUPRATHERMAL_J
) -> xr.Dataset:
    """The whole map: `collect`, the basins, and a warning if trajectories reach no attractor."""
    chart = collect(table, batches, suprathermal_j)
    chart = _warned(chart, caveats.about_strays(chart, equations(table, chart.attrs["method"])))
    top = 1.05 * max([float(chart["J"].max()), *chart["point_J"].values])
    return chart.merge(basins_of(table, chart, basins.spread_over(top)))


def basins_of(table: xr.Dataset, chart: xr.Dataset, j: Floats) -> xr.Dataset:
    """The attractor that each start leads to, at `basins.NODES` values of J, and the borders."""
    points = [
        stationary.Point(*point, tuple(growth))
        for point, growth in zip(points_of(chart), chart["point_growth"].values, strict=True)
    ]
    model, cos_xi = equations(table, chart.attrs["method"]), np.linspace(-1, 1, basins.NODES)
    portrait = basins.Portrait(model, points, chart.attrs["drag_time_yr"], j[-1])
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


def _warned(chart: xr.Dataset, warnings: list[str]) -> xr.Dataset:
    """Give these warnings, and keep them in the map, one a line."""
    case = f"At ψ = {chart.attrs['psi_deg']:g}° and a = {chart.attrs['radius_um']:g} µm"
    for warning in warnings:
        log.warning(f"{case}, by the method {chart.attrs['method']}: {warning}")
    earlier = chart.attrs.get("caveats", "").splitlines()
    return chart.assign_attrs(caveats="\n".join(earlier + warnings))


def points_of(chart: xr.Dataset, *kinds: str) -> list[tuple[float, float, int, str]]:
    """J, cos ξ, flip state and kind of the points of these kinds, or of all."""
    columns = (chart[f"point_{name}"].values.tolist() for name in ("J", "cos_xi", "flip", "kind"))
    return [point for point in zip(*columns, strict=True) if not kinds or point[3] in kinds]
