"""Draw the survey's figures."""

import functools
from pathlib import Path

import job
from radtorque.figures import ensemble
from radtorque.figures.survey import alignment, atlas, sizes, torque_law


def plot_survey(
    survey: Path, maps: list[Path], histories: Path, atlas_title: str, **figures: list[Path]
) -> None:
    results = job.load(survey)
    job.draw(figures["torque_law"], torque_law.draw, results)
    job.draw(figures["alignment"], alignment.draw, results)
    job.draw(figures["sizes"], sizes.draw, results)
    job.draw(
        figures["atlas"], functools.partial(atlas.draw, title=atlas_title), *map(job.load, maps)
    )
    job.draw(figures["ensemble"], ensemble.draw, job.load(histories))


if __name__ == "__main__":
    job.run(plot_survey)
