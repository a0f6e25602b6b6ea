"""The runs behind the comparison: the study's own, and others with one thing changed."""

import json
from collections.abc import Callable
from dataclasses import replace

import xarray as xr

from radtorque.averaging.table import rates_of
from radtorque.dynamics.equations import equations
from radtorque.dynamics.trajectories import time_steps
from radtorque.files.netcdf import stamped
from radtorque.grain.grain import Grain
from radtorque.paper import claims
from radtorque.paper.claims import Case, Values
from radtorque.scattering.field import TorqueField
from radtorque.scattering.settings import Solver

Runs = dict[str, Values]
Scatterer = Callable[[Grain, Solver], TorqueField]

_OTHER_SILICATE = 1.686 / 1.6596  # n at 1.2 µm: Draine's of 2003 over the paper's


def main_runs(case: Case) -> Runs:
    """The study's own values, and those at twice its time step."""
    table = case.table()
    points = claims.measure_points(case, table)
    step, _ = time_steps(equations(table, "flips"), rates_of(table).drag_time, case.stepping)
    slower = replace(case, stepping=replace(case.stepping, time_step_yr=2 * step))
    evolved = claims.measure_by_evolving(case, table, points)
    return {
        "study": evolved
        | points
        | claims.measure_other_cases(case)
        | claims.measure_coefficients(),
        "time_step": evolved,
        "twice_the_time_step": claims.measure_by_evolving(slower, table, points),
    }


def convergence_runs(case: Case, grain: Grain, solver: Solver, scatter: Scatterer) -> Runs:
    """Half the table's nodes; then half the resolution too; then two orders fewer too."""
    quick = _with_half_the_table(case)
    coarse = replace(quick, field=scatter(grain, _coarser(solver)))
    order = max(coarse.field.facts.get("order", 0) - 2, 0) or None
    truncated = replace(_coarser(solver), order=order, tolerance=min(10 * solver.tolerance, 0.3))
    table = coarse.table()
    points = claims.measure_points(coarse, table)
    return {
        "half_the_table": claims.measure_points(quick),
        "half_the_resolution": claims.measure_by_evolving(coarse, table, points)
        | points
        | claims.measure_other_cases(coarse),
        "two_orders_fewer": claims.measure_points(replace(quick, field=scatter(grain, truncated))),
    }


def sensitivity_runs(case: Case, grain: Grain, solver: Solver, scatter: Scatterer) -> Runs:
    """Choices that the paper may have made otherwise. Those of the solver are at half the resolution."""
    quick, coarse = _with_half_the_table(case), _coarser(solver)
    denser = replace(
        grain, materials=tuple(replace(m, n=m.n * _OTHER_SILICATE) for m in grain.materials)
    )
    fields = {
        "quarter_of_the_resolution": scatter(grain, _coarser(coarse)),
        "ddscat_filtered_polarizability": scatter(
            grain, replace(coarse, polarizability="filtered_ddscat")
        ),
        "lattice_dispersion_polarizability": scatter(
            grain, replace(coarse, polarizability="lattice_dispersion")
        ),
        "n_higher_by_1.6_percent": scatter(denser, coarse),
    }
    cases = {name: replace(quick, field=field) for name, field in fields.items()}
    cases["linear_interpolation"] = claims.interpolated(quick)
    cases["drag_scales_with_q"] = replace(
        quick, physics=replace(case.physics, drag_scales_with_q=True)
    )
    return {name: claims.measure_points(changed) for name, changed in cases.items()}


def _with_half_the_table(case: Case) -> Case:
    table = case.averaging
    halved = replace(
        table, j_nodes=table.j_nodes // 2 + 1, cos_xi_nodes=table.cos_xi_nodes // 2 + 1
    )
    return replace(case, averaging=halved)


def _coarser(solver: Solver) -> Solver:
    resolution = solver.resolution and (solver.resolution + 1) // 2
    return replace(solver, resolution=resolution, accuracy=min(3 * solver.accuracy, 0.5))


def to_dataset(runs: Runs) -> xr.Dataset:
    """Values are numbers or words, so each run is kept as JSON."""
    return stamped(
        xr.Dataset(
            {"values": ("run", [json.dumps(v) for v in runs.values()])}, {"run": list(runs)}
        ),
        "runs",
    )


def from_dataset(dataset: xr.Dataset) -> Runs:
    """The reverse of `to_dataset`."""
    return {
        str(run): json.loads(str(text))
        for run, text in zip(dataset["run"].values, dataset["values"].values, strict=True)
    }
