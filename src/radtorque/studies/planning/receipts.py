"""A job's receipt: what its results were made from, and what they were when it ended.

A job writes its receipt last, and planning compares the receipt with the job that it would run
today. No date and no absolute path enters, so a copy of a study is as valid as the original.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from radtorque.results import atomic

# Only this much is read at each end of a result, since a study's T-matrices can fill a disk. The
# start of a netCDF file records how it was made, and its arrays have checksums of their own.
_END_BYTES = 2**16


class Receipt(NamedTuple):
    """Each file has a fingerprint. The outputs are named from the results folder."""

    settings: str
    inputs: list[str | None]
    outputs: dict[str, str | None]


class Receipts:
    """The receipts of one results folder."""

    def __init__(self, results: str) -> None:
        self._results = os.path.join(results, "")

    def name(self, path: str) -> str:
        """A result's path from the results folder."""
        return path.removeprefix(self._results)

    def fingerprint(self, path: str) -> str | None:
        """A file's or folder's checksum, or None if it is absent. A user's file is read whole."""
        if os.path.isdir(path):
            names = sorted(name for name in os.listdir(path) if not name.startswith("."))
            return checksum({name: self.fingerprint(os.path.join(path, name)) for name in names})
        try:
            with open(path, "rb") as file:
                if not path.startswith(self._results):
                    return hashlib.file_digest(file, "sha256").hexdigest()
                size, start = os.fstat(file.fileno()).st_size, file.read(_END_BYTES)
                file.seek(max(size - _END_BYTES, len(start)))
                return f"{size} {hashlib.sha256(start + file.read()).hexdigest()}"
        except OSError:
            return None

    def write(self, settings: str, inputs: list[str | None], outputs: Iterable[str]) -> None:
        """Vouch for these outputs as they now are."""
        found = {self.name(path): self.fingerprint(path) for path in outputs}
        text = json.dumps(Receipt(settings, inputs, found)._asdict(), indent=1)
        atomic.write(self._path(next(iter(found))), text)

    def read(self, first_output: str) -> Receipt | None:
        """A job's receipt, or None if it is absent or damaged."""
        try:
            return Receipt(**json.loads(self._path(self.name(first_output)).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def _path(self, name: str) -> Path:
        return Path(self._results, "receipts", f"{name}.json")


def checksum(values: Mapping[str, Any]) -> str:
    """Of named values, such as a job's settings."""
    return hashlib.sha256(json.dumps(values, default=repr).encode()).hexdigest()
