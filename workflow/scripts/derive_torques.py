"""Derive a torque file from stored T-matrices."""

from pathlib import Path

import job
from radtorque.tmatrix import stored
from radtorque.torques import derive


def derive_torques(tmatrices: Path, torques: Path) -> None:
    job.save(derive.torque_dataset(stored.from_dataset(job.load(tmatrices, stored.KIND))), torques)


if __name__ == "__main__":
    job.run(derive_torques)
