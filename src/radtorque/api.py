"""The public functions. Results are xarray datasets, described in docs/outputs.md.

Each imports its own stage, so that a command pays only for the libraries that it uses.
"""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from tqdm import tqdm

from radtorque import machine
from radtorque.dynamics.settings import SeedGrid, Stepping
from radtorque.errors import RadtorqueError, log
from radtorque.grain.grain import Grain, MaterialSpec
from radtorque.light.spectra import load_spectrum
from radtorque.rotation.conditions import Environment, Physics
from radtorque.scattering import refinement
from radtorque.scattering.checkpoints import Checkpoints
from radtorque.scattering.settings import Solver

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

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
    grain = Grain.load(shape, material, radius_um)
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

    from radtorque.scattering import torques  # these load the compiler
    from radtorque.scattering.tmatrix import Resources

    checkpoints = Checkpoints(None if checkpoint_folder is None else Path(checkpoint_folder))
    resources = Resources(
        machine.usable_threads(threads), progress, checkpoints, _import_file_libraries
    )
    if light:
        fields = [torques.over_spectrum(grain, light, solver, resources)]
    else:
        fields = torques.at_wavelengths(grain, wavelengths, solver, resources)

    from radtorque.files import netcdf
    from radtorque.scattering import torque_file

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


def compute_map(
    torques: xr.Dataset,
    psi_deg: float,
    *,
    method: str = "flips",
    environment: Environment | None = None,
    physics: Physics | None = None,
    wavelength_um: float | None = None,
    radius_um: float | None = None,
    duration_drag_times: float = Stepping.duration_drag_times,
    seed: int = 0,
    progress: bool = False,
) -> xr.Dataset:
    """The trajectory map and stationary points, with the light at `psi_deg` to the magnetic field.

    `method` is flips, no_flips or paper2. `wavelength_um` and `radius_um` choose among several in
    `torques`. The environment and the physics are the paper's unless given. Light far stronger
    than the drag needs a shorter `duration_drag_times`; the stationary points do not depend on it.
    """
    from radtorque.averaging.table import Averaging, tabulate
    from radtorque.dynamics import maps, trajectories
    from radtorque.files import netcdf
    from radtorque.scattering import torque_file

    if not (isinstance(seed, int | np.integer) and seed >= 0):
        raise RadtorqueError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    if not 0 < duration_drag_times < np.inf:
        raise RadtorqueError(f"The duration is {duration_drag_times}. Give a number above 0.")
    stepping = Stepping(duration_drag_times=duration_drag_times)
    field = torque_file.to_field(
        netcdf.checked(torques, torque_file.KIND, "The dataset"), wavelength_um, radius_um
    )
    torque_file.report_coarse_fit(field)
    table = tabulate(
        field, psi_deg, environment or Environment(), physics or Physics(), Averaging()
    )
    seeds = tqdm(SeedGrid().seeds(), unit="trajectory", leave=False, disable=not progress)
    chart = maps.assemble(table, [trajectories.run(table, method, seeds, stepping, seed)])
    settings = {
        "psi_deg": psi_deg,
        "method": method,
        "seed": seed,
        **vars(Averaging()),
        **vars(stepping),
    }
    return chart.assign_attrs(netcdf.provenance(settings))


def draw_map(chart: xr.Dataset, path: str | Path | None = None) -> Figure:
    """The map as a Matplotlib figure, also saved to `path` (.pdf, .png or .svg) if given."""
    from radtorque.figures import maps, style
    from radtorque.files import netcdf

    with style.styled():
        figure = maps.titled(netcdf.checked(chart, "map", "The dataset"))
        if path is not None:
            style.save(
                figure, Path(path), {name: str(value) for name, value in chart.attrs.items()}
            )
    return figure


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write a result to a netCDF file, whole or not at all."""
    from radtorque.files import netcdf

    netcdf.save(result, Path(path))


def load(path: str | Path) -> xr.Dataset:
    """Read any of radtorque's netCDF files as an xarray dataset."""
    from radtorque.files import netcdf

    return netcdf.load(Path(path))
