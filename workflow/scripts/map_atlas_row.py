"""Make one grain's maps for the atlas."""

from pathlib import Path

import job
from radtorque.dynamics import maps, trajectories
from radtorque.dynamics.averaging.table import Averaging, tabulate, thermal_averages
from radtorque.dynamics.starts import SeedGrid, Stepping
from radtorque.optics import torque_file
from radtorque.settings.conditions import Environment, Physics


def map_atlas_row(
    torques: Path,
    conditions: job.Settings,
    psi_deg: list[float],
    averaging: job.Settings,
    starts: job.Settings,
    stepping: job.Settings,
    seed: int,
    suprathermal_j: float,
    spin_maps: list[Path],
) -> None:
    field, settings = torque_file.to_field(job.load(torques, "torques")), Averaging(**averaging)
    environment = Environment(**conditions["environment"])
    physics = Physics(**conditions["physics"])
    averages, seeds = thermal_averages(field, settings), SeedGrid(**starts).seeds()
    for psi, spin_map in zip(psi_deg, spin_maps, strict=True):
        table = tabulate(field, psi, environment, physics, settings, averages)
        batch = trajectories.run(table, "flips", seeds, Stepping(**stepping), seed)
        job.save(maps.collect(table, [batch], suprathermal_j), spin_map)


if __name__ == "__main__":
    job.run(map_atlas_row)
