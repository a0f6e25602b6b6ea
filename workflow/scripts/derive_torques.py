"""Derive torque files from stored T-matrices."""

from pathlib import Path

import job
from radtorque.optics import tmatrix_file
from radtorque.stages.torques import from_tmatrices


def derive_torques(tmatrices: Path | list[Path], torques: Path | list[Path]) -> None:
    """From one file to another, or from each of a list to each of another."""
    for source, result in zip(job.listed(tmatrices), job.listed(torques), strict=True):
        matrices = tmatrix_file.from_dataset(job.load(source, tmatrix_file.KIND))
        job.save(from_tmatrices(matrices), result)


if __name__ == "__main__":
    job.run(derive_torques)
