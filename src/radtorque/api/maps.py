"""From torques to a trajectory map."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from radtorque.api import common
from radtorque.dynamics.starts import Seed, SeedGrid
from radtorque.errors import RadtorqueError
from radtorque.settings.conditions import Conditions, Environment, Physics
from radtorque.settings.dynamics import SUPRATHERMAL_J, Case, Ensemble, Stepping

if TYPE_CHECKING:
    import xarray as xr

_HIGHEST_START = 1e8  # in I₁ ω_T; no grain could hold together there


def compute_map(
    torques: xr.Dataset,
    psi_deg: float,
    *,
    method: str = "flips",
    environment: Environment | None = None,
    physics: Physics | None = None,
    wavelength_um: float | None = None,
    radius_um: float | None = None,
    starts: Iterable[Iterable[float]] | None = None,
    duration_drag_times: float = Stepping.duration_drag_times,
    suprathermal_j: float = SUPRATHERMAL_J,
    seed: int = 0,
    progress: bool = False,
) -> xr.Dataset:
    """Find where starlight drives a grain's spin: its trajectories, attractors and basins.

    J is the grain's angular momentum in units of I₁ ω_T, so that J = 1 is thermal rotation, and ξ
    is the angle from the magnetic field to J.

    Parameters
    ----------
    torques : xarray.Dataset
        The grain's torques, from `compute_torques` or `load`.
    psi_deg : float
        The angle between the light and the magnetic field, from 0 to 180 degrees.
    method : {"flips", "no_flips", "paper2"}, default "flips"
        Thermal averages with thermal flips, or without them; or Paper II's method, which holds
        J along the axis of largest moment of inertia.
    environment : Environment, optional
        The gas, the light and the field. By default the paper's.
    physics : Physics, optional
        The terms of the equations of motion. By default the paper's.
    wavelength_um, radius_um : float, optional
        Which wavelength and radius, in µm, if `torques` has several.
    starts : iterable of (J, cos ξ) or (J, cos ξ, flip state), optional
        Where the trajectories start. The flip state is 1 or -1; without it, both are followed.
        By default there are 21 even steps in cos ξ, at J = 1 and at a J above every attractor.
    duration_drag_times : float, default 40
        The length of each trajectory. Light far stronger than the drag needs a shorter one.
        The stationary points and the basins do not depend on it.
    suprathermal_j : float, default 5
        `draw_map` colours an attractor above this J as a high one.
    seed : int, default 0
        The seed of the random flips and torques.
    progress : bool, default False
        Whether to show a progress bar.

    Returns
    -------
    xarray.Dataset
        The stationary points are `point_J`, `point_cos_xi`, `point_flip` and `point_kind`. The
        trajectories are `time` (years), `J`, `cos_xi` and `flip`, along the dimensions `seed` (one
        for each start) and `sample`. `end_point` is the index of the attractor that each one
        reaches, or -1, and `basin` is the same for a fine grid of starts. The attribute
        `map_class` is cyclic, semi-cyclic or non-cyclic, and `caveats` holds any caveats.

    Raises
    ------
    RadtorqueError
        If an argument is out of range, if `torques` is not a torque dataset or leaves the
        wavelength or radius open, or if one trajectory would take many minutes.

    Examples
    --------
    >>> import radtorque
    >>> torques = radtorque.compute_torques(
    ...     "shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4
    ... )
    >>> chart = radtorque.compute_map(torques, 70, starts=[(1, 0.5, 1)])
    >>> chart.attrs["map_class"], round(chart["J"].values[0, -1].item(), 1)
    ('non-cyclic', 1.4)
    """
    from radtorque.stages import maps

    case, stepping = Case(psi_deg, seed), Stepping(duration_drag_times=duration_drag_times)
    suprathermal_j = Ensemble(suprathermal_j=suprathermal_j).suprathermal_j
    seeds = SeedGrid().seeds() if starts is None else _seeds(starts)
    grain = maps.tumbling_grain(torques, None, wavelength_um, radius_um)
    table = maps.table_for_maps(
        grain, Conditions(environment or Environment(), physics or Physics()), case.psi_deg
    )
    counted = tqdm(seeds, unit="trajectory", leave=False, disable=not progress)
    result = maps.trajectory_map(table, method, counted, stepping, case.seed, suprathermal_j)
    settings = {"method": method} | asdict(case) | asdict(grain.averaging) | asdict(stepping)
    return common.delivered(result, common.record(settings))


def _seeds(starts: Any) -> list[Seed]:
    """A seed for each start and flip state. A repeated start gets a random stream of its own."""
    form = "Give each start as (J, cos ξ) or (J, cos ξ, flip state)"
    try:
        rows = [tuple(float(number) for number in start) for start in starts]
    except (TypeError, ValueError):
        raise RadtorqueError(f"The starts are {starts!r:.60}. {form}, in a list.") from None
    if not rows:
        raise RadtorqueError("The list of starts is empty. Give at least one.")
    seeds, repeats = [], Counter[tuple[float, float, int]]()
    for row in rows:
        valid = len(row) in (2, 3) and 0 < row[0] <= _HIGHEST_START and abs(row[1]) <= 1
        if not (valid and row[2:] in [(), (1,), (-1,)]):
            raise RadtorqueError(
                f"A start is {row}. {form}, with J above 0 and up to {_HIGHEST_START:g}, cos ξ "
                "from -1 to 1, and a flip state of 1 or -1."
            )
        for flip in row[2:] or (1, -1):
            place = row[0], row[1], int(flip)
            seeds.append(Seed(*place, repeats[place]))
            repeats[place] += 1
    return seeds
