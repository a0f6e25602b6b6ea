"""Fig. 16: the map with flips, from low J."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps, style


def draw(spin_map: xr.Dataset) -> Figure:
    figure, axes = style.panels(size=(style.COLUMN, 3.6))
    spin_map = maps.starting(spin_map, highest=False)
    maps.draw(axes, spin_map, top=1.25 * float(spin_map["J"].max()), folded=True)
    maps.mark(axes, "start", spin_map["initial_cos_xi"].values, spin_map["initial_J"].values)
    axes.set(xlabel=style.COS_XI_LABEL, ylabel=style.J_LABEL, title=maps.heading(spin_map))
    maps.add_legend(figure, 3, spin_map.attrs.get("caveats", ""))
    return figure
