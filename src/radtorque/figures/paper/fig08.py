"""Fig. 8: q against the share s of states below it."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels()
    for body, label in enumerate(("$I_1:I_2:I_3=3:2:1$", style.plain(curves.attrs["shape"]))):
        axes.plot(curves["s"][body], curves["q_states"][body], style.DASHES[body], label=label)
        moments = curves["moments"].values[body]
        axes.plot(
            curves["s_c"][body], moments[0] / moments[1], "k.", label="$s_c$" if body else None
        )
    axes.set(xlabel="$s$", ylabel="$q$", xlim=(0, 1), ylim=(1, None))
    axes.legend()
    return figure
