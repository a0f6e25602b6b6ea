"""The cases that §7 states without a figure."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps, style

_THERMAL_TOP = 4.0  # the maps with thermal averages start just below this J


def draw(*spin_maps: xr.Dataset) -> Figure:
    figure, axes = style.panels(2, 3, (1.15 * style.PAGE, 6), sharex=True)
    for panel, spin_map in zip(axes.flat, spin_maps, strict=True):
        thermal = spin_map.attrs["method"] != "paper2"
        maps.draw(panel, spin_map, top=_THERMAL_TOP if thermal else None)
        panel.set_title(
            f"{maps.heading(spin_map)}\n{spin_map.attrs.get('remark', '')}".strip(), fontsize=8
        )
    figure.supylabel(r"$\pm$" + style.J_LABEL, fontsize=9)
    for panel in axes[1]:
        panel.set_xlabel(style.COS_XI_LABEL)
    maps.add_legend(figure)
    return figure
