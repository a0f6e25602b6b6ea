"""From torques to a trajectory map."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from tqdm import tqdm

from radtorque.dynamics.settings import SeedGrid, Stepping
from radtorque.errors import RadtorqueError
from radtorque.rotation.conditions import Environment, Physics

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


def compute_map(
    torques: xr.Dataset,
    psi_deg: float,
    *,
    method: str = "flips",
    environment: Environment | None = None,
    physics: Physics | None = None,
    wavelength_um: float | None = None,
    radius_um: float | None = None,
    duration_drag_times: float = Stepping.duration_drag_times,
    seed: int = 0,
    progress: bool = False,
) -> xr.Dataset:
    """The trajectory map and stationary points, with the light at `psi_deg` to the magnetic field.

    `method` is flips, no_flips or paper2. `wavelength_um` and `radius_um` choose among several in
    `torques`. The environment and the physics are the paper's unless given. Light far stronger
    than the drag needs a shorter `duration_drag_times`; the stationary points do not depend on it.
    """
    from radtorque.averaging.table import Averaging, tabulate
    from radtorque.dynamics import maps, trajectories
    from radtorque.files import netcdf
    from radtorque.torques import torque_file

    if not (isinstance(seed, int | np.integer) and seed >= 0):
        raise RadtorqueError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    if not 0 < duration_drag_times < np.inf:
        raise RadtorqueError(f"The duration is {duration_drag_times}. Give a number above 0.")
    stepping = Stepping(duration_drag_times=duration_drag_times)
    field = torque_file.to_field(
        netcdf.checked(torques, torque_file.KIND, "The dataset"), wavelength_um, radius_um
    )
    torque_file.report_coarse_fit(field)
    table = tabulate(
        field, psi_deg, environment or Environment(), physics or Physics(), Averaging()
    )
    seeds = tqdm(SeedGrid().seeds(), unit="trajectory", leave=False, disable=not progress)
    chart = maps.assemble(table, [trajectories.run(table, method, seeds, stepping, seed)])
    settings = {
        "psi_deg": psi_deg,
        "method": method,
        "seed": seed,
        **vars(Averaging()),
        **vars(stepping),
    }
    return chart.assign_attrs(netcdf.provenance(settings))


def draw_map(chart: xr.Dataset, path: str | Path | None = None) -> Figure:
    """The map as a Matplotlib figure, also saved to `path` (.pdf, .png or .svg) if given."""
    from radtorque.figures import maps, style
    from radtorque.files import netcdf

    with style.styled():
        figure = maps.titled(netcdf.checked(chart, "map", "The dataset"))
        if path is not None:
            style.save(
                figure, Path(path), {name: str(value) for name, value in chart.attrs.items()}
            )
    return figure
