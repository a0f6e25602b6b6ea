"""Tables for people and spreadsheets."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from radtorque.files import atomic


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    """Write rows whole."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    atomic.write(path, text.getvalue())
