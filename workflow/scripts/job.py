"""Calls a script's function with a rule's named inputs, outputs and params.

The function is a plain one: it can be imported and called without Snakemake. Each job also writes
its arguments to its log, so a job that failed can be run again by itself, from the same folder:

    python -m pdb workflow/scripts/scatter.py results/paper/logs/tmatrices/shape1_a0.2/1.2um.log

Import this module first, since it finds the package and sets its libraries' threads.
"""

import atexit
import contextlib
import gc
import inspect
import json
import logging
import os
import shutil
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

# The rules' checksums are of this checkout's code, so that is the code to run.
_PACKAGE = Path(__file__).resolve().parents[2] / "src" / "radtorque"
sys.path.insert(0, str(_PACKAGE.parent))
for _variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # sums must not depend on the cores
    os.environ[_variable] = "1"
gc.set_threshold(50_000)  # short jobs spend their time in imports
atexit.register(gc.freeze)

import xarray as xr  # noqa: E402

from radtorque.errors import RadtorqueError, front, log, mark_as_shown, show_caveats  # noqa: E402
from radtorque.io.inputs.input_file import files_among  # noqa: E402
from radtorque.results import netcdf  # noqa: E402
from radtorque.results.origin import caveats_of  # noqa: E402
from radtorque.scattering.store import Store  # noqa: E402
from radtorque.studies.planning.receipts import Receipts, checksum  # noqa: E402

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Settings = dict[str, Any]

_MARK = "Arguments: "
_job: Settings = {"input": {}, "output": {}, "params": {}}  # the one that this process runs


def run(work: Callable[..., None]) -> None:
    """Do the job that Snakemake started this script for, or the one whose log is the argument.

    `work` gets paths as Path, or as lists of Path, and the param `store` as a Store. It gets
    `threads`, and params that end in `_sha256` and serve to trigger reruns, only if it names them.
    """
    snakemake = vars(sys.modules["__main__"]).get("snakemake")
    _job.update(_asked_by(snakemake) if snakemake else _logged(sys.argv[1:]))
    offered = {"threads": _job["threads"], **_job["params"]}
    named = inspect.signature(work).parameters
    arguments = {
        name: value
        for name, value in offered.items()
        if name in named or not (name == "threads" or name.endswith("_sha256"))
    }
    for name, path in (_job["input"] | _job["output"]).items():
        arguments[name] = Path(path) if isinstance(path, str) else listed(path)
    if "store" in arguments:
        arguments["store"] = _store(**arguments["store"])
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    if snakemake:
        _log_to(snakemake.log[0])
    # A job repeated from its log may run other code than the log states, so it gets no receipt.
    vouching = snakemake and _job["receipt"]
    with front("study"), _receipt(snakemake) if vouching else contextlib.nullcontext():
        work(**arguments)


@contextlib.contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """A hidden folder to fill, which takes this name once it is complete."""
    partial = path.with_name(f".{path.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    yield partial
    shutil.rmtree(path, ignore_errors=True)
    partial.rename(path)


def provenance() -> dict[str, str]:
    """The job's settings, and the checksums of all that it read."""
    if "provenance" not in _job:
        params = _job["params"]
        grain = params.get("grain", params)
        given = grain.get("shape"), grain.get("material"), params.get("spectrum")
        paths = [path for names in _job["input"].values() for path in listed(names)]
        files = [
            file
            for path in dict.fromkeys([*paths, *files_among(*filter(None, given))])
            for file in (sorted(path.iterdir()) if path.is_dir() else [path])
        ]
        _job["provenance"] = netcdf.provenance(params, files)
    return _job["provenance"]


def load(path: Path, kind: str | None = None) -> xr.Dataset:
    """Read a result of this kind, or of any."""
    result = netcdf.load(path, kind)
    mark_as_shown(caveats_of(result))
    return result


def save(result: xr.Dataset, path: Path) -> None:
    """Write a result, with the job's provenance, and show the caveats that are new in it."""
    show_caveats(caveats_of(result), f"{path}: ")
    netcdf.save(result.assign_attrs(provenance()), path)


def draw(paths: Iterable[Path], drawing: Callable[..., "Figure"], *results: xr.Dataset) -> None:
    """Draw results with their caveats, and write the figure under each of these names."""
    from radtorque.figures import style  # Matplotlib is slow to import

    with style.styled():
        figure = drawing(*results)
        if results[0].attrs["radtorque_kind"] != "map":  # a map has them above its legend
            style.add_cautions(figure, caveats_of(results[0]))
        for path in paths:
            style.save(figure, path, provenance())


def listed(paths: str | Path | Iterable[str | Path]) -> list[Path]:
    """One path or several, as a list."""
    return [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]


@contextlib.contextmanager
def _receipt(snakemake: Any) -> Iterator[None]:
    """Note what the work starts from, and write its receipt if it ends well."""
    receipts = Receipts(_job["receipt"]["results"])
    settings = checksum({name: _job["params"][name] for name in _job["receipt"]["recorded"]})
    inputs = [receipts.fingerprint(path) for path in snakemake.input]
    yield
    receipts.write(settings, inputs, snakemake.output)


def _store(folder: str | None, minutes: float) -> Store:
    if not folder and _job["receipt"]:
        folder = os.path.join(_job["receipt"]["results"], "store")
    return Store(Path(folder) if folder else None, 60 * minutes)


def _asked_by(snakemake: Any) -> Settings:
    def paths(files: Any) -> Settings:
        return {key: one if isinstance(one, str) else list(one) for key, one in files.items()}

    params = dict(snakemake.params.items())
    return {
        "receipt": params.pop("receipt", None),  # a rule derived by `use rule ... with` has none
        "input": paths(snakemake.input),
        "output": paths(snakemake.output),
        "params": params,
        "threads": snakemake.threads,
    }


def _logged(words: list[str]) -> Settings:
    text = Path(words[0]).read_text() if len(words) == 1 and os.path.isfile(words[0]) else ""
    lines = [line for line in text.splitlines() if line.startswith(_MARK)]
    if not lines:
        sys.exit("Error: give the log of one of this script's jobs, from results/<study>/logs/.")
    return json.loads(lines[-1].removeprefix(_MARK))


def _log_to(name: str) -> None:
    """Send all that is printed to the log, and warnings and errors to the console as well."""
    console = os.fdopen(os.dup(2), "w")
    file = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
    os.dup2(file, 1)
    os.dup2(file, 2)
    notices = logging.StreamHandler(console)
    notices.setLevel(logging.WARNING)
    # What the readers have to say was shown when the study was planned.
    notices.addFilter(
        lambda record: not Path(record.pathname).is_relative_to(_PACKAGE / "io" / "inputs")
    )
    log.addHandler(notices)

    def report(kind: type[BaseException], error: BaseException, _: object) -> None:
        """The reason goes to the console first, since the disk may be too full for the log."""
        expected = issubclass(kind, RadtorqueError | OSError | MemoryError)
        said = str(error) or "out of memory"
        reason = f"Error: {said}" if expected else f"{kind.__name__}: {error}"
        print(reason, file=console, flush=True)
        whole = reason + "\n" if expected else "".join(traceback.format_exception(error))
        os.write(2, whole.encode())

    def terminated(*_: object) -> None:
        os.write(2, b"Stopped by SIGTERM: the job was cancelled, or ran out of time.\n")
        os._exit(128 + signal.SIGTERM)

    sys.excepthook = report
    signal.signal(signal.SIGTERM, terminated)
    os.write(2, f"{_MARK}{json.dumps(_job, default=str)}\n".encode())
