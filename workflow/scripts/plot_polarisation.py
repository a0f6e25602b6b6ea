"""Draw the polarisation spectrum, and the alignment of each size."""

from pathlib import Path

import job
from radtorque.figures import polarisation


def plot_polarisation(dataset: Path, spectrum: list[Path], aligned_share: list[Path]) -> None:
    result = job.load(dataset)
    job.draw(spectrum, polarisation.draw_spectrum, result)
    job.draw(aligned_share, polarisation.draw_aligned_share, result)


if __name__ == "__main__":
    job.run(plot_polarisation)
