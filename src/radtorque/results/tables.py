"""Tables for people and spreadsheets."""

import csv
import io
import math
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from radtorque.results import atomic
from radtorque.results.origin import stamped


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    """Write rows whole, with six digits to a number, and nothing where there is none."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    atomic.write(path, text.getvalue())


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.6g}"
    return value


def to_dataset(rows: list[list[str]]) -> xr.Dataset:
    """A header and rows of text, in a form that can carry the table's provenance."""
    return stamped(
        xr.Dataset({"cells": (("row", "column"), rows[1:])}, {"column": rows[0]}), "table"
    )
