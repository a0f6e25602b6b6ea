"""Draw the survey's figures."""

from pathlib import Path

import job
from radtorque.figures import ensemble
from radtorque.figures.survey import alignment, atlas, torque_law


def plot_survey(survey: Path, maps: list[Path], histories: Path, **figures: list[Path]) -> None:
    job.draw(figures["torque_law"], torque_law.draw, job.load(survey))
    job.draw(figures["alignment"], alignment.draw, job.load(survey))
    job.draw(figures["atlas"], atlas.draw, *map(job.load, maps))
    job.draw(figures["ensemble"], ensemble.draw, job.load(histories))


if __name__ == "__main__":
    job.run(plot_survey)
