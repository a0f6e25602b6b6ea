"""Fig. 15: the map with flips, from high J."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps


def draw(chart: xr.Dataset) -> Figure:
    return maps.in_one_column(maps.starting(chart, highest=True), detail_j=8)
