"""Tabulate the averaged torques for one environment and ψ."""

from pathlib import Path

import job
from radtorque.dynamics.averaging.table import Averaging, tabulate
from radtorque.optics import torque_file
from radtorque.settings.conditions import Environment, Physics


def tabulate_averages(
    torques: Path, conditions: job.Settings, psi_deg: float, averaging: job.Settings, table: Path
) -> None:
    field = torque_file.to_field(job.load(torques, torque_file.KIND))
    environment, physics = (
        Environment(**conditions["environment"]),
        Physics(**conditions["physics"]),
    )
    job.save(tabulate(field, psi_deg, environment, physics, Averaging(**averaging)), table)


if __name__ == "__main__":
    job.run(tabulate_averages)
