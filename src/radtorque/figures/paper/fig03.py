"""Fig. 3: both flip states just below the separatrix."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(3, 1, (style.COLUMN, 4.2), sharex=True)
    moments = curves["moments"].values[0]
    for flip, dashes, label in ((1, "-", "$+$ flip state"), (-1, "--", "$-$ flip state")):
        omega = curves["near_separatrix"].sel(side=-1, flip=flip).values * moments[0] / moments
        for axis in range(3):
            axes[axis].plot(curves["phase"], omega[:, axis], dashes, label=label)
            axes[axis].set_ylabel(rf"$I_1\omega_{axis + 1}\,/\,J$")
    axes[2].set_xlabel("$t\\,/\\,P_t$")
    style.legend_above(figure, axes[0], 2)
    return figure
