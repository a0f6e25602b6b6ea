"""The cases that §7 states without a figure."""

import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps, style

_THERMAL_TOP = 4.0  # the maps with thermal averages start just below this J


def draw(*charts: xr.Dataset) -> Figure:
    figure, axes = style.panels(2, 3, (1.15 * style.PAGE, 6), sharex=True)
    for panel, chart in zip(axes.flat, charts, strict=True):
        thermal = chart.attrs["method"] != "paper2"
        maps.draw(panel, chart, top=_THERMAL_TOP if thermal else None)
        panel.set_title(
            f"{maps.heading(chart)}\n{chart.attrs.get('remark', '')}".strip(), fontsize=8
        )
    figure.supylabel(r"$\pm$" + style.J_LABEL, fontsize=9)
    for panel in axes[1]:
        panel.set_xlabel(style.COS_XI_LABEL)
    maps.add_legend(figure)
    return figure
