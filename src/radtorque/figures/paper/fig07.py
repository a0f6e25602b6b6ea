"""Fig. 7: trajectories in phase space."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels()
    moments = curves["moments"].values[0]
    for q, momentum in zip(curves["orbit"].values, curves["p_alpha"].values, strict=True):
        reached = np.convolve(momentum > 0, [1, 1, 1], "same") > 0
        line = ("C0-", "k--", "C1-")[1 + int(np.sign(q - moments[0] / moments[1]))]
        axes.plot(curves["angle"], np.where(reached, momentum, np.nan), line)
        place = momentum.size // 2 if line == "C0-" else int(0.55 * np.argmin(momentum))
        axes.text(
            curves["angle"][place],
            momentum[place],
            f"{q:g}",
            fontsize=7,
            ha="center",
            va="center",
            bbox={"color": "white", "pad": 0.5},
        )
    axes.set(
        xlabel=r"$\alpha$ (degrees)",
        ylabel=r"$p_\alpha\,/\,J$",
        ylim=(0, 1.02),
        xticks=range(0, 181, 45),
    )
    return figure
