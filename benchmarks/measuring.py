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
    processor_seconds: float
    stopped: bool  # by the limit on its processor time


# A child inherits its parent's peak memory, so a bare Python starts the command and reports on it.
_WATCHER = """
import os, resource, sys, time
if limit := int(sys.argv.pop(1)):
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
began = time.perf_counter()
to_log = [(os.POSIX_SPAWN_DUP2, 2, 1)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=to_log)
_, status, usage = os.wait4(child, 0)
print(status, time.perf_counter() - began, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
"""


def measure(command: Sequence[object], folder: Path, threads: int = 1, limit_s: int = 0) -> Usage:
    """Run a command once, for at most `limit_s` of processor time if given.

    What it prints goes to printed.txt.
    """
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    watched = [sys.executable, "-S", "-c", _WATCHER, str(limit_s), *map(str, command)]
    with open(folder / "printed.txt", "w") as log:
        report = subprocess.check_output(watched, cwd=folder, stderr=log, env=environment)
    status, seconds, megabytes, processor_seconds = map(float, report.split())
    stopped = bool(status) and 0 < 0.99 * limit_s < processor_seconds
    if status and not stopped:
        sys.exit(f"Error: {command[0]} failed:\n{(folder / 'printed.txt').read_text()[-1000:]}")
    return Usage(seconds, megabytes, processor_seconds, stopped)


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
