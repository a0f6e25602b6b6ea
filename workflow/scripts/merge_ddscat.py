"""Fit a torque file to DDSCAT's runs."""

from pathlib import Path

import job
from radtorque.io.ddscat import fitting, reading
from radtorque.io.inputs.grains import load_grain


def merge_ddscat(parts: list[Path], grain: job.Settings, torques: Path) -> None:
    loaded = load_grain(**grain)
    run = [one for part in parts for one in reading.from_dataset(job.load(part, "orientations"))]
    job.save(fitting.to_torques(run, loaded.shape, loaded.labels), torques)


if __name__ == "__main__":
    job.run(merge_ddscat)
