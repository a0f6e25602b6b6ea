"""Maps of the cases that §7 states without a figure."""

from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from radtorque.dynamics import maps
from radtorque.dynamics.starts import SeedGrid
from radtorque.studies.paper import claims


def spin_maps(case: claims.PaperCase) -> Iterator[xr.Dataset]:
    """Paper II's method at ψ = 0 (exact and interpolated) and 30°, then thermal averages."""
    tables = {psi: case.table(psi) for psi in (0, 30)}
    for table, method, start, duration, remark in (
        (tables[0], "paper2", 30, 2, "exact torques"),
        (claims.interpolated(case).table(0), "paper2", 30, 4, "torques linear in cos Θ"),
        (tables[30], "paper2", 30, 2, "exact torques"),
        (tables[0], "flips", 3.9, 15, ""),
        (tables[30], "flips", 3.9, 15, ""),
        (claims.brightened(case).table(), "no_flips", 3.9, 0.3, "100 times the light"),
    ):
        brief = replace(
            case, stepping=replace(case.stepping, time_step_yr=None, duration_drag_times=duration)
        )
        batch = brief.evolve(table, method, SeedGrid((start,), 13).seeds())
        yield maps.collect(table, [batch], case.suprathermal_j).assign_attrs(remark=remark)
