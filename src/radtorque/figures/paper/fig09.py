"""Fig. 9: the thermal means of q and of C."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels()
    axes.semilogx(curves["z"], curves["q_mean"], label=r"$\langle q\rangle$")
    axes.semilogx(curves["z"], curves["C1"], "--", label="$C_1$")
    axes.axhline(1, **style.GUIDE)
    axes.set(xlabel=style.Z_LABEL, ylabel=r"$\langle q\rangle,\ C_1$", ylim=(0, None))
    axes.legend(loc="lower right")
    return figure
