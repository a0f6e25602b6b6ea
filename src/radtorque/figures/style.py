"""What all figures share."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from radtorque.errors import RadtorqueError
from radtorque.results import atomic

COLUMN, PAGE = 3.4, 7.1  # widths in inches
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
MARKERS = "os^Dv<>"
GUIDE: dict[str, Any] = {"color": "0.6", "linewidth": 0.5, "zorder": 0}
FORMATS = (".pdf", ".png", ".svg")

J_LABEL = r"$J\,/\,I_1\omega_\mathrm{T}$"
Z_LABEL = r"$J^2\,/\,2I_1kT_d$"
COS_XI_LABEL = r"$\cos\xi$"


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Draw and save within this."""
    with matplotlib.style.context(["default", str(Path(__file__).with_name("radtorque.mplstyle"))]):
        yield


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (COLUMN, 2.8), **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes."""
    figure = Figure(figsize=size)
    return figure, figure.subplots(rows, columns, **options)


def legend_above(figure: Figure, axes: Any, columns: int) -> None:
    """One legend for a figure, from these axes."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def plain(text: object) -> str:
    """A user's name, safe from being read as mathematics."""
    return str(text).replace("$", r"\$")


def check_format(path: Path) -> None:
    """Refuse a name that does not say which format to draw."""
    if path.suffix.lower() not in FORMATS:
        raise RadtorqueError(f"Cannot draw {path}. End its name with one of {', '.join(FORMATS)}.")
    atomic.check_writable(path)


def save(figure: Figure, path: Path, provenance: Mapping[str, str] | None = None) -> None:
    """Write a figure whole, with its provenance and no date."""
    check_format(path)
    kind, record = path.suffix.lower()[1:], json.dumps(provenance or {})
    metadata = {
        "pdf": {"Subject": record, "CreationDate": None},
        "png": {"Description": record},
        "svg": {"Description": record, "Date": None},
    }[kind]
    with atomic.writing(path) as stream:
        figure.savefig(stream, format=kind, metadata=metadata)
    figure.set_layout_engine("none")  # so another format has the same layout, at no cost
