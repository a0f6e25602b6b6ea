"""Users' text files, however they were saved: the one place that decodes and splits them."""

import codecs
import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.harmonics import Floats

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None}
)
_COMMENT = re.compile(r"[#!%]|//")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|\*{2,}")  # Fortran overflows to ***
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?")
_RUN_TOGETHER = re.compile(r"(?<=[\d*])(?=-[\d.])|(?<=\d)(?=\*\*)")
_QUOTED_COMMA = re.compile(r'"([-+]?\d+),(\d+([eEdD][-+]?\d+)?)"')
_FAILED_CELL = re.compile(r'\s*"?(#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!))')


def read_bytes(path: Path) -> bytes:
    """A file's content, or a clear error."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise RadtorqueError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def read_text(path: Path) -> str:
    """A file's text, with plain line ends."""
    raw = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) // 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    # Only titles and comments hold more than ASCII, so a legacy code page need not be guessed.
    text = raw.decode(encoding, errors="replace").replace("\ufffd", "µ")
    if "\0" in text:
        raise RadtorqueError(f"{path} is not a text file. Save it as plain text.")
    return re.sub(r"\r+\n?", "\n", text.translate(_LOOKALIKES))


@dataclass(frozen=True)
class Line:
    """One line that is not blank."""

    path: Path
    number: int
    text: str

    def error(self, problem: str) -> RadtorqueError:
        """An error that names this line."""
        return RadtorqueError(f"{self.path}, line {self.number}: {problem}")

    @property
    def content(self) -> str:
        """The text before any comment."""
        return unicodedata.normalize("NFKC", _COMMENT.split(self.text, maxsplit=1)[0])

    @cached_property
    def fields(self) -> list[str]:
        """The words before any comment, with decimal commas made points."""
        text = _QUOTED_COMMA.sub(r"\1.\2", self.content).replace('"', "").replace("=", " = ")
        words = text.partition("=")[0].split()
        if ";" in text or (len(words) > 1 and all(map(_COMMA_NUMBER.fullmatch, words))):
            text = text.replace(",", ".")
        return re.sub("[,;|]", " ", _RUN_TOGETHER.sub(" ", text)).split()

    @cached_property
    def values(self) -> list[float]:
        """The numbers that the line starts with; NaN where Fortran printed asterisks."""
        numbers = []
        for field in self.fields:
            if not _NUMBER.fullmatch(field):
                break
            numbers.append(math.nan if "*" in field else float(field.lower().replace("d", "e")))
        return numbers

    @property
    def is_numeric(self) -> bool:
        """Whether the line holds numbers and nothing else."""
        return 0 < len(self.values) == len(self.fields) and "*" not in self.fields[-1]


def read_lines(path: Path) -> list[Line]:
    """The lines that are not blank."""
    texts = read_text(path).split("\n")
    lines = [Line(path, n, text) for n, text in enumerate(texts, 1) if text.strip(' \t,;"')]
    if not lines:
        raise RadtorqueError(f"{path} is empty. Check that it was saved or copied in full.")
    for line in lines:
        if cell := _FAILED_CELL.match(line.text):  # it would pass for a comment
            raise line.error(f"{cell[1]} is a spreadsheet's error. Correct that cell.")
    if lines[-1].number == len(texts):
        _refuse_cut_number(lines)
    return lines


def _refuse_cut_number(lines: list[Line]) -> None:
    """A file with no final line end may stop inside a number, which a fixed format gives away."""
    last = lines[-1]
    others = [line for line in lines[-30:-1] if line.is_numeric and len(line.values) > 1]
    if not last.is_numeric or len(others) < 2 or len(last.values) != len(others[-1].values):
        return
    lengths = {len(line.fields[-1].partition(".")[2]) for line in others}
    if len(lengths) == 1 and len(last.fields[-1].partition(".")[2]) < lengths.pop() > 2:
        raise last.error(
            f"the file ends at '{last.fields[-1]}', which is shorter than the numbers above it. "
            "Copy the file again if it was cut, or else end the line."
        )


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of numbers, the line of each, and the lines above the first."""

    header: list[Line]
    lines: list[Line]
    values: Floats

    @classmethod
    def starting_at(cls, lines: list[Line], first: int) -> "Table":
        """The table from `lines[first]` to the end of the file."""
        rows = [line for line in lines[first:] if line.fields]
        widths = [len(row.fields) for row in rows[:9]]
        width = max(widths, key=widths.count)
        for row in rows:
            if len(row.values) < len(row.fields):
                raise row.error(
                    f"'{row.fields[len(row.values)]}' is not a number. Correct it, or start the "
                    "line with # if it is a remark."
                )
            if len(row.values) != width:
                raise row.error(
                    f"{len(row.values)} numbers, where the other rows have {width}. "
                    "Complete the row, or copy the file again if it was cut."
                )
        _refuse_mixed_decimals(rows)
        return cls(lines[:first], rows, np.array([row.values for row in rows]))

    def refuse_damaged_first_row(self) -> None:
        """A bad cell would make the first row pass for a title."""
        width = self.values.shape[1]
        for line in [line for line in self.header if line.fields and "=" not in line.text][-1:]:
            numbers = sum(bool(_NUMBER.fullmatch(field)) for field in line.fields)
            if width - 1 <= numbers <= len(line.fields) <= width + 1:
                raise line.error(
                    "this row is incomplete or holds a word. Correct it, or start the line with # "
                    "if it is a title."
                )

    def require_count(self, line: Line, what: str) -> None:
        """Refuse a table whose length is not the one that this line announces."""
        if line.values[0] != len(self.values):
            raise line.error(
                f"{line.values[0]:g} {what} are announced, but {len(self.values)} follow. "
                "Copy the file again if it was cut, or correct the count."
            )

    def require(self, valid: np.ndarray, problem: str) -> None:
        """Refuse the first row that is not valid."""
        if not valid.all():
            raise self.lines[int(np.argmin(valid.reshape(len(valid), -1).all(axis=1)))].error(
                problem
            )

    def ascending(self, key: Floats, what: str) -> np.ndarray:
        """Row numbers in rising order of the key, with exact repeats left out."""
        order = np.argsort(key, kind="stable")
        repeated = np.append(False, np.diff(key[order]) == 0)
        differs = np.append(False, np.diff(self.values[order], axis=0).any(axis=1))
        for row in order[repeated & differs]:
            raise self.lines[row].error(
                f"this {what} appears twice with different values. Keep one."
            )
        return order[~repeated]


def first_row(lines: list[Line], columns: int, expected: str) -> int:
    """The place of the first line of at least this many numbers."""
    for place, line in enumerate(lines):
        if line.is_numeric and len(line.values) >= columns:
            return place
    if last := next((line for line in reversed(lines) if line.values), None):
        raise last.error(
            f"no row holds {columns} or more numbers and nothing else. Expected {expected}."
        )
    raise RadtorqueError(f"{lines[0].path} has no rows of numbers. Expected {expected}.")


def _refuse_mixed_decimals(rows: list[Line]) -> None:
    """Beside decimal points, 1,500 is no decimal; beside decimal commas, 1.500 is none."""
    with_commas = (
        row
        for row in rows
        if "," in row.content and "".join(row.fields).count(".") > row.content.count(".")
    )
    if (comma := next(with_commas, None)) and (
        point := next((row for row in rows if "." in row.content), None)
    ):
        raise max(comma, point, key=lambda row: row.number).error(
            "points and commas both appear in numbers. Use one decimal mark, and none between "
            "thousands."
        )
