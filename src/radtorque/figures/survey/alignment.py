"""Alignment against size and ψ, in each environment."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style
from radtorque.figures.alignment import LABELS
from radtorque.studies.survey.columns import as_frame, in_first_spectra

_MEASURES = ("rayleigh_reduction", "high_J_share")


def draw(survey: xr.Dataset) -> Figure:
    """Draw each environment's first spectrum. Over two shapes appear as their mean and range."""
    cases = in_first_spectra(as_frame(survey))
    shapes, radii = list(cases["shape"].unique()), np.unique(cases["radius_um"])
    environments = cases.groupby("environment", sort=False)
    figure, axes = style.panels(
        2, len(environments), (style.PAGE, 4.6), sharex=True, sharey="row", squeeze=False
    )
    for column, (environment, of_environment) in zip(axes.T, environments, strict=True):
        for size, radius in enumerate(radii):
            look = {"color": f"C{size % 7}", "marker": style.MARKERS[size % 7], "markersize": 3.5}
            of_size = of_environment[of_environment["radius_um"] == radius].sort_values("psi_deg")
            for panel, name in zip(column, _MEASURES, strict=True):
                (_range if len(shapes) > 2 else _each)(panel, of_size, name, shapes, look)
        column[0].set_title(style.plain(environment))
        column[0].axhline(0, **style.GUIDE)
        column[1].set(
            xlabel=r"$\psi$ (degrees)",
            xmargin=0.04,
            xticks=range(0, int(cases["psi_deg"].max()) + 1, 30),
        )
    for panel, name in zip(axes[:, 0], _MEASURES, strict=True):
        panel.set_ylabel(LABELS[name])
    style.legend_above(figure, axes[0, 0], 3)
    return figure


def _each(
    panel: Any, cases: pd.DataFrame, name: str, shapes: list[str], look: dict[str, Any]
) -> None:
    for kind, shape in enumerate(shapes):
        curve = cases[cases["shape"] == shape]
        panel.errorbar(
            curve["psi_deg"],
            curve[name],
            curve[f"{name}_error"],
            linestyle=style.DASHES[kind],
            markerfacecolor="white" if kind else None,
            label=f"{style.plain(shape)}, {curve['radius_um'].iloc[0]:g} µm",
            **look,
        )


def _range(
    panel: Any, cases: pd.DataFrame, name: str, shapes: list[str], look: dict[str, Any]
) -> None:
    values = cases.groupby("psi_deg")[name].agg(["mean", "min", "max"])
    label = f"{cases['radius_um'].iloc[0]:g} µm: mean and range of {len(shapes)} shapes"
    panel.plot(values.index, values["mean"], label=label, **look)
    panel.fill_between(
        values.index, values["min"], values["max"], color=look["color"], alpha=0.15, linewidth=0
    )
