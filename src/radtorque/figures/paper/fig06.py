"""Fig. 6: F, G and H against q, in both flip states."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(3, 1, (style.COLUMN, 4.6), sharex=True)
    for panel, name in zip(axes, "FGH", strict=True):
        for flip, line, label in ((1, "C0-", "$+$ flip state"), (-1, "C1--", "$-$ flip state")):
            below, above = curves["torque_free"].sel(flip=flip, component=name)
            panel.plot(curves["q"][0], below, line, label=label)
            panel.plot(curves["q"][1], above, line)
        panel.axhline(0, **style.GUIDE)
        panel.axvline(curves.attrs["separatrix"], **style.GUIDE)
        panel.set_ylabel(f"${name}$")
    axes[2].set_xlabel("$q$")
    style.legend_above(figure, axes[0], 2)
    return figure
