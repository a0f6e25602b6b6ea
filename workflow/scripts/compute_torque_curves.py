"""Compute the paper's curves of averaged torques."""

from pathlib import Path

import job
from radtorque.dynamics.table import AveragedTorques
from radtorque.stages.torques import field_in
from radtorque.studies.paper import torque_curves


def compute_torque_curves(torques: Path, table: Path, curves: Path) -> None:
    averages = AveragedTorques.from_dataset(job.load(table, "averages"))
    job.save(torque_curves.compute(field_in(job.load(torques)), averages), curves)


if __name__ == "__main__":
    job.run(compute_torque_curves)
