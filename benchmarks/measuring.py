"""Whole-process time and memory."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: Sequence[object], folder: Path, threads: int = 1) -> Usage:
    """Run a command once."""
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    with open(folder / "printed.txt", "w") as log:
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), cwd=folder, stdout=log, stderr=log, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"Error: {command[0]} failed:\n{(folder / 'printed.txt').read_text()[-1000:]}")
    return Usage(seconds, usage.ru_maxrss / 1024)  # Linux counts in kB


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
