"""Trajectory maps. The upper half-plane is the positive flip state, and the lower the negative."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from radtorque.dynamics.maps import suprathermal_j_of
from radtorque.figures.style import COS_XI_LABEL, GUIDE, J_LABEL, PAGE, panels, plain

_MOST_CURVES = 400
_FATES = {"ends at high $J$": "C0", "ends at low $J$": "C4", "reaches no attractor": "0.45"}
_SYMBOLS: dict[str, dict[str, Any]] = {
    "attractor": {"marker": "o", "markerfacecolor": "white", "markersize": 6},
    "saddle": {"marker": "^", "markersize": 5},
    "repellor": {"marker": "v", "markersize": 5, "markerfacecolor": "0.7"},
    "crossover": {"marker": "x", "markersize": 5},
    "start": {"marker": "o", "markersize": 2},
}
_METHODS = {"paper2": "Paper II's method", "no_flips": "no flips", "flips": "with flips"}


def starting(chart: xr.Dataset, highest: bool) -> xr.Dataset:
    """Only the trajectories from the highest initial J, or from the lowest."""
    j = chart["initial_J"].values
    return chart.isel(seed=j == (j.max() if highest else j.min()))


def draw(
    axes: Any,
    chart: xr.Dataset,
    top: float | None = None,
    folded: bool = False,
    overview: bool = False,
) -> None:
    """One map, up to J = `top`. A folded map shows J alone, for grains that flip rapidly.

    An overview has no arrows, and marks attractors only.
    """
    chart = chart.isel(seed=slice(None, None, -(-chart.sizes["seed"] // _MOST_CURVES) | 1))
    chart = chart.isel(sample=slice(-1))  # the last may lie far beyond the rest
    j, cos_xi, initial_j = chart["J"].values, chart["cos_xi"].values, chart["initial_J"].values
    top = top or 1.02 * max([j.max(), *chart["point_J"].values])
    aligned = chart.attrs["method"] == "paper2"
    side = chart["flip"].values if aligned else chart["initial_flip"].values[:, None] + 0 * j
    height = j if folded else side * j
    end_j = np.append(chart["point_J"].values, np.nan)[chart["end_point"].values]
    high = suprathermal_j_of(chart)
    colours = np.select([end_j > high, end_j <= high], list(_FATES.values())[:2], "0.45")
    curves, owners = [], []
    for seed in range(len(j)):
        pieces = np.split(
            np.column_stack([cos_xi[seed], height[seed]]), 1 + np.flatnonzero(np.diff(side[seed]))
        )
        curves += pieces
        owners += [seed] * len(pieces)
    dotted = aligned & (initial_j[owners] > initial_j.min())
    axes.add_collection(
        LineCollection(
            curves,
            colors=colours[owners],
            linewidths=np.where(dotted, 0.8, 0.6),
            linestyles=np.where(dotted, ":", "-").tolist(),
        )
    )
    if not overview:
        _draw_arrows(axes, cos_xi, height, colours, top)
    _draw_points(axes, chart, (np.inf if overview else 0.09 * top, top), folded)
    axes.axhline(0, **GUIDE)
    axes.set(xlim=(-1.04, 1.04), ylim=(0 if folded else -top, top), xticks=np.linspace(-1, 1, 5))


def _draw_arrows(
    axes: Any, cos_xi: np.ndarray, height: np.ndarray, colours: np.ndarray, top: float
) -> None:
    """One arrowhead on each curve, a little way into its visible part."""
    moves = np.hypot(np.diff(cos_xi), np.diff(height) / top)
    travelled = np.cumsum(moves * (abs(height[:, 1:]) < top) * (moves < 0.5), axis=1)
    rows = np.flatnonzero(travelled[:, -1] > 0.2)
    at = np.argmax(travelled[rows] > 0.16, axis=1)
    for row, place in zip(rows, at, strict=True):
        ends = [(cos_xi[row, i], height[row, i]) for i in (place + 1, place)]
        head = {
            "arrowstyle": "-|>",
            "color": colours[row],
            "linewidth": 0,
            "mutation_scale": 7,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        axes.annotate("", *ends, arrowprops=head).set_in_layout(False)


def _draw_points(axes: Any, chart: xr.Dataset, span: tuple[float, float], folded: bool) -> None:
    """Unstable points below the span are left out, since they would hide the attractors."""
    columns = (chart[f"point_{name}"].values for name in ("J", "cos_xi", "flip", "kind"))
    for j, cos_xi, flip, kind in zip(*columns, strict=True):
        if j < span[1] and (kind == "attractor" or j > span[0]):
            sides = [1] if folded else [flip] if flip else [1, -1]
            mark(axes, kind, [cos_xi] * len(sides), j * np.array(sides))
    if chart.attrs["method"] == "paper2":
        entries = chart["crossover_cos_xi"].values  # J comes out at -cos ξ, with a1 unchanged
        mark(axes, "crossover", np.append(entries, -entries), np.zeros(2 * entries.size))


def mark(axes: Any, kind: str, cos_xi: Any, height: Any) -> None:
    """Symbols of one kind."""
    if len(cos_xi):
        axes.plot(
            cos_xi,
            height,
            linestyle="",
            color="black",
            markeredgewidth=0.9,
            label=kind,
            zorder=5 if kind == "attractor" else 4,
            **_SYMBOLS[kind],
        )


def add_legend(figure: Figure, columns: int = 7) -> None:
    """The colours and symbols that the figure uses."""
    drawn = [lines for axes in figure.axes for lines in axes.collections]
    used = {tuple(colour) for lines in drawn for colour in to_rgba_array(lines.get_edgecolor())}
    symbols = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    handles = [
        Line2D([], [], color=colour, label=fate)
        for fate, colour in _FATES.items()
        if to_rgba(colour) in used
    ]
    figure.legend(
        handles=handles + [symbols[kind] for kind in _SYMBOLS if kind in symbols],
        loc="outside lower center",
        ncols=columns,
        handletextpad=0.4,
        handlelength=1.4,
    )


def heading(chart: xr.Dataset) -> str:
    """ψ, the method and the class."""
    held = chart.attrs
    return rf"$\psi={held['psi_deg']:g}^\circ$, {_METHODS[held['method']]}: {held['map_class']}"


def with_detail(chart: xr.Dataset, title: str | None = None, detail_j: float = 4) -> Figure:
    """A whole map, and beside it the part at low J."""
    figure, (whole, detail) = panels(1, 2, (PAGE, 4.2))
    draw(whole, chart)
    draw(detail, chart, top=min(detail_j, whole.get_ylim()[1] / 2))
    for axes, label in ((whole, heading(chart)), (detail, "detail at low $J$")):
        axes.set(xlabel=COS_XI_LABEL, ylabel=r"$\pm$" + J_LABEL, title=label)
    if title:
        figure.suptitle(title)
    add_legend(figure)
    return figure


def titled(chart: xr.Dataset) -> Figure:
    """A map for any grain, under its name."""
    held = chart.attrs
    light = held.get("spectrum") or f"λ = {held['wavelength_um']:g} µm"
    names = [held.get("shape"), held.get("material"), f"a = {held['radius_um']:g} µm", light]
    return with_detail(chart, ", ".join(plain(name) for name in names if name))
