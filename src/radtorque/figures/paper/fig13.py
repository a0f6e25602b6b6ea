"""Fig. 13: F and H averaged over φ, at three values of J."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(2, 1, (style.COLUMN, 4.4), sharex=True)
    labels = (
        r"a: $J\to\infty$",
        rf"b: $J={curves.attrs['middle_j']:g}\,I_1\omega_\mathrm{{T}}$",
        r"c: $J\to0$",
    )
    for panel, name in zip(axes, "FH", strict=True):
        for values, label, dashes in zip(curves[f"{name}_phi"], labels, style.DASHES, strict=False):
            panel.plot(curves["cos_xi"], 1e3 * values, linestyle=dashes, label=label)
        panel.axhline(0, **style.GUIDE)
        panel.set_ylabel(rf"$10^3\,\langle {name}\rangle_+^\phi$")
    axes[1].set(xlabel=style.COS_XI_LABEL, xticks=[-1, -0.5, 0, 0.5, 1])
    style.legend_above(figure, axes[0], 3)
    return figure
