"""Draw one grain's alignment."""

from pathlib import Path

import job
from radtorque.figures.alignment import draw


def plot_alignment(alignment: Path, figure: list[Path]) -> None:
    job.draw(figure, draw, job.load(alignment, "alignment"))


if __name__ == "__main__":
    job.run(plot_alignment)
