"""Draw the cases that the paper states without a figure, and the inferred Figs. 14-16."""

from pathlib import Path

import job
from radtorque.figures.paper import fig14, fig15, fig16, other_cases


def plot_other_cases(
    others: list[Path], inferred_no_flips: Path, inferred_flips: Path, **figures: list[Path]
) -> None:
    job.draw(figures["other_cases"], other_cases.draw, *map(job.load, others))
    job.draw(figures["fig14_inferred"], fig14.draw, job.load(inferred_no_flips))
    job.draw(figures["fig15_inferred"], fig15.draw, job.load(inferred_flips))
    job.draw(figures["fig16_inferred"], fig16.draw, job.load(inferred_flips))


if __name__ == "__main__":
    job.run(plot_other_cases)
