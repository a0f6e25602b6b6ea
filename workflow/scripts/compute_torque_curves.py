"""Compute the paper's curves of averaged torques."""

from pathlib import Path

import job
from radtorque.optics import torque_file
from radtorque.studies.paper import torque_curves


def compute_torque_curves(torques: Path, table: Path, curves: Path) -> None:
    field = torque_file.to_field(job.load(torques, torque_file.KIND))
    job.save(torque_curves.compute(field, job.load(table, "averages")), curves)


if __name__ == "__main__":
    job.run(compute_torque_curves)
