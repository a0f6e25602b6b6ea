"""Alignment against size and ψ, in each environment."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style
from radtorque.survey.columns import as_frame

_MEASURES = {"rayleigh_reduction": "Rayleigh reduction $R$", "high_J_share": "share at high $J$"}


def draw(survey: xr.Dataset) -> Figure:
    """For the first spectrum. More than two shapes are shown as their mean and its error."""
    cases = as_frame(survey)
    cases = cases[cases["spectrum"] == cases["spectrum"].iloc[0]]
    if cases["shape"].nunique() > 2:
        groups = cases.groupby(["environment", "radius_um", "psi_deg"], sort=False)[list(_MEASURES)]
        cases = (
            groups.mean()
            .join(groups.sem(), rsuffix="_error")
            .reset_index()
            .assign(shape="mean of shapes")
        )
    shapes, radii = list(cases["shape"].unique()), np.unique(cases["radius_um"])
    figure, axes = style.panels(
        2,
        cases["environment"].nunique(),
        (style.PAGE, 4.6),
        sharex=True,
        sharey="row",
        squeeze=False,
    )
    for column, (environment, own) in zip(
        axes.T, cases.groupby("environment", sort=False), strict=True
    ):
        for (shape, radius), curve in own.sort_values("psi_deg").groupby(["shape", "radius_um"]):
            size, kind = int(np.searchsorted(radii, radius)) % 7, shapes.index(shape)
            for panel, name in zip(column, _MEASURES, strict=True):
                panel.errorbar(
                    curve["psi_deg"],
                    curve[name],
                    curve[f"{name}_error"],
                    color=f"C{size}",
                    marker=style.MARKERS[size],
                    markersize=3.5,
                    linestyle=style.DASHES[kind],
                    markerfacecolor="white" if kind else None,
                    label=f"{style.plain(shape)}, {radius:g} µm",
                )
        column[0].set_title(style.plain(environment))
        column[0].axhline(0, **style.GUIDE)
        column[1].set(
            xlabel=r"$\psi$ (degrees)",
            xmargin=0.04,
            xticks=range(0, int(cases["psi_deg"].max()) + 1, 30),
        )
    for panel, label in zip(axes[:, 0], _MEASURES.values(), strict=True):
        panel.set_ylabel(label)
    style.legend_above(figure, axes[0, 0], 3 if len(radii) % 3 else len(shapes))
    return figure
