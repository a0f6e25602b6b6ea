"""What modellers take, against size, beside the usual estimates."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from radtorque.figures import style
from radtorque.figures.alignment import LABELS
from radtorque.studies.survey.columns import as_frame, in_first_spectra

_PANELS = {
    "rayleigh_reduction": LABELS["rayleigh_reduction"],
    "high_J_share": LABELS["high_J_share"],
    "alignment_time_yr": "time to align (yr)",
    "largest_spin_rad_s": "spin at the fastest attractor (rad/s)",
}


def draw(survey: xr.Dataset) -> Figure:
    """Draw each environment's first spectrum: thin lines for shapes, and thick for the median."""
    sizes = as_frame(survey, "size").sort_values("radius_um", kind="stable")
    sizes = in_first_spectra(sizes).replace(np.inf, np.nan)
    sizes["largest_spin_rad_s"] = sizes["largest_spin_rad_s"].replace(0, np.nan)
    environments = list(dict.fromkeys(survey["environment"].values))
    first = sizes[sizes["environment"] == environments[0]].groupby("radius_um")
    figure, axes = style.panels(2, 2, (style.PAGE, 5.4), sharex=True)
    for panel, (name, label) in zip(axes.flat, _PANELS.items(), strict=True):
        for number, environment in enumerate(environments):
            _curves(panel, sizes[sizes["environment"] == environment], name, number)
        panel.set(ylabel=label, xscale="log", xmargin=0.05)
    axes[0, 1].plot(first["usual_high_J_share"].median(), "k:_", label="usual estimate")
    axes[1, 1].plot(first["disruption_spin_rad_s"].first(), "k--_", label="breaks the grain")
    radii = np.unique(sizes["radius_um"])
    for panel in axes[1]:
        panel.set_xticks(radii, [f"{radius:g}" for radius in radii])
        panel.xaxis.set_minor_locator(NullLocator())
        panel.set_xlabel(r"$a$ (µm)")
    axes[1, 1].set_yscale("log")
    if sizes["alignment_time_yr"].notna().any():
        axes[1, 0].set_yscale("log")
    handles = {line.get_label(): line for panel in axes.flat for line in panel.lines}
    named = [line for label, line in handles.items() if not label.startswith("_")]
    figure.legend(handles=named, loc="outside upper center", ncols=5)
    return figure


def _curves(panel: Any, sizes: pd.DataFrame, name: str, number: int) -> None:
    look = {"color": f"C{number % 7}", "marker": style.MARKERS[number % 7]}
    for _, of_shape in sizes.groupby("shape"):
        panel.plot(
            of_shape["radius_um"], of_shape[name], linewidth=0.4, markersize=1.5, alpha=0.6, **look
        )
    median = sizes.groupby("radius_um")[name].median()
    panel.plot(median, linewidth=1.8, label=style.plain(sizes["environment"].iloc[0]), **look)
