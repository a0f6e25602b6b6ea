"""Fig. 10: thermal means of F, G and H, over their values at q = 1."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(2, 1, (style.COLUMN, 4.2), sharex=True, sharey=True)
    ratios = curves["thermal"] / curves["torque_free"].isel(side=0, energy=0)
    for panel, flip, sign in zip(axes, (1, -1), "+-", strict=True):
        for name, dashes in zip("FGH", style.DASHES, strict=False):
            panel.semilogx(
                curves["z"],
                ratios.sel(flip=flip, component=name),
                linestyle=dashes,
                label=rf"$\langle {name}\rangle_{sign}$",
            )
        panel.axhline(0, **style.GUIDE)
        panel.set_ylabel("ratio to the value at $q=1$")
        panel.legend(loc="upper left")
    axes[1].set_xlabel(style.Z_LABEL)
    return figure
