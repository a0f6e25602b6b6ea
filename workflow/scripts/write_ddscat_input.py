"""Write the files that one run of DDSCAT reads."""

from pathlib import Path

import job
from radtorque.io.ddscat.runs import Ddscat
from radtorque.io.ddscat.writing import input_files
from radtorque.io.inputs.grains import load_grain
from radtorque.results import atomic


def write_ddscat_input(
    grain: job.Settings,
    wavelength_um: float,
    resolution: int,
    betas: list[int],
    ddscat: job.Settings,
    folder: Path,
) -> None:
    """`betas` are consecutive places in the grid's values of β."""
    part = range(betas[0], betas[-1] + 1)
    files = input_files(load_grain(**grain), wavelength_um, resolution, Ddscat(**ddscat), part)
    with job.whole_folder(folder) as partial:
        for name, text in files.items():
            atomic.write(partial / name, text)


if __name__ == "__main__":
    job.run(write_ddscat_input)
