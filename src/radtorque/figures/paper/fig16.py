"""Fig. 16: the map with flips, from low J."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps, style


def draw(chart: xr.Dataset) -> Figure:
    figure, axes = style.panels(size=(style.COLUMN, 3.6))
    chart = maps.starting(chart, highest=False)
    maps.draw(axes, chart, top=1.25 * float(chart["J"].max()), folded=True)
    maps.mark(axes, "start", chart["initial_cos_xi"].values, chart["initial_J"].values)
    axes.set(xlabel=style.COS_XI_LABEL, ylabel=style.J_LABEL, title=maps.heading(chart))
    maps.add_legend(figure, 3, chart.attrs.get("caveats", ""))
    return figure
