"""Result files: netCDF with a kind, a format version and a record of how they were made.

HDF5 never opens a result's own file. So it needs no locks on that file system, and a failed write
reports its true cause.
"""

import hashlib
import json
import sys
import tempfile
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr

from radtorque import __version__
from radtorque.errors import RadtorqueError, log
from radtorque.results import atomic, layouts, packed
from radtorque.results.atomic import read_bytes
from radtorque.results.origin import FORMAT_VERSION

_LIBRARIES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "matplotlib", "miepython", "trimesh")
_COMPRESSION = ("zlib", "complevel", "shuffle")
_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def provenance(configuration: Mapping[str, Any], inputs: Iterable[Path] = ()) -> dict[str, str]:
    """The settings, input checksums, code and libraries behind a result."""
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    checksums = {str(path): hashlib.sha256(read_bytes(path)).hexdigest() for path in inputs}
    return {
        "radtorque_version": __version__,
        "source_sha256": _source_checksum(),
        "libraries": json.dumps({"python": sys.version.split()[0], **loaded}),
        "configuration": json.dumps(configuration, default=str),
        "input_sha256": json.dumps(checksums),
    }


@cache
def _source_checksum() -> str:
    package = Path(__file__).parents[1]
    files = sorted([*package.rglob("*.py"), *package.rglob("*.csv")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def save(dataset: xr.Dataset, path: Path) -> None:
    """Write a result whole, with a checksum on each array, compressed if its encoding says so."""
    dataset = packed.unnumbered(dataset)
    encoding = {
        name: {"fletcher32": True, "_FillValue": None}
        | {key: variable.encoding[key] for key in _COMPRESSION if key in variable.encoding}
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "fi" and variable.ndim and variable.size
    }
    # A file that netCDF makes in memory lacks the order of its variables, and netCDF then refuses
    # to append to it. So it is made among the temporary files, if there is room.
    try:
        with tempfile.TemporaryDirectory(prefix="radtorque-", ignore_cleanup_errors=True) as folder:
            draft = Path(folder, "draft.nc")
            dataset.to_netcdf(draft, engine="netcdf4", encoding=encoding)
            content = draft.read_bytes()
    except (OSError, RuntimeError):
        atomic.write(path, dataset.to_netcdf(engine="netcdf4", encoding=encoding))
        log.warning(
            "%s is whole, but cannot be appended to, since no temporary file could be written. "
            "Set TMPDIR to a local folder with room.",
            path,
        )
    else:
        atomic.write(path, content)


def load(path: Path, kind: str | None = None) -> xr.Dataset:
    """Read a result of this kind, ready for use; or of any kind, as it was saved."""
    content = read_bytes(path)
    if not content.startswith((_SIGNATURE[: len(content)], b"CDF")):
        raise RadtorqueError(f"{path} is not a netCDF file. Give one that radtorque made.")
    try:
        dataset = xr.load_dataset(memoryview(content), engine="netcdf4", decode_timedelta=False)
    except (OSError, RuntimeError, ValueError, KeyError, AttributeError):
        raise RadtorqueError(
            f"{path} is cut short or damaged. Delete it and compute it again."
        ) from None
    if _kind_of(dataset, str(path)) == "tmatrix":
        dataset = packed.numbered(packed.migrated(dataset))
    return checked(dataset, kind, str(path)) if kind else dataset


def checked(dataset: xr.Dataset, kind: str | None, name: str) -> xr.Dataset:
    """The dataset in its kind's own layout, if it is of this kind and of a format that we read."""
    found = _kind_of(dataset, name)
    if kind and found != kind:
        raise RadtorqueError(f"{name} is a {found} file. Give a {kind} file.")
    return layouts.restored(dataset, found, name)


def _kind_of(dataset: xr.Dataset, name: str) -> str:
    if not isinstance(dataset, xr.Dataset):
        raise RadtorqueError(f"{name} is {dataset!r:.60}. Open a file with radtorque.load first.")
    found, version = dataset.attrs.get("radtorque_kind"), dataset.attrs.get("format_version")
    if found is None or not str(version).isdigit():
        raise RadtorqueError(f"{name} was not made by radtorque. Give one of its results.")
    if int(str(version)) > FORMAT_VERSION:
        raise RadtorqueError(
            f"{name} has format version {version}, and this radtorque reads up to "
            f"{FORMAT_VERSION}. Upgrade radtorque."
        )
    return str(found)
