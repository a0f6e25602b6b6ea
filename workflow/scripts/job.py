"""What every script shares. Import it first: it opens the rule's log and finds the package."""

import atexit
import gc
import json
import logging
import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType
from typing import Any

snakemake: Any = sys.modules["__main__"].snakemake
settings: dict[str, Any] = json.loads(snakemake.params.settings)
inputs, outputs = snakemake.input, snakemake.output

# The checksums in `settings` are of this checkout's code, so that is the code to run.
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src"))
for _variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # sums must not depend on the cores
    os.environ[_variable] = "1"

_console = os.fdopen(os.dup(2), "w")
_log = os.open(snakemake.log[0], os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
os.dup2(_log, 1)
os.dup2(_log, 2)
logging.basicConfig(format="%(message)s")
logging.getLogger("radtorque").setLevel(logging.INFO)
_notices = logging.StreamHandler(_console)
_notices.setLevel(logging.WARNING)
logging.getLogger("radtorque").addHandler(_notices)


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """The reason goes to the console first, since the disk may be too full for the log."""
    expected = kind.__name__ == "RadtorqueError" or issubclass(kind, OSError | MemoryError)
    reason = f"Error: {error or 'out of memory'}" if expected else f"{kind.__name__}: {error}"
    print(reason, file=_console, flush=True)
    os.write(
        2, (reason + "\n" if expected else "".join(traceback.format_exception(error))).encode()
    )


def _terminated(*_: object) -> None:
    os.write(2, b"Stopped by SIGTERM: the job was cancelled, or ran out of time.\n")
    os._exit(128 + signal.SIGTERM)


gc.set_threshold(50_000)  # as in the command line: short jobs spend their time in imports
atexit.register(gc.freeze)
sys.excepthook = _report
signal.signal(signal.SIGTERM, _terminated)

import xarray as xr  # noqa: E402

from radtorque.files import netcdf  # noqa: E402


def load(name: str, kind: str | None = None) -> xr.Dataset:
    """One of the rule's inputs."""
    return netcdf.load(Path(name), kind)


def provenance() -> dict[str, str]:
    """The rule's settings, and the checksums of all that it read."""
    files = [Path(name) for name in dict.fromkeys([*inputs, *settings.get("files", ())])]
    return netcdf.provenance(
        settings,
        [file for path in files for file in (sorted(path.iterdir()) if path.is_dir() else [path])],
    )


def save(result: xr.Dataset, name: str | None = None) -> None:
    """Write a result, by default to the rule's first output."""
    netcdf.save(result.assign_attrs(provenance()), Path(name or outputs[0]))
