"""To torques: from T-matrices, ours or another code's, or from DDSCAT's orientations."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from radtorque.errors import RadtorqueError
from radtorque.grain.light import panels
from radtorque.grain.light.spectra import Spectrum
from radtorque.grain.shapes import Shape
from radtorque.optics import spectral_average, torque_fields
from radtorque.optics.tmatrix import TMatrixSet
from radtorque.optics.torque_field import TorqueField
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    import xarray as xr

_SAME_WAVELENGTH = 1e-4  # relative; a file may hold a rounded frequency


def from_tmatrices(matrices: TMatrixSet, threads: int = 1) -> xr.Dataset:
    """The torque file: at each wavelength or, for a spectrum, their average."""
    fields = torque_fields.fields(matrices, threads)
    from radtorque.optics import torque_file  # xarray is slow to import, and solves need none

    return torque_file.from_fields(fields)


def field_in(
    torques: xr.Dataset, wavelength_um: float | None = None, radius_um: float | None = None
) -> TorqueField:
    """The field that the later stages take. A choice is needed where the file has several."""
    from radtorque.optics import torque_file
    from radtorque.results import netcdf

    checked = netcdf.checked(torques, torque_file.KIND, "The dataset")
    return torque_file.to_field(checked, wavelength_um, radius_um)


def imported_tmatrices(
    path: Path, shape: Shape, radius_um: float, light: Spectrum | float | None = None
) -> TMatrixSet:
    """Those of a tmat.h5 file: all of them, weighted for a spectrum, or that of one wavelength."""
    from radtorque.io.tmat_h5 import exchange  # h5py is slow to import

    matrices = exchange.read(path, shape, radius_um, light if isinstance(light, Spectrum) else None)
    if light is None:
        return matrices
    if isinstance(light, Spectrum):
        error = torque_fields.fields(matrices)[0].errors.relative_error or 0
        caveat = (
            f"The average over {light.name} may be wrong by {error:.1%} of the largest torque. "
            f"More wavelengths in {path}, over a wider range, would lower that."
        )
        return replace(
            matrices, origin=matrices.origin.noting(*[caveat] * (error > Solver.accuracy))
        )
    nearest = min(matrices.members, key=lambda member: abs(member.wavelength_um - light))
    if not math.isclose(nearest.wavelength_um, light, rel_tol=_SAME_WAVELENGTH):
        raise RadtorqueError(
            f"{path} has no T-matrix at {light:g} µm; its nearest is at "
            f"{nearest.wavelength_um:g} µm. Give one of its wavelengths in light.spectra."
        )
    return replace(matrices, members=(nearest,))


def over_fixed_nodes(
    nodes: list[xr.Dataset], spectrum: Spectrum, accuracy: float, effort: float
) -> xr.Dataset:
    """The average of DDSCAT's torques, whose wavelengths `panels.plan` fixed beforehand."""
    from radtorque.optics import torque_file

    fields = [field_in(node) for node in nodes]
    rule = panels.plan(spectrum, fields[0].radius_um, accuracy / effort)
    mean = spectral_average.average(rule, fields)
    if (error := mean.errors.relative_error or 0) > accuracy:
        raise RadtorqueError(
            f"The spectral average did not converge: its estimated error is {error:.1%} of the "
            f"largest torque, and {accuracy:.1%} was asked for. Double scattering.spectrum_effort."
        )
    origin = mean.origin.noting(spectrum_sha256=spectrum.sha256)
    return torque_file.from_fields([replace(mean, origin=origin)])
