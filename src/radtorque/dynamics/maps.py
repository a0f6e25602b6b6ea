"""A trajectory map: stationary points, crossovers, the class, and where each trajectory ends."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from radtorque.averaging.table import rates_of
from radtorque.dynamics import stationary
from radtorque.dynamics.equations import equations
from radtorque.dynamics.settings import SUPRATHERMAL_J
from radtorque.files.netcdf import described, stamped
from radtorque.torques.field import LABELS

KIND = "map"

NOWHERE = -1
_ARRIVED = 0.05  # the `separation` from an attractor that counts as reaching it


def features(table: xr.Dataset, method: str) -> xr.Dataset:
    """A map without trajectories."""
    drag_time = rates_of(table).drag_time
    points, crossovers = stationary.features(equations(table, method), method, drag_time)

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
    return stamped(
        xr.Dataset(variables),
        KIND,
        method=method,
        map_class=stationary.map_class(points, crossovers),
        drag_time_yr=drag_time,
        **{name: table.attrs[name] for name in kept if name in table.attrs},
    )


def assemble(
    table: xr.Dataset, batches: Sequence[xr.Dataset], suprathermal_j: float = SUPRATHERMAL_J
) -> xr.Dataset:
    """The map that holds these batches of trajectories. Above `suprathermal_j`, J is high."""
    first = batches[0].attrs
    chart = features(table, first["method"]).assign(xr.concat(batches, "seed").data_vars)
    end = chart.isel(sample=-1)
    distance = separation(end["J"], end["cos_xi"], chart["point_J"], chart["point_cos_xi"])
    possible = (chart["point_kind"] == "attractor") & (chart["point_flip"] * end["flip"] >= 0)
    distance = xr.where(possible, distance, np.inf).transpose("seed", "point").values
    nearest = np.column_stack([np.full(len(distance), _ARRIVED), distance]).argmin(axis=1) + NOWHERE
    chart["end_point"] = described("seed", nearest, "index of the attractor reached; -1 if none")
    return chart.assign_attrs(
        time_step_yr=first["time_step_yr"],
        study_seed=first["study_seed"],
        suprathermal_j=float(suprathermal_j),
    )


def suprathermal_j_of(chart: xr.Dataset) -> float:
    """The J above which this map counts an attractor as high. Release 1.0.0 did not record it."""
    return float(chart.attrs.get("suprathermal_j", SUPRATHERMAL_J))


def separation(j: Any, cos_xi: Any, point_j: Any, point_cos_xi: Any) -> Any:
    """Distance from a point: relative in J above 1, and in cos ξ unless the point is J = 0."""
    return np.hypot(np.arcsinh(j) - np.arcsinh(point_j), (cos_xi - point_cos_xi) * (point_j > 0))


def points_of(chart: xr.Dataset, *kinds: str) -> list[tuple[float, float, int, str]]:
    """J, cos ξ, flip state and kind of the points of these kinds, or of all."""
    columns = (chart[f"point_{name}"].values.tolist() for name in ("J", "cos_xi", "flip", "kind"))
    return [point for point in zip(*columns, strict=True) if not kinds or point[3] in kinds]
