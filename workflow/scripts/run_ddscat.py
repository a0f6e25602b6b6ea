"""Run the user's DDSCAT once."""

from pathlib import Path

import job
from radtorque.io.ddscat import reading, running


def run_ddscat(program: str, folder: Path, orientations: Path) -> None:
    run = running.run(program, folder.glob("[!.]*"), orientations.with_name("output"))
    job.save(reading.to_dataset(run), orientations)


if __name__ == "__main__":
    job.run(run_ddscat)
