"""Fig. 12: the map by Paper II's method."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps


def draw(spin_map: xr.Dataset) -> Figure:
    return maps.in_one_column(spin_map)
