"""Fig. 14: the map with thermal averages and no flips."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps


def draw(chart: xr.Dataset) -> Figure:
    return maps.in_one_column(maps.starting(chart, highest=True))
