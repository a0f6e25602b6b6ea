"""One run of a user's DDSCAT."""

import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from radtorque.errors import RadtorqueError
from radtorque.io.ddscat.reading import Orientation, read_run

_TROUBLE = re.compile(r"FATAL|outside table limits")


def run(program: str, inputs: Iterable[Path], folder: Path) -> list[Orientation]:
    """Run in an emptied folder. DDSCAT exits with 0 after a fatal error, so its words decide."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for path in inputs:
        shutil.copy(path, folder)
    transcript = folder / "transcript.txt"
    with open(transcript, "wb") as stream:
        status = subprocess.run(
            [program], cwd=folder, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream
        ).returncode
    lines = [
        line.strip() for line in transcript.read_text(errors="replace").splitlines() if line.strip()
    ]
    trouble = next((n for n, line in enumerate(lines) if _TROUBLE.search(line)), None)
    if status or trouble is not None:
        message = " / ".join(lines[-3:] if trouble is None else lines[trouble : trouble + 2])
        cure = (
            "Raise scattering.ddscat.max_iterations" if "ITER" in message else f"See {transcript}"
        )
        raise RadtorqueError(f"DDSCAT failed (exit status {status}): {message}. {cure}.")
    return read_run(folder)
