"""What the public functions do with their arguments and their results."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from radtorque.errors import RadtorqueError, show_caveats
from radtorque.numerics import machine
from radtorque.results.origin import caveats_of
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Store
from radtorque.settings.dynamics import Case

if TYPE_CHECKING:
    import xarray as xr

Record = dict[str, str]  # the attributes that say how a result was made


def record(
    settings: Mapping[str, Any], files: Iterable[Path] = (), earlier: Mapping[Any, Any] = {}
) -> Record:
    """The provenance of a step, with the settings and files of an `earlier` one."""
    from radtorque.results import netcdf

    found = netcdf.provenance(settings, files)
    for key in ("configuration", "input_sha256"):
        found[key] = json.dumps(json.loads(earlier.get(key, "{}")) | json.loads(found[key]))
    return found


def delivered(result: xr.Dataset, provenance: Mapping[str, Any]) -> xr.Dataset:
    """The result with its provenance, once the user has been told its caveats."""
    show_caveats(caveats_of(result))
    return result.assign_attrs(provenance)


def resources(
    threads: int | None,
    progress: bool,
    store: str | Path | None,
    checkpoint_folder: str | Path | None,
) -> Resources:
    """From the arguments of those names. A checkpoint folder serves as a store."""
    folder = checkpoint_folder if store is None else store
    kept = Store(None if folder is None else Path(folder).expanduser())
    return Resources(machine.usable_threads(threads), progress, kept, _import_file_libraries)


def _import_file_libraries() -> None:
    """They take half a second, which one thread can spend while the others solve."""
    import netCDF4  # noqa: F401
    import xarray  # noqa: F401


def numbers(given: Any, name: str) -> list[float]:
    """One number or several, as a list."""
    try:
        values = np.ravel(np.array(given, float)).tolist()
    except (TypeError, ValueError):
        raise RadtorqueError(
            f"The {name} are {given!r}. Give a number, or a list of numbers."
        ) from None
    if not values:
        raise RadtorqueError(f"The list of {name} is empty. Give at least one.")
    return values


def angles(psi_deg: Any) -> list[float]:
    """The angles ψ that are asked for, each once and rising. None asks for the mean alone."""
    return (
        []
        if psi_deg is None
        else sorted({Case(psi).psi_deg for psi in numbers(psi_deg, "angles ψ")})
    )


def result_from(given: xr.Dataset | str | Path, kind: str | None, name: str) -> xr.Dataset:
    """A result that is given itself, or as its file. Messages call a dataset `name`."""
    from radtorque.results import netcdf

    if isinstance(given, str | Path):
        return netcdf.checked(netcdf.load(Path(given)), kind, str(given))
    return netcdf.checked(given, kind, name)


def listed(given: Any) -> Sequence[Any]:
    """One thing or several, as a sequence."""
    return given if isinstance(given, list | tuple) else [given]
