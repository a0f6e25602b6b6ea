"""Fig. 11: six timescales against J."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style

_LABELS = {
    "tau_F": r"$|\tau_F|$",
    "tau_G": r"$|\tau_G|$",
    "tau_H": r"$|\tau_H|$",
    "tau_Bar": r"$\tau_\mathrm{Bar}$",
    "tau_tf": r"$\tau_\mathrm{tf}$",
    "tau_precession": r"$(\langle q\rangle\Omega_\mathrm{B})^{-1}$",
}


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(size=(style.COLUMN, 3.4))
    for (name, label), dashes in zip(_LABELS.items(), style.DASHES, strict=True):
        axes.loglog(curves["J"], curves[name].clip(max=1e12), linestyle=dashes, label=label)
    axes.set(xlabel=style.J_LABEL, ylabel="timescale (yr)", xlim=(0.1, 30), ylim=(1e-4, 1e8))
    style.legend_above(figure, axes, 3)
    return figure
