"""A user's request for a grain's T-matrices, shared by every function that solves for them."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from radtorque.errors import RadtorqueError, log
from radtorque.grain.light.spectra import Spectrum
from radtorque.grain.particle import Particle
from radtorque.io.inputs.grains import MaterialSpec, load_grain
from radtorque.io.inputs.input_file import Spec, as_setting, files_among
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.numerics import machine
from radtorque.scattering import refinement
from radtorque.scattering.costs import Light
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    from radtorque.optics.tmatrix import TMatrixSet
    from radtorque.scattering.lattices import Measure

_LOOSEST_ACCURACY = 0.5


@dataclass(frozen=True)
class Request:
    """The arguments of `radtorque.compute_torques`, which describes them."""

    shape: Spec
    material: MaterialSpec | Sequence[MaterialSpec]
    radius_um: float
    wavelength_um: float | Sequence[float] | None = None
    spectrum: Spec | None = None
    resolution: int | None = None
    accuracy: float | None = None
    tolerance: float = Solver.tolerance
    max_iterations: int = Solver.max_iterations
    surface: str = Solver.surface
    threads: int | None = None
    progress: bool = False
    checkpoint_folder: str | Path | None = None

    @cached_property
    def grain(self) -> Particle:
        """The grain, read once."""
        light = self._light
        shown = [light.mean_wavelength] if isinstance(light, Spectrum) else light
        return load_grain(self.shape, self.material, self.radius_um, shown)

    def solve(self, measure: Measure | None = None) -> tuple[TMatrixSet, dict[str, str]]:
        """The T-matrices, and the attributes that record how they were made."""
        light, grain = self._light, self.grain
        solver = self._solver(grain, light)

        # The solver is slow to import, so a mistake in the request is reported first.
        from radtorque.scattering import stage
        from radtorque.scattering.dipoles.checkpoints import Checkpoints
        from radtorque.scattering.dipoles.response import Resources

        folder = None if self.checkpoint_folder is None else Path(self.checkpoint_folder)
        threads = machine.usable_threads(self.threads)
        resources = Resources(threads, self.progress, Checkpoints(folder), _import_file_libraries)
        matrices = stage.solve(grain, light, solver, resources, measure)

        from radtorque.results import netcdf

        settings = {
            "shape": as_setting(self.shape),
            "material": as_setting(self.material),
            "radius_um": self.radius_um,
            "wavelength_um": [] if isinstance(light, Spectrum) else light,
            "spectrum": as_setting(self.spectrum),
            **vars(solver),
        }
        files = files_among(self.shape, self.material, self.spectrum)
        return matrices, netcdf.provenance(settings, files)

    @cached_property
    def _light(self) -> Light:
        if (self.wavelength_um is None) == (self.spectrum is None):
            raise RadtorqueError("Give either wavelengths or a spectrum.")
        if self.spectrum is not None:
            return load_spectrum(self.spectrum)
        if not (wavelengths := np.ravel(np.array(self.wavelength_um, float)).tolist()):
            raise RadtorqueError("The list of wavelengths is empty. Give at least one.")
        return wavelengths

    def _solver(self, grain: Particle, light: Light) -> Solver:
        resolution, accuracy = self.resolution, self.accuracy
        if accuracy is not None and accuracy > _LOOSEST_ACCURACY:
            raise RadtorqueError(
                f"The accuracy is {accuracy}. Give a fraction such as 0.02, up to "
                f"{_LOOSEST_ACCURACY}."
            )
        if resolution is None and accuracy is None and (own := grain.shape.own_resolution):
            shortest = float(light.breaks[0]) if isinstance(light, Spectrum) else min(light)
            if refinement.phase_step(grain, shortest, own) <= 1:
                resolution = own
                log.info(
                    "Using the file's own lattice. State an accuracy to refine it and estimate "
                    "its error."
                )
        return Solver(
            resolution,
            Solver.accuracy if accuracy is None else accuracy,
            self.tolerance,
            max_iterations=self.max_iterations,
            surface=self.surface,
        )


def _import_file_libraries() -> None:
    """They take half a second, which one thread can spend while the others solve."""
    for name in ("xarray", "netCDF4"):
        importlib.import_module(name)
