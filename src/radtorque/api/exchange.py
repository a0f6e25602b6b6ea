"""From another code's T-matrix to torques."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from radtorque.errors import log
from radtorque.io.inputs.input_file import Spec, as_setting, files_among
from radtorque.io.inputs.shapes import load_shape
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.io.tmat_h5 import exchange
from radtorque.numerics import machine
from radtorque.optics.torque_fields import torque_dataset
from radtorque.results import netcdf
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    import xarray as xr


def import_tmatrix(
    path: str | Path,
    shape: Spec,
    radius_um: float,
    *,
    spectrum: Spec | None = None,
    threads: int | None = None,
) -> xr.Dataset:
    """Compute a grain's torques from a T-matrix in the ``tmat.h5`` format.

    Parameters
    ----------
    path : str or Path
        The file. Its matrices must be in vacuum. Unless it says how its grain lies, they must be
        about the shape's centroid and in its own axes.
    shape : str or Path
        A built-in shape or a shape file. It gives the principal axes and the moments of inertia.
    radius_um : float
        The radius of the sphere of equal volume, in µm.
    spectrum : str or Path, optional
        ``"isrf"`` or a table, to average over. By default each of the file's wavelengths is kept.
    threads : int, optional
        By default, every core that is available.

    Returns
    -------
    xarray.Dataset
        Torques, as from `compute_torques`. Their error estimate covers the end of the multipole
        series and the spectral average, but not the error of the code that made the file.

    Raises
    ------
    RadtorqueError
        If the file is damaged or cut short, is not in vacuum, has several centres, describes
        another shape or radius, or does not cover the spectrum.

    Examples
    --------
    >>> torques = radtorque.import_tmatrix("chain4.tmat.h5", "chain4.targ", 0.15)  # doctest: +SKIP
    >>> radtorque.compute_map(torques, psi_deg=70)  # doctest: +SKIP
    """
    light = None if spectrum is None else load_spectrum(spectrum)
    matrices = exchange.read(Path(path), load_shape(shape), radius_um, light)
    torques = torque_dataset(matrices, machine.usable_threads(threads))
    if light and (error := torques["relative_error"].item()) > Solver.accuracy:
        log.warning(
            "The average over %s may be wrong by %.1f%% of the largest torque. More wavelengths "
            "in %s, over a wider range, would lower that.",
            light.name,
            100 * error,
            path,
        )
    settings = {
        "tmatrix": path,
        "shape": as_setting(shape),
        "radius_um": radius_um,
        "spectrum": as_setting(spectrum),
    }
    files = files_among(path, shape, spectrum)
    return torques.assign_attrs(netcdf.provenance(settings, files))
