"""Writing and reading results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write a result to a netCDF file, whole or not at all."""
    from radtorque.files import netcdf

    netcdf.save(result, Path(path))


def load(path: str | Path) -> xr.Dataset:
    """Read any of radtorque's netCDF files as an xarray dataset."""
    from radtorque.files import netcdf

    return netcdf.load(Path(path))
