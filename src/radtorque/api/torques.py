"""From a grain to its torques."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from radtorque import machine
from radtorque.dipoles.checkpoints import Checkpoints
from radtorque.errors import RadtorqueError, log
from radtorque.inputs.grains import MaterialSpec, load_grain
from radtorque.inputs.spectra import load_spectrum
from radtorque.scattering import refinement
from radtorque.scattering.settings import Solver

if TYPE_CHECKING:
    import xarray as xr

_LOOSEST_ACCURACY = 0.5


def compute_torques(
    shape: str | Path,
    material: MaterialSpec | Sequence[MaterialSpec],
    radius_um: float,
    *,
    wavelength_um: float | Sequence[float] | None = None,
    spectrum: str | Path | None = None,
    resolution: int | None = None,
    accuracy: float | None = None,
    tolerance: float = Solver.tolerance,
    max_iterations: int = Solver.max_iterations,
    threads: int | None = None,
    progress: bool = False,
    checkpoint_folder: str | Path | None = None,
) -> xr.Dataset:
    """A grain's torque efficiencies, at some wavelengths or averaged over a spectrum.

    The lattice has `resolution` dipoles along a block's edge. Without that it is refined until its
    error is under `accuracy` (by default 0.02) times the largest torque; but a file of dipoles is
    used as it is, where no accuracy is stated and the wavelengths allow. `tolerance` is the same
    measure for the solve on one lattice. A long solve resumes from `checkpoint_folder`.
    """
    if (wavelength_um is None) == (spectrum is None):
        raise RadtorqueError("Give either wavelengths or a spectrum.")
    if accuracy is not None and accuracy > _LOOSEST_ACCURACY:
        raise RadtorqueError(
            f"The accuracy is {accuracy}. Give a fraction such as 0.02, up to {_LOOSEST_ACCURACY}."
        )
    grain = load_grain(shape, material, radius_um)
    light = None if spectrum is None else load_spectrum(spectrum)
    wavelengths = np.ravel([] if wavelength_um is None else wavelength_um).astype(float).tolist()
    if not (light or wavelengths):
        raise RadtorqueError("The list of wavelengths is empty. Give at least one.")
    if resolution is None and accuracy is None and (own := grain.shape.own_resolution):
        shortest = float(light.breaks[0]) if light else min(wavelengths)
        if refinement.phase_step(grain, shortest, own) <= 1:
            resolution = own
            log.info(
                "Using the file's own lattice. State an accuracy to refine it and estimate its "
                "error."
            )
    solver = Solver(
        resolution,
        Solver.accuracy if accuracy is None else accuracy,
        tolerance,
        max_iterations=max_iterations,
    )

    from radtorque.dipoles.response import Resources
    from radtorque.scattering import stage

    checkpoints = Checkpoints(None if checkpoint_folder is None else Path(checkpoint_folder))
    resources = Resources(
        machine.usable_threads(threads), progress, checkpoints, _import_file_libraries
    )
    if light:
        fields = [stage.over_spectrum(grain, light, solver, resources)]
    else:
        fields = stage.at_wavelengths(grain, wavelengths, solver, resources)

    from radtorque.files import netcdf
    from radtorque.torques import torque_file

    specs = [shape, *(material if isinstance(material, list | tuple) else [material]), spectrum]
    settings = {
        "shape": shape,
        "material": material,
        "radius_um": radius_um,
        "wavelength_um": wavelengths,
        "spectrum": spectrum,
        **vars(solver),
    }
    files = [Path(str(spec)) for spec in specs if Path(str(spec)).is_file()]
    return torque_file.from_fields(fields).assign_attrs(netcdf.provenance(settings, files))


def _import_file_libraries() -> None:
    """They take half a second, which one thread can spend while the others solve."""
    for name in ("xarray", "netCDF4"):
        importlib.import_module(name)
