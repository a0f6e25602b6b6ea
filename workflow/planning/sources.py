"""Checksums of the code and files that a job depends on. They are among its parameters, so an edit
reruns exactly the jobs that import or read what changed."""

import hashlib
import re
from functools import cache
from pathlib import Path

from planning.configuration import ROOT

SOURCE = ROOT / "src"
SCRIPTS = ROOT / "workflow" / "scripts"

_IMPORT = re.compile(r"^\s*from (radtorque[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DATA = {
    "materials.py": "radtorque/data/silicate.csv",
    "style.py": "radtorque/figures/radtorque.mplstyle",
}


def module_file(name: str) -> Path:
    """Where a module of the package would be."""
    return SOURCE.joinpath(*name.split(".")).with_suffix(".py")


@cache
def _imported_by(file: Path) -> list[Path]:
    if file.suffix != ".py":
        return []
    names = [
        name
        for module, members in _IMPORT.findall(file.read_text(encoding="utf-8"))
        for name in (module, *(f"{module}.{member}" for member in re.findall(r"\w+", members)))
    ]
    data = [SOURCE / _DATA[file.name]] if file.name in _DATA else []
    return [path for path in map(module_file, names) if path.name in _listing(path.parent)] + data


@cache
def _listing(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir()} if folder.is_dir() else set()


def closure(*files: Path) -> set[Path]:
    """These files, and all of the package that they import, directly or not."""
    found, waiting = set(), list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _imported_by(file)
    return found


@cache
def file_checksum(path: Path) -> str:
    """SHA-256."""
    return hashlib.sha256(path.read_bytes()).hexdigest()


@cache
def code_checksum(script: str, *modules: str) -> str:
    """Of a script, with any modules that it imports by name."""
    files = closure(SCRIPTS / f"{script}.py", SCRIPTS / "job.py", *map(module_file, modules))
    return hashlib.sha256("".join(sorted(map(file_checksum, files))).encode()).hexdigest()
