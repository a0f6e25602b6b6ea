"""The spin-up torque against λ/a, with its power law."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style

_COLOURS = [*(f"C{number}" for number in range(7)), "0.6"]
_MOST_NAMED = len(_COLOURS)


def draw(survey: xr.Dataset) -> Figure:
    figure, axes = style.panels(size=(style.PAGE, 3.8))
    radii = np.unique(survey["node_radius"])
    for number, shape in enumerate(survey["fitted_shape"].values):
        law, colour = survey.sel(fitted_shape=shape), _COLOURS[number % _MOST_NAMED]
        fit = rf"$Q_\mathrm{{ref}}={law['Q_ref']:.2f}$, $\alpha_Q={law['alpha_Q']:.1f}$"
        fit = fit if np.isfinite(law["Q_ref"]) else "too few wavelengths to fit"
        axes.loglog(
            law["ratio"],
            law["law"],
            color=colour,
            linestyle=style.DASHES[number % 6],
            label=f"{style.plain(shape)}: {fit}" if number < _MOST_NAMED else None,
        )
        for size, radius in enumerate(radii):
            nodes = survey.isel(
                node=(survey["node_shape"] == shape) & (survey["node_radius"] == radius)
            )
            axes.loglog(
                nodes["node_ratio"],
                nodes["node_torque"],
                style.MARKERS[size % 7],
                color=colour,
                markersize=3,
                markerfacecolor="none",
                markeredgewidth=0.6,
            )
    for size, radius in enumerate(radii):
        axes.plot(
            [],
            [],
            "k" + style.MARKERS[size % 7],
            markersize=3,
            markerfacecolor="none",
            label=f"$a={radius:g}$ µm",
        )
    axes.set(xlabel=r"$\lambda\,/\,a$", ylabel=r"$|Q_{e1}|$, with the light along $\hat{a}_1$")
    axes.margins(x=0.03)
    shapes = survey.sizes["fitted_shape"]
    title = f"The first {_MOST_NAMED} of {shapes} shapes" if shapes > _MOST_NAMED else None
    figure.legend(loc="outside right upper", title=title)
    return figure
