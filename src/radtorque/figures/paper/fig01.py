"""Fig. 1: the coordinate frames."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style

X, Y, Z = np.eye(3)


def draw(curves: xr.Dataset) -> Figure:
    figure, axes = style.panels(2, 2, (5.6, 5.4))
    (momentum, light), (tumbling, scattering) = axes
    field_frame = [
        r"\hat{x}_\mathrm{B}",
        r"\hat{y}_\mathrm{B}",
        r"\hat{z}_\mathrm{B}\parallel\mathbf{B}",
    ]
    spin_frame = [
        r"\hat{x}_\mathrm{J}",
        r"\hat{y}_\mathrm{J}",
        r"\hat{z}_\mathrm{J}\parallel\mathbf{J}",
    ]
    light_frame = [rf"\hat{{e}}_{n}" for n in (1, 2, 3)]
    body_frame = [rf"\hat{{a}}_{n}" for n in (1, 2, 3)]

    rows = curves["momentum_in_alignment"].values
    _frames(momentum, "(a) angular momentum frame", field_frame, rows, spin_frame)
    _polar_angles(momentum, rows[2], r"\xi", r"\phi")

    rows = curves["scattering_in_alignment"].values
    _frames(
        light,
        "(b) scattering frame",
        [field_frame[0], "", field_frame[2]],
        rows,
        [*light_frame[:2], r"\hat{e}_3=\hat{y}_\mathrm{B}"],
    )
    _arc(light, Z, rows[0], r"\psi")

    rows, node = curves["body_in_momentum"].values, curves["body_in_momentum_at_alpha_0"].values[1]
    _frames(tumbling, "(c) grain in the angular momentum frame", spin_frame, rows, body_frame)
    _dashed(tumbling, 0 * node, node)
    _arc(tumbling, Z, rows[0], r"\gamma")
    _arc(tumbling, X, node, r"\zeta")
    _arc(tumbling, node, rows[1], r"\alpha", 0.7)

    upright = [1, 2, 0]  # e1 points up the page
    rows = curves["body_in_scattering"].values[:, upright]
    start = curves["body_in_scattering_at_beta_0"].values[1, upright]
    _frames(
        scattering,
        "(d) grain in the scattering frame",
        [light_frame[n] for n in upright],
        rows,
        body_frame,
    )
    _polar_angles(scattering, rows[0], r"\Theta", r"\Phi")
    _dashed(scattering, 0 * start, start)
    _arc(scattering, start, rows[1], r"\beta", 0.7)
    return figure


def _on_page(vectors: np.ndarray) -> np.ndarray:
    """Seen from 22° above the x-y plane, and 25° round from x."""
    above, round_ = np.radians([22, 25])
    right = np.array([-np.sin(round_), np.cos(round_), 0])
    up = np.cos(above) * Z - np.sin(above) * np.array([np.cos(round_), np.sin(round_), 0])
    return vectors @ np.array([right, up]).T


def _frames(axes: Any, title: str, fixed: list[str], rows: np.ndarray, moving: list[str]) -> None:
    for vectors, names, colour in ((1.25 * np.eye(3), fixed, "black"), (rows, moving, "C0")):
        for tip, name in zip(_on_page(vectors), names, strict=True):
            if name:
                axes.annotate(
                    "",
                    tip,
                    (0, 0),
                    arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0},
                )
                axes.text(
                    *tip + 0.16 * tip / np.linalg.norm(tip) * [1.3, 0.8],
                    f"${name}$",
                    color=colour,
                    ha="center",
                    va="center",
                    fontsize=10,
                )
    axes.set(xlim=(-1.15, 1.5), ylim=(-1, 1.45), aspect="equal", title=title)
    axes.set_axis_off()


def _dashed(axes: Any, *points: np.ndarray) -> None:
    axes.plot(*_on_page(np.array(points)).T, "--", color="0.5", linewidth=0.6)


def _polar_angles(axes: Any, vector: np.ndarray, polar: str, azimuth: str) -> None:
    shadow = vector * [1, 1, 0]
    _dashed(axes, 0 * shadow, shadow, vector)
    _arc(axes, Z, vector, polar)
    _arc(axes, X, shadow / np.linalg.norm(shadow), azimuth)


def _arc(axes: Any, start: np.ndarray, end: np.ndarray, name: str, radius: float = 0.5) -> None:
    chord = np.linspace(start, end, 41)
    points = _on_page(radius * chord / np.linalg.norm(chord, axis=1, keepdims=True))
    axes.plot(*points.T, color="C1", linewidth=0.9)
    axes.text(
        *points[20] * (1 + 0.11 / np.linalg.norm(points[20])),
        f"${name}$",
        color="C1",
        ha="center",
        va="center",
        fontsize=10,
    )
