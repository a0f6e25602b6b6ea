"""Fig. 2: the angular velocity in body axes, for several q."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(3, 2, (style.PAGE, 4.6), sharex=True, sharey="row")
    for number, omega in enumerate(curves["omega"]):
        column, line = divmod(number, 3)
        for axis in range(3):
            axes[axis, column].plot(
                curves["phase"],
                omega[:, axis],
                linestyle=style.DASHES[line],
                label=f"$q={omega['q'].item():g}$",
            )
            axes[axis, 0].set_ylabel(rf"$I_1\omega_{axis + 1}\,/\,J$")
    for column in range(2):
        axes[0, column].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        axes[2, column].set_xlabel("$t\\,/\\,P_t$")
    return figure
