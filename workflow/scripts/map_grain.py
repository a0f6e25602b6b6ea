"""Make all of one grain's maps."""

import itertools
from pathlib import Path

import job
from radtorque.dynamics import maps as mapping
from radtorque.dynamics import trajectories
from radtorque.dynamics.averaging.table import Averaging, tabulate, thermal_averages
from radtorque.dynamics.starts import SeedGrid, Stepping
from radtorque.optics import torque_file
from radtorque.settings.conditions import Environment, Physics


def map_grain(
    torques: Path,
    conditions: list[job.Settings],
    psi_deg: list[float],
    averaging: job.Settings,
    starts: dict[str, job.Settings],
    stepping: job.Settings,
    seed: int,
    suprathermal_j: float,
    maps: list[Path],
    tables: list[Path],
) -> None:
    """`maps` go by environment, then ψ, then method. `tables` may be empty."""
    field = torque_file.to_field(job.load(torques, torque_file.KIND))
    table_size = Averaging(**averaging)
    shared = thermal_averages(field, table_size)
    map_paths = iter(maps)
    for number, (sections, psi) in enumerate(itertools.product(conditions, psi_deg)):
        environment, physics = (
            Environment(**sections["environment"]),
            Physics(**sections["physics"]),
        )
        table = tabulate(field, psi, environment, physics, table_size, shared)
        if tables:
            job.save(table, tables[number])
        for method, grid in starts.items():
            seeds = SeedGrid(**grid).seeds()
            batch = trajectories.run(table, method, seeds, Stepping(**stepping), seed)
            job.save(mapping.assemble(table, [batch], suprathermal_j), next(map_paths))


if __name__ == "__main__":
    job.run(map_grain)
