"""Maps with the isotropic torque left out of the positive flip state.

We infer that the paper's Figs. 14-16 were computed so (docs/comparison.md).
"""

import json

import xarray as xr

from radtorque.dynamics import maps, trajectories
from radtorque.dynamics.starts import SUPRATHERMAL_J, SeedGrid, Stepping


def with_omission(table: xr.Dataset) -> xr.Dataset:
    """The same table with `omit_isotropic_in_positive_state` on. No average depends on it."""
    physics = json.loads(table.attrs["physics"]) | {"omit_isotropic_in_positive_state": True}
    return table.assign_attrs(physics=json.dumps(physics))


def spin_map(
    table: xr.Dataset,
    method: str,
    grid: SeedGrid,
    stepping: Stepping,
    study_seed: int,
    suprathermal_j: float = SUPRATHERMAL_J,
) -> xr.Dataset:
    """The whole map, from the study's own table of averages."""
    table = with_omission(table)
    batch = trajectories.run(table, method, grid.seeds(), stepping, study_seed)
    return maps.collect(table, [batch], suprathermal_j)
