"""Fig. 4: the direction of J in body axes, on both sides of the separatrix."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(3, 1, (style.COLUMN, 4.2), sharex=True, sharey=True)
    for side, dashes, label in ((-1, "-", "$q=(I_1/I_2)^-$"), (1, "--", "$q=(I_1/I_2)^+$")):
        direction = curves["near_separatrix"].sel(side=side, flip=1)
        for axis in range(3):
            axes[axis].plot(curves["phase"], direction[:, axis], dashes, label=label)
            axes[axis].set_ylabel(rf"$I_{axis + 1}\omega_{axis + 1}\,/\,J$")
    axes[2].set_xlabel("$t\\,/\\,P_t$")
    style.legend_above(figure, axes[0], 2)
    return figure
