"""One shape's alignment against its size."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style
from radtorque.figures.alignment import LABELS


def draw(sizes: xr.Dataset) -> Figure:
    """R and the high-J share, as means over the light's direction, at each time."""
    figure, axes = style.panels(1, 2, (style.PAGE, 3.0))
    for panel, name in zip(axes, ("rayleigh_reduction", "high_J_share"), strict=True):
        curves = [(sizes.sel(time=t), name, f"{t / 1e6:.3g} Myr") for t in sizes["time"].values]
        for part, variable, label in [*curves, (sizes, f"steady_{name}", "steady state")]:
            values, errors = part[variable], part[f"{variable}_error"]
            panel.errorbar(sizes["radius"], values, errors, marker="o", markersize=3, label=label)
        panel.axhline(0, **style.GUIDE)
        panel.set(xscale="log", xlabel=r"$a$ (µm)", ylabel=LABELS[name])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.suptitle(style.subject(sizes))
    return figure
