"""Fig. 15: the map with flips, from high J."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps


def draw(spin_map: xr.Dataset) -> Figure:
    return maps.in_one_column(maps.starting(spin_map, highest=True), detail_j=8)
