"""Fig. 5: four timescales against radius."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels()
    labels = {"tau_Bar": "Bar", "tau_drag": "drag", "tau_H2": "H_2", "tau_rad": "rad"}
    for (name, label), dashes in zip(labels.items(), ("-", "-.", "--", ":"), strict=True):
        axes.loglog(
            curves["radius"], curves[name], linestyle=dashes, label=rf"$\tau_\mathrm{{{label}}}$"
        )
    axes.set(xlabel="$a$ (µm)", ylabel="timescale (yr)")
    style.legend_above(figure, axes, 4)
    return figure
