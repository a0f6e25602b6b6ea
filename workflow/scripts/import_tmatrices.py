"""Take one grain's T-matrices from a tmat.h5 file."""

import math
from pathlib import Path
from typing import Any

import job
from radtorque.errors import RadtorqueError
from radtorque.io.inputs.shapes import load_shape
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.io.tmat_h5 import exchange
from radtorque.optics import tmatrix_file
from radtorque.optics.tmatrix import TMatrixSet

_SAME_WAVELENGTH = 1e-4  # relative; a file may hold a rounded frequency


def import_tmatrices(
    source: Path, shape: Any, radius_um: float, spectrum: Any, tmatrices: Path
) -> None:
    """`spectrum` is a wavelength in µm, `isrf` or a file."""
    if isinstance(spectrum, int | float):
        matrices = _at(spectrum, exchange.read(source, load_shape(shape), radius_um), source)
    else:
        matrices = exchange.read(source, load_shape(shape), radius_um, load_spectrum(spectrum))
    job.save(tmatrix_file.to_dataset(matrices), tmatrices)


def _at(wavelength_um: float, matrices: TMatrixSet, source: Path) -> TMatrixSet:
    nearest = min(matrices.members, key=lambda member: abs(member.wavelength_um - wavelength_um))
    if not math.isclose(nearest.wavelength_um, wavelength_um, rel_tol=_SAME_WAVELENGTH):
        raise RadtorqueError(
            f"{source} has no T-matrix at {wavelength_um:g} µm; its nearest is at "
            f"{nearest.wavelength_um:g} µm. Give one of its wavelengths in light.spectra."
        )
    return TMatrixSet((nearest,))


if __name__ == "__main__":
    job.run(import_tmatrices)
