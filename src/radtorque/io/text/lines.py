"""Users' text files, however they were saved: the one place that decodes and splits them."""

import codecs
import itertools
import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from radtorque.errors import RadtorqueError, log
from radtorque.results.atomic import read_bytes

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
_NOT_FINITE = re.compile(r"(?i)[-+]?(nan|inf|infinity)")
_PLAIN_ROW = re.compile(r"\s*(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?:\s+|$))+")
_LOST_EXPONENT = re.compile(r"(?<![\d.])(\d?\.\d+)([-+][123]\d\d)(?![\d.])")  # Fortran's 1.0-100
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?")
_RUN_TOGETHER = re.compile(r"(?<=[\d*])(?=-[\d.])|(?<=\d)(?=\*\*)")
_QUOTED_COMMA = re.compile(r'"([-+]?\d+),(\d+([eEdD][-+]?\d+)?)"')
_FAILED_CELL = re.compile(r'(?:[^#]*[,;\t ])?"?(#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!))')


def read_text(path: Path) -> str:
    """A file's text, with plain line ends."""
    raw = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) // 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    if encoding == "utf-8":
        text = _from_legacy_code_page(raw.decode(encoding, errors="surrogateescape"))
    else:
        text = raw.decode(encoding, errors="replace")
    if "\0" in text:
        raise RadtorqueError(f"{path} is not a text file. Save it as plain text.")
    return re.sub(r"\r+\n?", "\n", text.translate(_LOOKALIKES))


def _from_legacy_code_page(text: str) -> str:
    """Spell the bytes that are not UTF-8. Only units matter: µm in any code page, Å in Latin-1."""
    text = re.sub("(?<![A-Za-z])[\udc80-\udcff\ufffd]{1,2}(?=m)", "µ", text)
    return re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), text)


def as_number(field: str) -> float | None:
    """The number that a word spells, if any; NaN where Fortran printed asterisks."""
    if _NUMBER.fullmatch(field):
        return math.nan if "*" in field else float(field.lower().replace("d", "e"))
    return float(field) if _NOT_FINITE.fullmatch(field) else None


@dataclass(frozen=True)
class Line:
    """One line that is not blank."""

    path: Path
    number: int
    text: str

    def error(self, problem: str) -> RadtorqueError:
        """An error that names this line."""
        return RadtorqueError(f"{self.path}, line {self.number}: {problem}")

    def warn(self, blemish: str) -> None:
        """A warning that names this line."""
        log.warning("%s, line %d: %s", self.path, self.number, blemish)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is ordinary numbers between spaces: the usual row, which is quick to read."""
        return bool(_PLAIN_ROW.fullmatch(self.text))

    @property
    def content(self) -> str:
        """The text before any comment."""
        return unicodedata.normalize("NFKC", _COMMENT.split(self.text, maxsplit=1)[0])

    @cached_property
    def fields(self) -> list[str]:
        """The words before any comment, with decimal commas made points."""
        if self.is_plain:
            return self.text.split()
        text = _QUOTED_COMMA.sub(r"\1.\2", self.content).replace('"', "").replace("=", " = ")
        text = _LOST_EXPONENT.sub(r"\1E\2", text)
        words = text.partition("=")[0].split()
        if ";" in text or (len(words) > 1 and all(map(_COMMA_NUMBER.fullmatch, words))):
            text = text.replace(",", ".")
        return re.sub("[,;|]", " ", _RUN_TOGETHER.sub(" ", text)).split()

    @cached_property
    def values(self) -> list[float]:
        """The numbers that the line starts with; NaN where Fortran printed asterisks."""
        if self.is_plain:
            return [*map(float, self.fields)]
        numbers = map(as_number, itertools.takewhile(_NUMBER.fullmatch, self.fields))
        return [number for number in numbers if number is not None]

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
        if "#" in line.text and (
            cell := _FAILED_CELL.match(line.text)
        ):  # it would pass for a comment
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
