"""In-place FFTs of a line of three-component vectors, for lengths 2^a 3^b 5^c.

The forward transform leaves its frequencies in digit-reversed order, and the backward one takes
them so; a convolution needs no sorting. The backward transform is the forward one transposed, with
the same roots of unity, so it inverts the complex conjugate of the data.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from radtorque.numerics.compiled import inner
from radtorque.scattering.dipoles.lanes import Block, load, scaled, splat, store, times_i
from radtorque.scattering.dipoles.problem_size import fft_length, radices

_SIN_60 = np.sin(np.pi / 3)
_COS_72, _SIN_72 = np.cos(0.4 * np.pi), np.sin(0.4 * np.pi)
_COS_144, _SIN_144 = np.cos(0.8 * np.pi), np.sin(0.8 * np.pi)


class Axis(NamedTuple):
    """One axis of a box, padded to 2 × length, or periodic with that length.

    The padded transform is two of this length with no padding: one of the data, for the even
    frequencies, and one of the data × `shift`, for the odd ones.
    """

    extent: int  # lattice planes that hold dipoles
    length: int
    halves: int  # 2 if padded, or 1
    passes: NDArray[np.int64]  # (pass, 3): radix, span, step through the roots
    roots: NDArray[np.complex64]
    shift: NDArray[np.complex64]
    frequency: NDArray[np.int64]  # |frequency| at each place: even ones, then odd ones
    sign: NDArray[np.float32]  # and its sign


def plan(extent: int, halves: int) -> Axis:
    """The transform for an axis with this many lattice planes."""
    length = fft_length(extent)
    passes, span, order = [], length, np.zeros(1, np.int64)
    for radix in radices(length):
        step, span = length // span, span // radix
        passes.append((radix, span, step))
        order = (order[:, None] + step * np.arange(radix)).ravel()
    places = np.concatenate([halves * order + half for half in range(halves)])
    shift = np.exp(-1j * np.pi * np.arange(length) / length)
    return Axis(
        extent,
        length,
        halves,
        np.array(passes, np.int64).reshape(-1, 3),
        (shift**2).astype(np.complex64),
        shift.astype(np.complex64),
        np.minimum(places, places.size - places),
        np.where(2 * places > places.size, -1, 1).astype(np.float32),
    )


@inner
def transform(line: Block, start: int, axis: Axis, backward: bool) -> None:
    """Transform the 3 × length elements from `start` on."""
    count = len(axis.passes)
    end = start + 3 * axis.length
    for number in range(count):
        row = count - 1 - number if backward else number
        radix, span, step = axis.passes[row, 0], axis.passes[row, 1], axis.passes[row, 2]
        if radix == 4:
            _radix_4(line, start, end, span, step, axis.roots, backward)
        elif radix == 3:
            _radix_3(line, start, end, span, step, axis.roots, backward)
        elif radix == 2:
            _radix_2(line, start, end, span, step, axis.roots, backward)
        else:
            _radix_5(line, start, end, span, step, axis.roots, backward)


@inner
def _radix_2(
    line: Block, start: int, end: int, span: int, step: int, roots: Any, back: bool
) -> None:
    gap = 3 * span
    for j in range(span):
        w = splat(roots[j * step])
        first = start + 3 * j
        while first < end:
            for i in range(first, first + 3):
                a, b = load(line, i), load(line, i + gap)
                if j and back:
                    b = b * w
                a, b = a + b, a - b
                if j and not back:
                    b = b * w
                store(line, i, a)
                store(line, i + gap, b)
            first += 2 * gap


@inner
def _radix_3(
    line: Block, start: int, end: int, span: int, step: int, roots: Any, back: bool
) -> None:
    gap = 3 * span
    for j in range(span):
        w1, w2 = splat(roots[j * step]), splat(roots[2 * j * step])
        first = start + 3 * j
        while first < end:
            for i in range(first, first + 3):
                a, b, c = load(line, i), load(line, i + gap), load(line, i + 2 * gap)
                if j and back:
                    b, c = b * w1, c * w2
                total, turn = b + c, times_i(scaled(b - c, _SIN_60))
                middle = a - scaled(total, 0.5)
                a, b, c = a + total, middle - turn, middle + turn
                if j and not back:
                    b, c = b * w1, c * w2
                store(line, i, a)
                store(line, i + gap, b)
                store(line, i + 2 * gap, c)
            first += 3 * gap


@inner
def _radix_4(
    line: Block, start: int, end: int, span: int, step: int, roots: Any, back: bool
) -> None:
    gap = 3 * span
    for j in range(span):
        w1, w2, w3 = splat(roots[j * step]), splat(roots[2 * j * step]), splat(roots[3 * j * step])
        first = start + 3 * j
        while first < end:
            for i in range(first, first + 3):
                a, b = load(line, i), load(line, i + gap)
                c, d = load(line, i + 2 * gap), load(line, i + 3 * gap)
                if j and back:
                    b, c, d = b * w1, c * w2, d * w3
                even, odd, middle, turn = a + c, b + d, a - c, times_i(b - d)
                a, b, c, d = even + odd, middle - turn, even - odd, middle + turn
                if j and not back:
                    b, c, d = b * w1, c * w2, d * w3
                store(line, i, a)
                store(line, i + gap, b)
                store(line, i + 2 * gap, c)
                store(line, i + 3 * gap, d)
            first += 4 * gap


@inner
def _radix_5(
    line: Block, start: int, end: int, span: int, step: int, roots: Any, back: bool
) -> None:
    gap = 3 * span
    for j in range(span):
        w1, w2 = splat(roots[j * step]), splat(roots[2 * j * step])
        w3, w4 = splat(roots[3 * j * step]), splat(roots[4 * j * step])
        first = start + 3 * j
        while first < end:
            for i in range(first, first + 3):
                a, b, c = load(line, i), load(line, i + gap), load(line, i + 2 * gap)
                d, e = load(line, i + 3 * gap), load(line, i + 4 * gap)
                if j and back:
                    b, c, d, e = b * w1, c * w2, d * w3, e * w4
                near = a + scaled(b + e, _COS_72) + scaled(c + d, _COS_144)
                far = a + scaled(b + e, _COS_144) + scaled(c + d, _COS_72)
                near_turn = times_i(scaled(b - e, _SIN_72) + scaled(c - d, _SIN_144))
                far_turn = times_i(scaled(b - e, _SIN_144) - scaled(c - d, _SIN_72))
                a = a + (b + e) + (c + d)
                b, c, d, e = near - near_turn, far - far_turn, far + far_turn, near + near_turn
                if j and not back:
                    b, c, d, e = b * w1, c * w2, d * w3, e * w4
                store(line, i, a)
                store(line, i + gap, b)
                store(line, i + 2 * gap, c)
                store(line, i + 3 * gap, d)
                store(line, i + 4 * gap, e)
            first += 5 * gap
