"""Derive torque files from stored T-matrices."""

from pathlib import Path

import job
from radtorque.tmatrix import stored
from radtorque.torques import derive


def derive_torques(
    tmatrices: Path | list[Path], torques: Path | list[Path], listing: object = None
) -> None:
    """From one file to another, or from each of a list to each of another.

    `listing` is not read. As an input, it shows that the solves came to their end.
    """
    for source, result in zip(job.listed(tmatrices), job.listed(torques), strict=True):
        matrices = stored.from_dataset(job.load(source, stored.KIND))
        job.save(derive.torque_dataset(matrices), result)


if __name__ == "__main__":
    job.run(derive_torques)
