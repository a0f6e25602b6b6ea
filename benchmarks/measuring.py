"""Whole-process time and memory."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    megabytes: float


# A child inherits its parent's peak memory, so a bare Python starts the command and reports on it.
_WATCHER = """
import os, sys, time
began = time.perf_counter()
to_log = [(os.POSIX_SPAWN_DUP2, 2, 1)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=to_log)
_, status, usage = os.wait4(child, 0)
print(status, time.perf_counter() - began, usage.ru_maxrss / 1024)
"""


def measure(command: Sequence[object], folder: Path, threads: int = 1) -> Usage:
    """Run a command once. What it prints goes to printed.txt."""
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    watched = [sys.executable, "-S", "-c", _WATCHER, *map(str, command)]
    with open(folder / "printed.txt", "w") as log:
        report = subprocess.check_output(watched, cwd=folder, stderr=log, env=environment)
    status, seconds, megabytes = map(float, report.split())
    if status:
        sys.exit(f"Error: {command[0]} failed:\n{(folder / 'printed.txt').read_text()[-1000:]}")
    return Usage(seconds, megabytes)


def median(usages: Sequence[Usage]) -> Usage:
    """The run of middle length."""
    return sorted(usages)[len(usages) // 2]


def torques_command(
    wavelength: float, resolution: int, threads: int = 1, *more: object
) -> list[object]:
    """The paper's grain through the command line, into q.nc."""
    grain = ["--shape", "shape1", "--material", "silicate", "--radius", 0.2]
    case = ["--wavelength", wavelength, "--resolution", resolution, "--threads", threads]
    return [
        Path(sys.executable).with_name("radtorque"),
        "torques",
        *grain,
        *case,
        *more,
        "-o",
        "q.nc",
    ]
