"""Draw Figs. 1-5, 7 and 8."""

from pathlib import Path

import job
from radtorque.figures.paper import fig01, fig02, fig03, fig04, fig05, fig07, fig08


def plot_free_rotation(rotation: Path, timescales: Path, **figures: list[Path]) -> None:
    curves = job.load(rotation)
    job.draw(figures["fig01"], fig01.draw, curves)
    job.draw(figures["fig02"], fig02.draw, curves)
    job.draw(figures["fig03"], fig03.draw, curves)
    job.draw(figures["fig04"], fig04.draw, curves)
    job.draw(figures["fig05"], fig05.draw, job.load(timescales))
    job.draw(figures["fig07"], fig07.draw, curves)
    job.draw(figures["fig08"], fig08.draw, curves)


if __name__ == "__main__":
    job.run(plot_free_rotation)
