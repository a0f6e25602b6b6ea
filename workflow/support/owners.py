"""Who holds Snakemake's lock on a folder. Snakemake itself does not record it."""

import atexit
import contextlib
import os
import shutil
import socket
from pathlib import Path

import psutil

from radtorque.errors import RadtorqueError

_OWNERS = Path(".snakemake", "owners")
_LOCKS = Path(".snakemake", "locks")


def register() -> None:
    """Leave a record of this process in the working folder, for as long as it runs."""
    with contextlib.suppress(OSError):  # a read-only folder can still be planned in
        _OWNERS.mkdir(parents=True, exist_ok=True)
        record = (
            _OWNERS / f"{socket.gethostname()} {os.getpid()} {psutil.Process().create_time()}"
        ).absolute()
        record.touch()
        atexit.register(record.unlink, missing_ok=True)


def clear_dead_lock(folder: Path) -> None:
    """Remove the lock if every process that may own it is certainly dead; else refuse."""
    records = sorted((folder / _OWNERS).glob("* * *"))
    if any((folder / _LOCKS).glob("*")):
        for host, pid, started in (record.name.rsplit(" ", 2) for record in records):
            if host != socket.gethostname():
                raise RadtorqueError(
                    f"{folder} is locked by process {pid} on {host}, which cannot be seen from "
                    "here. Run again on that machine or, if it has ended, run `./run --unlock` "
                    "first."
                )
            if _is_alive(int(pid), float(started)):
                raise RadtorqueError(
                    f"Process {pid} is already running a study in {folder}. Wait for it, or stop "
                    "it."
                )
        if not records:
            raise RadtorqueError(
                f"{folder} is locked, and by whom is unknown. If nothing runs there, run `./run "
                "--unlock` first."
            )
        shutil.rmtree(folder / _LOCKS)
    for record in records:
        host, pid, started = record.name.rsplit(" ", 2)
        if host != socket.gethostname() or not _is_alive(int(pid), float(started)):
            record.unlink(missing_ok=True)


def _is_alive(pid: int, started: float) -> bool:
    """A process number can be used again, so the time of its start must match too."""
    try:
        process = psutil.Process(pid)
        return (
            abs(process.create_time() - started) < 60 and process.status() != psutil.STATUS_ZOMBIE
        )
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
