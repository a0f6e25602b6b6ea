"""Take one grain's T-matrices from a tmat.h5 file."""

from pathlib import Path
from typing import Any

import job
from radtorque.io.inputs.shapes import load_shape
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.optics import tmatrix_file
from radtorque.stages.torques import imported_tmatrices


def import_tmatrices(
    source: Path, shape: Any, radius_um: float, spectrum: Any, tmatrices: Path
) -> None:
    """`spectrum` is a wavelength in µm, `isrf` or a file."""
    light = spectrum if isinstance(spectrum, int | float) else load_spectrum(spectrum)
    matrices = imported_tmatrices(source, load_shape(shape), radius_um, light)
    job.save(tmatrix_file.to_dataset(matrices), tmatrices)


if __name__ == "__main__":
    job.run(import_tmatrices)
