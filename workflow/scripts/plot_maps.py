"""Draw maps."""

from pathlib import Path

import job
from radtorque.figures.maps import titled


def plot_maps(maps: list[Path], pdf: list[Path], png: list[Path]) -> None:
    for source, *paths in zip(maps, pdf, png, strict=True):
        job.draw(paths, titled, job.load(source, "map"))


if __name__ == "__main__":
    job.run(plot_maps)
