"""Sparse LU factors for the rates between the cells of a grid.

One grid needs four or more factorisations and some fifty solves, all with the same entries filled.
So the order of the cells and the places of the factors' entries are found once for the grid.

Each matrix is the negative of a generator, plus losses. Its diagonal dominates each column, so it
needs no pivoting. The factors then keep its signs, and solving with them adds only positive
numbers: even a tiny probability keeps its digits.

Most entries lie in runs of columns that have the same rows. The loops take four such columns at
once, which is faster, since each row is then read and written once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from radtorque.numerics.compiled import inner, kernel
from radtorque.numerics.harmonics import Floats

Indices = NDArray[np.intp]
Places = NDArray[np.uint32]  # unsigned, so that compiled code need not test for negative indices


class Pattern(NamedTuple):
    """Where L has entries, and so where U's transpose has."""

    starts: Places  # of each column, in `rows`
    rows: Places
    row_starts: Places  # of each row, in `columns`
    columns: Places
    alike: Places  # how many columns from this one on have the same rows, below their own triangle


class Factors(NamedTuple):
    """The matrix is (1 + L) D (1 + U)."""

    pattern: Pattern
    lower: Floats
    upper: Floats
    pivots: Floats

    def solve(self, right: Floats) -> Floats:
        """The x for which matrix @ x is this vector."""
        solution = np.array(right)
        _substitute(*self.pattern, self.lower, self.upper, self.pivots, solution)
        return solution

    @property
    def transposed(self) -> "Factors":
        """The factors of the matrix's transpose."""
        return self._replace(lower=self.upper, upper=self.lower)


def dissection_order(weights: Indices) -> Indices:
    """The flat indices of a grid's cells, in the order of nested dissection.

    A line of cells that halves the grid comes last, after each half in the same kind of order.
    This keeps the factors sparse. `weights` is the number of unknowns in each cell.
    """
    row, column = np.indices(weights.shape).reshape(2, -1)
    # A cell has only four neighbours, so a diagonal separates too, and often with fewer cells.
    lines = np.array([row, column, row + column, row - column + column.max()])
    order = np.arange(weights.size)
    _dissect(lines, weights.ravel(), order)
    return order


def pattern_of(matrix: sparse.csc_array) -> Pattern:
    """The pattern of a matrix's factors. The matrix must hold entry (j, i) if it holds (i, j)."""
    return Pattern(*_fill_in(*_places(matrix)))


def factorised(pattern: Pattern, matrix: sparse.csc_array, entries: Floats) -> Factors:
    """The factors of the matrix, with these entries in place of its own."""
    lower, upper = np.empty((2, pattern.rows.size))
    pivots = np.empty(matrix.shape[0])
    _eliminate(*pattern, lower, upper, pivots, *_places(matrix), entries)
    return Factors(pattern, lower, upper, pivots)


def _places(matrix: sparse.csc_array) -> tuple[Places, Places]:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)


@kernel
def _dissect(lines: Indices, weights: Indices, order: Indices) -> None:
    """Rearrange `order`. `lines` is (direction, cell): the number of the line through the cell."""
    on_line, spare = np.zeros(order.size + 1, np.intp), np.zeros(order.size, np.intp)
    parts = [(0, order.size)]
    while parts:
        begin, end = parts.pop()
        least, direction, cut = np.inf, 0, 0
        for trial in range(len(lines)):
            first, last, total = order.size, 0, 0
            for cell in order[begin:end]:
                line = lines[trial, cell]
                on_line[line] += weights[cell]
                first, last, total = min(first, line), max(last, line), total + weights[cell]
            before = 0
            for line in range(first, last + 1):
                # The best cut is short, and leaves two large parts.
                cost = on_line[line] / (before * (total - before - on_line[line]))
                if cost < least:
                    least, direction, cut = cost, trial, line
                before += on_line[line]
                on_line[line] = 0
        if least == np.inf:
            continue
        filled = begin
        for side in (-1, 1, 0):
            start = filled
            for cell in order[begin:end]:
                if np.sign(lines[direction, cell] - cut) == side:
                    spare[filled] = cell
                    filled += 1
            if side and filled - start > 2:
                parts.append((start, filled))
        for place in range(begin, end):
            order[place] = spare[place]


@kernel
def _fill_in(matrix_starts: Places, matrix_rows: Places) -> tuple[Places, ...]:
    """The fields of a `Pattern`, from the elimination tree.

    A column's parent is the first row in which it has an entry. Row j of L has an entry in each
    column on the way up the tree from an entry of the matrix's row j. The first walk over the tree
    counts these entries, and the second lists them.
    """
    size = matrix_starts.size - 1
    starts = np.zeros(size + 1, np.uint32)
    row_starts, parent, seen, free = starts.copy(), starts.copy(), starts.copy(), starts.copy()
    rows = starts
    for counting in (True, False):
        for j in range(size):
            seen[j] = j
            for k in matrix_rows[matrix_starts[j] : matrix_starts[j + 1]]:
                while k < j and seen[k] != j:
                    parent[k], seen[k] = parent[k] or j, j
                    if counting:
                        row_starts[j + 1] += 1
                    else:
                        rows[free[k]] = j
                    free[k] += 1
                    k = parent[k]
        if counting:
            for j in range(size):
                starts[j + 1] = starts[j] + free[j]
                row_starts[j + 1] += row_starts[j]
            rows, free = np.zeros(starts[size], np.uint32), starts.copy()
    columns, free, alike = rows.copy(), row_starts.copy(), starts.copy()
    for k in range(size):
        for j in rows[starts[k] : starts[k + 1]]:
            columns[free[j]] = k
            free[j] += 1
    for k in range(size - 1, -1, -1):
        nested = parent[k] == k + 1 and starts[k] + starts[k + 2] + 1 == 2 * starts[k + 1]
        alike[k] = alike[k + 1] + 1 if nested else 1
    return starts, rows, row_starts, columns, alike


@kernel
def _eliminate(
    starts: Places,
    rows: Places,
    row_starts: Places,
    columns: Places,
    alike: Places,
    lower: Floats,
    upper: Floats,
    pivots: Floats,
    matrix_starts: Places,
    matrix_rows: Places,
    entries: Floats,
) -> None:
    """Find row j of L and column j of U together, for each j in turn."""
    row, column = np.zeros(pivots.size), np.zeros(pivots.size)
    ends, mirror = starts.copy(), matrix_starts.copy()
    for j in range(pivots.size):
        for place in range(matrix_starts[j], matrix_starts[j + 1]):
            i = matrix_rows[place]
            if i <= j:
                column[i], row[i] = entries[place], entries[mirror[i]]
            mirror[i] += 1
        pivot, row[j], column[j] = row[j], 0.0, 0.0
        at = np.intp(row_starts[j])
        while at < row_starts[j + 1]:
            first = columns[at]
            width = 4 if alike[first] >= 4 and first + 4 <= j else 1
            if width == 4:
                _subtract_four(starts, rows, lower, column, first, ends[first])
                _subtract_four(starts, rows, upper, row, first, ends[first])
            else:
                in_row, in_column = row[first], column[first]
                for place in range(starts[first], ends[first]):
                    column[rows[place]] -= lower[place] * in_column
                    row[rows[place]] -= upper[place] * in_row
            for k in columns[at : at + width]:
                lower[ends[k]], upper[ends[k]] = row[k] / pivots[k], column[k] / pivots[k]
                pivot -= lower[ends[k]] * column[k]
                row[k], column[k], ends[k] = 0.0, 0.0, ends[k] + 1
            at += width
        pivots[j] = pivot


@kernel
def _substitute(
    starts: Places,
    rows: Places,
    row_starts: Places,
    columns: Places,
    alike: Places,
    lower: Floats,
    upper: Floats,
    pivots: Floats,
    x: Floats,
) -> None:
    """Replace x by the solution: forward through L, and back through U."""
    k = 0
    while k < x.size:
        if alike[k] >= 4:
            _subtract_four(starts, rows, lower, x, k, starts[k + 1])
            k += 4
        else:
            known = x[k]
            for place in range(starts[k], starts[k + 1]):
                x[rows[place]] -= lower[place] * known
            k += 1
    while k > 0:
        if k >= 4 and alike[k - 4] >= 4:
            k -= 4
            _solve_four(starts, rows, upper, pivots, x, k)
        else:
            k -= 1
            total = x[k] / pivots[k]
            for place in range(starts[k], starts[k + 1]):
                total -= upper[place] * x[rows[place]]
            x[k] = total


@inner
def _below_triangle(starts: Places, k: int) -> tuple[np.uint64, ...]:
    """Where the shared rows begin, in each of the four columns from k."""
    a, b, c = np.uint64(starts[k] + 3), np.uint64(starts[k + 1] + 2), np.uint64(starts[k + 2] + 1)
    return a, b, c, np.uint64(starts[k + 3])


@inner
def _subtract_four(
    starts: Places, rows: Places, lower: Floats, x: Floats, k: int, end: int
) -> None:
    """Forward substitution with the four columns from k, up to the place `end` in the first."""
    a, b, c, d = _below_triangle(starts, k)
    x0 = x[k]
    x1 = x[k + 1] = x[k + 1] - lower[starts[k]] * x0
    x2 = x[k + 2] = x[k + 2] - lower[starts[k] + 1] * x0 - lower[starts[k + 1]] * x1
    x3 = x[k + 3] = (
        x[k + 3]
        - lower[starts[k] + 2] * x0
        - lower[starts[k + 1] + 1] * x1
        - lower[starts[k + 2]] * x2
    )
    for n in range(np.uint64(end) - a):
        x[rows[a + n]] -= (
            lower[a + n] * x0 + lower[b + n] * x1 + lower[c + n] * x2 + lower[d + n] * x3
        )


@inner
def _solve_four(
    starts: Places, rows: Places, upper: Floats, pivots: Floats, x: Floats, k: int
) -> None:
    """Back substitution with the four rows from k."""
    a, b, c, d = _below_triangle(starts, k)
    x0, x1 = x[k] / pivots[k], x[k + 1] / pivots[k + 1]
    x2, x3 = x[k + 2] / pivots[k + 2], x[k + 3] / pivots[k + 3]
    for n in range(starts[k + 1] - a):
        known = x[rows[a + n]]
        x0, x1 = x0 - upper[a + n] * known, x1 - upper[b + n] * known
        x2, x3 = x2 - upper[c + n] * known, x3 - upper[d + n] * known
    x2 -= upper[starts[k + 2]] * x3
    x1 -= upper[starts[k + 1]] * x2 + upper[starts[k + 1] + 1] * x3
    x0 -= upper[starts[k]] * x1 + upper[starts[k] + 1] * x2 + upper[starts[k] + 2] * x3
    x[k], x[k + 1], x[k + 2], x[k + 3] = x0, x1, x2, x3
