"""A map for each grain and each ψ."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import maps, style


def draw(*spin_maps: xr.Dataset, title: str = "") -> Figure:
    """The charts come grain by grain. The title says which of the study's grains these are."""
    columns = len({spin_map.attrs["psi_deg"] for spin_map in spin_maps})
    rows = len(spin_maps) // columns
    size = (max(1.4 * columns + 0.6, style.PAGE), 1.4 * rows + 1.1)
    figure, axes = style.panels(rows, columns, size, sharex=True, sharey="row", squeeze=False)
    for row, panels in enumerate(axes):
        row_maps = spin_maps[row * columns : (row + 1) * columns]
        top = 1.5 * max(float(spin_map["J"].max()) for spin_map in row_maps)
        for panel, spin_map in zip(panels, row_maps, strict=True):
            panel.set_yscale("asinh")
            maps.draw(panel, spin_map, top=top, folded=True, overview=True)
            panel.set(
                xticks=[-1, 0, 1],
                title=rf"$\psi={spin_map.attrs['psi_deg']:g}^\circ$" if row == 0 else "",
            )
        ticks = [0, *10 ** np.arange(int(np.log10(top)) + 1)]
        panels[0].set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        panels[0].set_ylabel(
            f"{style.plain(row_maps[0].attrs['shape'])}, {row_maps[0].attrs['radius_um']:g} "
            f"µm\n{style.J_LABEL}"
        )
    for panel in axes[-1]:
        panel.set_xlabel(style.COS_XI_LABEL)
    figure.suptitle(style.plain(title), fontsize="medium")
    maps.add_legend(figure)
    return figure
