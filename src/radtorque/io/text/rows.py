"""The rows of numbers in a user's text file. No line that could be a row is dropped in silence."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.io.text.lines import Line, as_number
from radtorque.numerics.harmonics import Floats

# What is left of a number that a space has split, as in "1.0 e-2" or "1.0 x10^-2".
_REST_OF_NUMBER = re.compile(r"(?i)[ed]([-+]?\d*)|[x×*]([\d^].*)?|[-+.]?\d.*")


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of numbers, the line of each, and the lines above the first.

    A cell that holds text is NaN. Text after a row's last number is a remark.
    """

    header: list[Line]
    lines: list[Line]
    values: Floats

    @classmethod
    def find(cls, lines: list[Line], numbers: int, expected: str, after: int = 0) -> "Table":
        """The table that ends a file, with at least this many numbers in a row.

        It is looked for from `lines[after]` on. `expected` says what the file should hold.
        """
        filled = [line for line in lines[after:] if line.fields]
        patterns = [_pattern(line) for line in filled]
        votes: Counter[str] = Counter()
        for line, pattern in zip(reversed(filled), reversed(patterns), strict=True):
            if pattern.count("n") >= numbers:
                votes[pattern] += 3 if line.is_numeric else 1  # titles hold numbers too
        if not votes:
            if last := next((line for line in reversed(filled) if line.values), None):
                raise last.error(f"no row holds {numbers} or more numbers. Expected {expected}.")
            raise RadtorqueError(f"{lines[0].path} has no rows of numbers. Expected {expected}.")
        usual = votes.most_common(1)[0][0]
        first, end = patterns.index(usual), len(filled)
        while patterns[end - 1] != usual and _is_closing_remark(filled[end - 1], len(usual)):
            end -= 1
        rows = filled[first:end]
        for row, pattern in zip(rows, patterns[first:end], strict=True):
            if pattern != usual:
                raise _misfit(row, usual)
        for line in filled[end:][:1]:
            line.warn("the text from here on is not read.")
        _refuse_mixed_decimals(rows)
        _check_remarks(rows, len(usual))
        cells = [
            row.values if row.is_plain else [*map(as_number, row.fields[: len(usual)])]
            for row in rows
        ]
        return cls(lines[: lines.index(rows[0])], rows, np.array(cells, float))

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.values.shape[1]

    @property
    def is_numbered(self) -> bool:
        """Whether the first column counts the rows, from 0 or 1."""
        first = self.values[:, 0]
        return bool(first[0] in (0, 1) and (np.diff(first) == 1).all())

    def is_ordered(self, place: int) -> bool:
        """Whether a column rises throughout, or falls throughout."""
        steps = np.diff(self.values[:, place])
        return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))

    def column(self, place: int) -> Floats:
        """A column that must hold a finite number in every row."""
        for row in np.flatnonzero(~np.isfinite(self.values[:, place]))[:1]:
            cell = self.lines[row].fields[place]
            problem = "has overflowed" if "*" in cell else "is not a finite number"
            raise self.lines[row].error(f"'{cell}' {problem}. Correct it, or delete the row.")
        return self.values[:, place]

    def check_header(self, headings: Sequence[Line] = (), *settings: Line | None) -> None:
        """Refuse a damaged first row, which would pass for a title, and warn of stray lines.

        `headings` name the columns, and `settings` are the lines of numbers that a format has.
        """
        lines = [line for line in self.header if re.search(r"\w", line.content)]
        lines = [line for line in lines if "=" not in line.content]
        for line in reversed(lines):
            if line in headings or line in settings:
                continue
            is_like_row = line is lines[-1] and _is_like_row(line, self.width)
            if is_like_row and not self._is_title(line):
                raise line.error(
                    "this row is incomplete or holds a word. Correct it, or start the line with # "
                    "if it is a title."
                )
            if is_like_row or line.values or (headings and line.number > headings[-1].number):
                line.warn("this line is taken for a remark, and not for a row.")

    def _is_title(self, line: Line) -> bool:
        """Whether a line is a name, and then some number far outside its column's range."""
        if not re.search(r"[^\W\d_]{2}|^[A-Z][a-z]?$|^[A-Z]\d[A-Z]", line.fields[0]):
            return False
        numbers = [number for field in line.fields if (number := as_number(field)) is not None]
        columns = abs(self.values.T[-len(numbers) :])
        return any(
            not column.min() / 10 <= abs(number) <= column.max() * 10
            for number, column in zip(numbers, columns, strict=False)
        )

    def require_count(self, line: Line, what: str, spare: int = 0) -> None:
        """Refuse a table whose length is not the one that this line announces.

        Up to `spare` rows more get only a warning.
        """
        counts = f"{line.values[0]:.10g} {what} are announced, but {len(self)} follow."
        if not 0 <= len(self) - line.values[0] <= spare:
            raise line.error(f"{counts} Copy the file again if it was cut, or correct the count.")
        if len(self) != line.values[0]:
            line.warn(f"{counts} All are used.")

    def first_failure(self, valid: np.ndarray) -> Line | None:
        """The line of the first row that is not valid."""
        rows = np.flatnonzero(~valid.reshape(len(valid), -1).all(axis=1))
        return self.lines[rows[0]] if rows.size else None

    def require(self, valid: np.ndarray, problem: str) -> None:
        """Refuse the first row that is not valid."""
        if line := self.first_failure(valid):
            raise line.error(problem)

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


def without_skipped_cells(lines: list[Line], used: list[bool]) -> list[Line]:
    """The lines, with 0 in each cell of a row that is not used, since it may be text or empty."""
    places = [place for place, is_used in enumerate(used) if is_used]
    if not places:
        return lines
    rows: dict[Line, list[str]] = {}
    for line in lines:
        mark = next((m for m in "\t;|," if line.content.count(m) >= len(used) - 1), "")
        cells = next(csv.reader([line.content], delimiter=mark)) if mark else line.fields
        # Between spaces, a label of two words or of none would shift the cells after it.
        is_aligned = mark or len(cells) == len(used) or len(places) == places[-1] + 1
        if is_aligned and len(cells) > places[-1] and all(_is_number(cells[i]) for i in places):
            rows[line] = cells
    if all(_is_number(cell) for cells in rows.values() for cell in cells):
        return lines
    width = max(len(used), min(map(len, rows.values())))
    cleared = {
        line: replace(line, text=";".join(cells[i] if i in places else "0" for i in range(width)))
        for line, cells in rows.items()
    }
    return [cleared.get(line, line) for line in lines]


def _is_number(cell: str) -> bool:
    return as_number(cell.strip().replace(",", ".")) is not None


def _pattern(line: Line) -> str:
    """A line's cells up to its last number, with n for a number and t for text."""
    if line.is_plain:
        return "n" * len(line.fields)
    if line.fields[len(line.values) :][:1] == ["="]:  # Fortran programs label their settings so
        return ""
    cells = "".join("t" if as_number(field) is None else "n" for field in line.fields)
    # Numbers within a remark, such as "from Smith 1990", are part of the remark.
    return found[0] if (found := re.match("t*n(t?n)?n*", cells)) else ""


def _is_like_row(line: Line, width: int) -> bool:
    numbers = sum(as_number(field) is not None for field in line.fields)
    return width - 1 <= numbers <= len(line.fields) <= width + 1


def _is_closing_remark(line: Line, width: int) -> bool:
    return not re.match(r'[\s",;]*[-+.]*\d', line.text) and not _is_like_row(line, width)


def _misfit(row: Line, usual: str) -> RadtorqueError:
    for field, kind in zip(row.fields, usual, strict=False):
        if kind == "n" and as_number(field) is None:
            return row.error(
                f"'{field}' is not a number. Correct it, or start the line with # if it is a "
                "remark."
            )
    return row.error(
        f"{_pattern(row).count('n')} numbers, where the other rows have {usual.count('n')}. "
        "Complete the row, or copy the file again if it was cut."
    )


def _check_remarks(rows: list[Line], width: int) -> None:
    """Text after the numbers is harmless, unless it is a piece of the last number."""
    remarked = [row for row in rows if len(row.fields) > width]
    for row in remarked:
        if _REST_OF_NUMBER.fullmatch(word := row.fields[width]):
            raise row.error(
                f"'{word}' is not a number. Correct it, or put # before it if it is a remark."
            )
    for row in remarked[:1]:
        row.warn(f"the text after the numbers, from '{row.fields[width]}' on, is not read.")


def _refuse_mixed_decimals(rows: list[Line]) -> None:
    """Beside decimal points, 1,500 is no decimal; beside decimal commas, 1.500 is none."""
    with_commas = (
        row
        for row in rows
        if "," in row.text and "".join(row.fields).count(".") > row.content.count(".")
    )
    if (comma := next(with_commas, None)) and (
        point := next((row for row in rows if re.search(r"\.\d", row.content)), None)
    ):
        raise max(comma, point, key=lambda row: row.number).error(
            "points and commas both appear in numbers. Use one decimal mark, and none between "
            "thousands."
        )
