"""Draw Figs. 6, 9, 10, 11 and 13."""

from pathlib import Path

import job
from radtorque.figures.paper import fig06, fig09, fig10, fig11, fig13


def plot_torque_curves(curves: Path, **figures: list[Path]) -> None:
    loaded = job.load(curves)
    job.draw(figures["fig06"], fig06.draw, loaded)
    job.draw(figures["fig09"], fig09.draw, loaded)
    job.draw(figures["fig10"], fig10.draw, loaded)
    job.draw(figures["fig11"], fig11.draw, loaded)
    job.draw(figures["fig13"], fig13.draw, loaded)


if __name__ == "__main__":
    job.run(plot_torque_curves)
