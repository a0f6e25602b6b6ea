"""Trajectory maps. The upper half-plane is the positive flip state, and the lower the negative."""

import json
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from radtorque.figures.style import (
    COLUMN,
    COS_XI_LABEL,
    GUIDE,
    J_LABEL,
    PAGE,
    caution,
    panels,
    subject,
)
from radtorque.settings.dynamics import SUPRATHERMAL_J

_MOST_CURVES = 400
_ARROW_SPACING = 0.11  # the least distance between arrowheads, where the axes are 2 × 2
# The colour of each fate, and its words in the legend, in the legend's order.
_FATES = {
    "high": ("C0", "ends above $J={high:g}$"),
    "other high": ("C5", "ends on another above $J={high:g}$"),
    "low": ("C4", "ends below $J={high:g}$"),
    "other low": ("C3", "ends on another below $J={high:g}$"),
    "one crossover": ("C2", "ends after one crossover"),
    "crossovers": ("C1", "ends after two or more"),
    "none": ("0.45", "reaches no attractor"),
}
_SYMBOLS: dict[str, dict[str, Any]] = {
    "attractor": {"marker": "o", "markerfacecolor": "white", "markersize": 6},
    "saddle": {"marker": "^", "markersize": 5},
    "repellor": {"marker": "v", "markersize": 5, "markerfacecolor": "0.7"},
    "crossover": {"marker": "x", "markersize": 5},
    "start": {"marker": "o", "markersize": 2},
}
_METHODS = {"paper2": "Paper II's method", "no_flips": "no flips", "flips": "with flips"}


def starting(spin_map: xr.Dataset, highest: bool) -> xr.Dataset:
    """Only the trajectories from the highest initial J, or from the lowest."""
    j = spin_map["initial_J"].values
    return spin_map.isel(seed=j == (j.max() if highest else j.min()))


def draw(
    axes: Any,
    spin_map: xr.Dataset,
    top: float | None = None,
    folded: bool = False,
    overview: bool = False,
) -> None:
    """One map, up to J = `top`. A folded map shows J alone, for grains that flip rapidly.

    An overview has no arrows, and marks attractors only.
    """
    # An odd stride keeps both flip states, which alternate.
    spin_map = spin_map.isel(seed=slice(None, None, -(-spin_map.sizes["seed"] // _MOST_CURVES) | 1))
    spin_map = spin_map.isel(sample=slice(-1))  # the last may lie far beyond the rest
    j, cos_xi, initial_j = (
        spin_map["J"].values,
        spin_map["cos_xi"].values,
        spin_map["initial_J"].values,
    )
    top = top or 1.02 * max([j.max(), *spin_map["point_J"].values])
    aligned = spin_map.attrs["method"] == "paper2"
    side = spin_map["flip"].values if aligned else spin_map["initial_flip"].values[:, None] + 0 * j
    height = j if folded else side * j
    of_points = _fates_of_points(spin_map)
    fates = [of_points[point] for point in spin_map["end_point"].values]
    curves, owners = [], []
    for seed in range(len(j)):
        crossovers = 1 + np.flatnonzero(np.diff(side[seed]))
        if crossovers.size and fates[seed] != "none":
            fates[seed] = "one crossover" if crossovers.size == 1 else "crossovers"
        pieces = np.split(np.column_stack([cos_xi[seed], height[seed]]), crossovers)
        curves += pieces
        owners += [seed] * len(pieces)
    colours = np.array([_FATES[fate][0] for fate in fates])
    dotted = aligned & (initial_j[owners] > initial_j.min())
    axes.add_collection(
        LineCollection(
            curves,
            colors=colours[owners],
            linewidths=np.where(dotted, 0.8, 0.6),
            linestyles=np.where(dotted, ":", "-").tolist(),
        )
    )
    for fate in set(fates):
        _name_in_legend(axes, spin_map, fate)
    if not overview:
        _draw_arrows(axes, cos_xi, height / top, colours, top, folded)
    _draw_points(axes, spin_map, (np.inf if overview else 0.09 * top, top), folded)
    axes.axhline(0, **GUIDE)
    axes.set(xlim=(-1.04, 1.04), ylim=(0 if folded else -top, top), xticks=np.linspace(-1, 1, 5))


def _fates_of_points(spin_map: xr.Dataset) -> list[str]:
    """The fate of a grain that ends on each point, and last, at index -1, on none.

    Attractors of one class in one half-plane take two colours by turns.
    """
    high, fates = _suprathermal_j(spin_map), []
    earlier: list[tuple[str, int]] = []
    for j, flip, kind in zip(*_columns(spin_map, "J", "flip", "kind"), strict=True):
        fate = "high" if j > high else "low"
        neighbours = sum(other == fate and state * flip >= 0 for other, state in earlier)
        fates.append(f"other {fate}" if neighbours % 2 else fate)
        earlier += [(fate, flip)] if kind == "attractor" else []
    return [*fates, "none"]


def _suprathermal_j(spin_map: xr.Dataset) -> float:
    return float(spin_map.attrs.get("suprathermal_j", SUPRATHERMAL_J))  # release 1.0.0 kept none


def _columns(spin_map: xr.Dataset, *names: str) -> list[np.ndarray]:
    return [spin_map[f"point_{name}"].values for name in names]


def _name_in_legend(axes: Any, spin_map: xr.Dataset, fate: str) -> None:
    colour, words = _FATES[fate]
    axes.plot([], [], color=colour, label=words.format(high=_suprathermal_j(spin_map)), gid=fate)


def shade_basins(axes: Any, spin_map: xr.Dataset) -> None:
    """Tint each basin in its attractor's colour, and draw the borders, if the map holds them."""
    if "basin" not in spin_map:
        return
    fates, cos_xi, j = (
        _fates_of_points(spin_map),
        spin_map["basin_cos_xi"],
        spin_map["basin_J"].values,
    )
    for flip, basin in zip(spin_map["basin_flip"].values, spin_map["basin"].values, strict=True):
        for point in np.unique(basin[basin >= 0]):
            tint = {"colors": [_FATES[fates[point]][0]], "alpha": 0.16, "zorder": -1}
            axes.contourf(cos_xi, flip * j, basin == point, levels=[0.5, 1.5], **tint)
            _name_in_legend(axes, spin_map, fates[point])
    if spin_map.sizes["border"]:
        height = spin_map["border_flip"] * spin_map["border_J"]
        line = {"color": "black", "linewidth": 0.9, "label": "border of a basin", "gid": "border"}
        axes.plot(spin_map["border_cos_xi"], height, scaley=False, **line)


def _draw_arrows(
    axes: Any, cos_xi: np.ndarray, height: np.ndarray, colours: np.ndarray, top: float, folded: bool
) -> None:
    """An arrowhead on each curve, at the first place clear of the others; `height` is over top."""
    places = np.stack([cos_xi, height * (2 if folded else 1)], axis=-1)
    moves = np.linalg.norm(np.diff(places, axis=1), axis=-1)
    visible = (np.maximum(abs(height[:, 1:]), abs(height[:, :-1])) < 0.97) & (moves < 0.5)
    travelled = np.cumsum(moves * visible, axis=1)
    suitable = visible & (travelled > 0.16) & (travelled < travelled[:, -1:] - 0.08) & (moves > 0)
    suitable &= abs(height[:, 1:]) > 0.05  # clear of the crossovers
    rows, samples = [], []
    for row, candidates in enumerate(suitable):
        if candidates.any():
            rows.append(row)
            samples.append(candidates.argmax())
            distance = np.linalg.norm(places[:, :-1] - places[row, samples[-1]], axis=-1)
            suitable &= distance > _ARROW_SPACING
    if rows:
        ahead = np.diff([cos_xi, top * height])[:, rows, samples]
        axes.quiver(
            cos_xi[rows, samples],
            top * height[rows, samples],
            *ahead / np.hypot(*ahead) * 1e-3,  # so short that the arrow is all head
            color=colours[rows],
            angles="xy",
            pivot="middle",
            units="inches",
            scale=1e-3 / 0.055,
            width=0.011,
            headwidth=4,
            headlength=5,
            headaxislength=4.5,
            zorder=3,
        )


def _draw_points(axes: Any, spin_map: xr.Dataset, span: tuple[float, float], folded: bool) -> None:
    """Unstable points below the span are left out, since they would hide the attractors."""
    for j, cos_xi, flip, kind in zip(
        *_columns(spin_map, "J", "cos_xi", "flip", "kind"), strict=True
    ):
        if j < span[1] and (kind == "attractor" or j > span[0]):
            sides = [1] if folded else [flip] if flip else [1, -1]
            mark(axes, kind, [cos_xi] * len(sides), j * np.array(sides))
    if spin_map.attrs["method"] == "paper2":
        entries = spin_map["crossover_cos_xi"].values  # J comes out at -cos ξ, with a1 unchanged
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
            gid=kind,
            zorder=5 if kind == "attractor" else 4,
            **_SYMBOLS[kind],
        )


def add_legend(figure: Figure, columns: int = 7, caveats: str = "") -> None:
    """The colours and symbols that the figure uses, under the first sentence of each caveat."""
    drawn = {line.get_gid(): line for axes in figure.axes for line in axes.lines}
    for axes in figure.axes:
        for line in axes.lines:
            line.set_gid(None)  # in SVG, an id must be unique
    width = int(17 * figure.get_figwidth())  # in letters
    notes = [textwrap.fill(caution(caveat), width) for caveat in caveats.splitlines()]
    figure.legend(
        handles=[drawn[name] for name in (*_FATES, "border", *_SYMBOLS) if name in drawn],
        loc="outside lower center",
        ncols=columns,
        handletextpad=0.4,
        handlelength=1.4,
        title="\n".join(notes),
        title_fontsize=8,
    )


def heading(spin_map: xr.Dataset) -> str:
    """ψ, the method and the class, and whether the equations are not the printed ones."""
    recorded = spin_map.attrs
    method = _METHODS[recorded["method"]]
    text = rf"$\psi={recorded['psi_deg']:g}^\circ$, {method}: {recorded['map_class']}"
    omitted = json.loads(recorded["physics"]).get("omit_isotropic_in_positive_state")
    if omitted and recorded["method"] != "paper2":
        text += "\nno isotropic torque in the + state"
    return text


def _with_detail(whole: Any, detail: Any, spin_map: xr.Dataset, detail_j: float) -> None:
    draw(whole, spin_map)
    draw(detail, spin_map, top=min(detail_j, whole.get_ylim()[1] / 2))
    for axes, label in ((whole, heading(spin_map)), (detail, "detail at low $J$")):
        axes.set(ylabel=r"$\pm$" + J_LABEL, title=label)
    detail.set_xlabel(COS_XI_LABEL)


def in_one_column(spin_map: xr.Dataset, detail_j: float = 4) -> Figure:
    """A map as the paper's captions describe it, and below it the part at low J."""
    figure, (whole, detail) = panels(2, 1, (COLUMN, 6.6), height_ratios=[3, 2])
    _with_detail(whole, detail, spin_map, detail_j)
    add_legend(figure, 2, spin_map.attrs.get("caveats", ""))
    return figure


def titled(spin_map: xr.Dataset) -> Figure:
    """A map for any grain, with its basins, under its name; and beside it the part at low J."""
    figure, (whole, detail) = panels(1, 2, (PAGE, 4.4))
    for axes in (whole, detail):
        shade_basins(axes, spin_map)
    _with_detail(whole, detail, spin_map, detail_j=4)
    whole.set_xlabel(COS_XI_LABEL)
    figure.suptitle(subject(spin_map))
    add_legend(figure, 4, spin_map.attrs.get("caveats", ""))
    return figure
