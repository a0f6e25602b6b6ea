"""Solve for one grain's T-matrices."""

from pathlib import Path
from typing import Any

import job
from radtorque.io.inputs.grains import load_grain
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.numerics import machine
from radtorque.optics import tmatrix_file
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Store
from radtorque.settings.solving import Solver
from radtorque.stages.solve import solve


def scatter(
    grain: job.Settings,
    spectrum: Any,
    solver: job.Settings,
    tmatrices: Path,
    store: Store | None = None,
    threads: int = 1,
) -> None:
    """`spectrum` is a wavelength in µm, `isrf` or a file."""
    resources = Resources(machine.usable_threads(threads), True, store or Store())
    light = [spectrum] if isinstance(spectrum, int | float) else load_spectrum(spectrum)
    solved = solve(load_grain(**grain), light, Solver(**solver), resources)
    job.save(tmatrix_file.to_dataset(solved), tmatrices)


if __name__ == "__main__":
    job.run(scatter)
