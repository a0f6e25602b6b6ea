"""Writing and reading results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write a result to a netCDF file, whole or not at all.

    Parameters
    ----------
    result : xarray.Dataset
        What any of radtorque's functions returned.
    path : str or pathlib.Path
        The file to write. One that exists is replaced.

    Raises
    ------
    RadtorqueError
        If the file cannot be written.

    Examples
    --------
    >>> import radtorque
    >>> torques = radtorque.compute_torques("shape1", 1.7, 0.2, wavelength_um=1.2, resolution=4)
    >>> radtorque.save(torques, "torques.nc")
    """
    from radtorque.results import netcdf

    netcdf.save(result, Path(path))


def load(path: str | Path) -> xr.Dataset:
    """Read any of radtorque's netCDF files, of this release or an earlier one.

    Parameters
    ----------
    path : str or pathlib.Path
        The file.

    Returns
    -------
    xarray.Dataset
        Its whole content, in memory. The attribute `radtorque_kind` says what it is.

    Raises
    ------
    RadtorqueError
        If the file is missing, damaged, not radtorque's, or from a later release.

    Examples
    --------
    >>> import radtorque
    >>> torques = radtorque.compute_torques("shape1", 1.7, 0.2, wavelength_um=1.2, resolution=4)
    >>> radtorque.save(torques, "torques.nc")
    >>> radtorque.load("torques.nc").attrs["radtorque_kind"]
    'torques'
    """
    from radtorque.results import netcdf

    return netcdf.load(Path(path))
