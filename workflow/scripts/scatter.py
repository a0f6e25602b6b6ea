"""Solve for one grain's T-matrices."""

import hashlib
import json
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

SOLVE_KEY = "solve_sha256"  # the attribute that holds `solve_key`


def scatter(
    grain: job.Settings,
    spectrum: Any,
    solver: job.Settings,
    tmatrices: Path,
    store: Path | None = None,
    checkpoint_minutes: float = 2,
    threads: int = 1,
    code_sha256: str = "",
    content_sha256: job.Settings | None = None,
) -> None:
    """`spectrum` is a wavelength in µm, `isrf` or a file. Other code's checkpoints are not used."""
    kept = Store(store, 60 * checkpoint_minutes)
    resources = Resources(machine.usable_threads(threads), True, kept)
    light = [spectrum] if isinstance(spectrum, int | float) else load_spectrum(spectrum)
    solved = solve(load_grain(**grain), light, Solver(**solver), resources)
    key = solve_key(content_sha256, solver, code_sha256)
    job.save(tmatrix_file.to_dataset(solved).assign_attrs({SOLVE_KEY: key}), tmatrices)


def solve_key(content: job.Settings | None, solver: job.Settings, code_sha256: str) -> str:
    """A checksum of all that a solve depends on."""
    text = json.dumps([content, solver, code_sha256], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


if __name__ == "__main__":
    job.run(scatter)
