"""Solve for one grain's T-matrices."""

from pathlib import Path
from typing import Any

import job
from radtorque import machine
from radtorque.dipoles.checkpoints import Checkpoints
from radtorque.dipoles.response import Resources
from radtorque.inputs.grains import load_grain
from radtorque.inputs.spectra import load_spectrum
from radtorque.scattering import stage
from radtorque.scattering.settings import Solver
from radtorque.tmatrix import stored


def scatter(
    grain: job.Settings,
    spectrum: Any,
    solver: job.Settings,
    tmatrices: Path,
    checkpoint_minutes: float = 2,
    threads: int = 1,
    code_sha256: str = "",
) -> None:
    """`spectrum` is a wavelength in µm, `isrf` or a file. Other code's checkpoints are not used."""
    checkpoints = Checkpoints(Path(f"{tmatrices}.checkpoint"), 60 * checkpoint_minutes, code_sha256)
    resources = Resources(machine.usable_threads(threads), True, checkpoints)
    light = [spectrum] if isinstance(spectrum, int | float) else load_spectrum(spectrum)
    solved = stage.solve(load_grain(**grain), light, Solver(**solver), resources)
    job.save(stored.to_dataset(solved), tmatrices)
    checkpoints.clear()


if __name__ == "__main__":
    job.run(scatter)
