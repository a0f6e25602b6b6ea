"""Draw Figs. 12, 14, 15 and 16."""

from pathlib import Path

import job
from radtorque.figures.paper import fig12, fig14, fig15, fig16


def plot_paper_maps(paper2: Path, no_flips: Path, flips: Path, **figures: list[Path]) -> None:
    job.draw(figures["fig12"], fig12.draw, job.load(paper2))
    job.draw(figures["fig14"], fig14.draw, job.load(no_flips))
    job.draw(figures["fig15"], fig15.draw, job.load(flips))
    job.draw(figures["fig16"], fig16.draw, job.load(flips))


if __name__ == "__main__":
    job.run(plot_paper_maps)
