"""Saved progress of long solves."""

import contextlib
import shutil
import time
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from radtorque import __version__
from radtorque.errors import log
from radtorque.results import atomic

State = dict[str, Any]


class Checkpoints:
    """A folder with the latest state of each problem, written at most once an interval.

    A key is a checksum of the problem, and `code` names the solver's version, so a state is
    never taken up by a different problem or solver.
    """

    def __init__(
        self, folder: Path | None = None, interval_s: float = 120, code: str = __version__
    ) -> None:
        self._folder, self._interval_s, self._code = folder, interval_s, code[:16]
        self._written = time.monotonic()
        self._waiting: dict[str, State] = {}

    def resume(self, key: str) -> State:
        """The state last offered, or an empty one."""
        if key in self._waiting or self._folder is None:
            return self._waiting.get(key, {})
        with contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
            with np.load(self._folder / f"{key}-{self._code}.npz") as saved:
                state = dict(saved)
            log.info("Resuming from the checkpoint in %s", self._folder)
            return state
        return {}

    def offer(self, key: str, state: State, finished: bool = False) -> None:
        """Save this state if it is time. A finished one is small, and waits for that time."""
        if self._folder is None:
            return
        due = time.monotonic() - self._written >= self._interval_s
        if finished or due:
            self._waiting[key] = state
        if due:
            for name, arrays in self._waiting.items():
                with atomic.writing(self._folder / f"{name}-{self._code}.npz") as stream:
                    np.savez(stream, **arrays)
            self._waiting, self._written = {}, time.monotonic()

    def clear(self) -> None:
        """Remove the folder, once the result is safe."""
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
