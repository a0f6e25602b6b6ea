"""The product A p, by FFTs that never touch the padding.

The box is transformed along z, then one plane at a time along y, then one line at a time along x,
where it meets G. So the x and y transforms and the multiplication stay in the cache.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from radtorque.errors import log
from radtorque.numerics.compiled import CannotCompile, can_tune, inner, kernel
from radtorque.scattering.dipoles import lanes, plain_product
from radtorque.scattering.dipoles.fft import Axis, transform
from radtorque.scattering.dipoles.lanes import Block, conjugate, load, scaled, splat, store
from radtorque.scattering.dipoles.system import System

_UNCOMPILED = threading.Event()  # set once the kernel has failed to compile


class Workspace(NamedTuple):
    """Scratch arrays, one set for each thread."""

    volume: Block
    plane: Block
    line: Block


def workspace(system: System) -> Workspace:
    """Rows are one element longer than they need be, so that they fall on different cache sets."""
    x, y, z = system.x, system.y, system.z
    return Workspace(
        lanes.zeros(z.length, 3 * x.extent * y.extent + 1),
        lanes.zeros(x.extent, 6 * y.length + 1),
        lanes.zeros(6 * max(x.length, z.length)),
    )


def multiply(system: System, work: Workspace, vectors: Block, result: Block) -> None:
    """Set result = A vectors, both (dipole, 3, 2, WIDTH)."""
    if can_tune() and not _UNCOMPILED.is_set():
        try:
            return _multiply(system, work, vectors, result)
        except CannotCompile:
            _UNCOMPILED.set()
            log.warning("This Numba cannot compile the fast FFTs. Using SciPy's, which are slower.")
    return plain_product.multiply(system, vectors, result)


@kernel
def _multiply(system: System, work: Workspace, vectors: Block, result: Block) -> None:
    for parity in range(system.z.halves):
        _columns_forward(system, work, vectors, parity)
        for level in range(system.z.length):
            _convolve_plane(system, work, level, parity * system.z.length + level)
        _columns_backward(system, work, vectors, result, parity)
    for dipole in range(len(system.tensors)):
        tensor, i = system.tensors[dipole], 3 * dipole
        if tensor[0] != 0 or tensor[3] != 0 or tensor[5] != 0:
            a, b, c = load(vectors, i), load(vectors, i + 1), load(vectors, i + 2)
            store(result, i, load(result, i) + _row(tensor, 0, 1, 2, a, b, c))
            store(result, i + 1, load(result, i + 1) + _row(tensor, 1, 3, 4, a, b, c))
            store(result, i + 2, load(result, i + 2) + _row(tensor, 2, 4, 5, a, b, c))


@inner
def _columns_forward(system: System, work: Workspace, vectors: Block, parity: int) -> None:
    z, starts, line, volume = system.z, system.column_starts, work.line, work.volume
    for column in range(len(starts) - 1):
        for i in range(3 * z.length):
            store(line, i, splat(0))
        for dipole in range(starts[column], starts[column + 1]):
            height = system.heights[dipole]
            shift = scaled(splat(z.shift[height * parity]), system.weights[dipole])
            for c in range(3):
                store(line, 3 * height + c, load(vectors, 3 * dipole + c) * shift)
        if starts[column] < starts[column + 1]:
            transform(line, 0, z, False)
        for level in range(z.length):
            for c in range(3):
                store(volume, level * volume.shape[1] + 3 * column + c, load(line, 3 * level + c))


@inner
def _columns_backward(
    system: System, work: Workspace, vectors: Block, result: Block, parity: int
) -> None:
    z, starts, line, volume = system.z, system.column_starts, work.line, work.volume
    for column in range(len(starts) - 1):
        if starts[column] == starts[column + 1]:
            continue
        for level in range(z.length):
            for c in range(3):
                store(line, 3 * level + c, load(volume, level * volume.shape[1] + 3 * column + c))
        transform(line, 0, z, True)
        for dipole in range(starts[column], starts[column + 1]):
            height = system.heights[dipole]
            shift = scaled(splat(z.shift[height * parity]), system.weights[dipole])
            diagonal = splat(system.diagonal[dipole])
            for c in range(3):
                i = 3 * dipole + c
                so_far = load(result, i) if parity else load(vectors, i) * diagonal
                store(result, i, so_far - conjugate(load(line, 3 * height + c) * shift))


@inner
def _convolve_plane(system: System, work: Workspace, level: int, z_place: int) -> None:
    x, y, volume, plane, line = system.x, system.y, work.volume, work.plane, work.line
    row, first = plane.shape[1], level * volume.shape[1]
    for i in range(x.extent):
        _spread(volume, first + 3 * i * y.extent, 3, plane, i * row, y)
    for y_place in range(y.halves * y.length):
        _spread(plane, 3 * y_place, row, line, 0, x)
        _apply_green(system, line, y_place, z_place)
        _collect(plane, 3 * y_place, row, line, 0, x)
    for i in range(x.extent):
        _collect(volume, first + 3 * i * y.extent, 3, plane, i * row, y)


@inner
def _spread(data: Block, first: int, stride: int, spectrum: Block, start: int, axis: Axis) -> None:
    """The transform of a strided line."""
    odd, padded = start + 3 * axis.length, axis.halves == 2
    for i in range(axis.extent):
        shift = splat(axis.shift[i])
        for c in range(3):
            value = load(data, first + i * stride + c)
            store(spectrum, start + 3 * i + c, value)
            if padded:
                store(spectrum, odd + 3 * i + c, value * shift)
    for i in range(3 * axis.extent, 3 * axis.length):
        store(spectrum, start + i, splat(0))
        if padded:
            store(spectrum, odd + i, splat(0))
    for half in range(axis.halves):
        transform(spectrum, start + 3 * axis.length * half, axis, False)


@inner
def _collect(data: Block, first: int, stride: int, spectrum: Block, start: int, axis: Axis) -> None:
    """The reverse of `_spread`, for conjugated data."""
    odd, padded = start + 3 * axis.length, axis.halves == 2
    for half in range(axis.halves):
        transform(spectrum, start + 3 * axis.length * half, axis, True)
    for i in range(axis.extent):
        shift = splat(axis.shift[i])
        for c in range(3):
            value = load(spectrum, start + 3 * i + c)
            if padded:
                value = value + load(spectrum, odd + 3 * i + c) * shift
            store(data, first + i * stride + c, value)


@inner
def _apply_green(system: System, line: Block, y_place: int, z_place: int) -> None:
    """Multiply one line of frequencies by G, and conjugate it for the way back."""
    along_x = system.green[system.z.frequency[z_place], system.y.frequency[y_place]]
    y_sign, z_sign = system.y.sign[y_place], system.z.sign[z_place]
    for place in range(system.x.halves * system.x.length):
        g, x_sign = along_x[system.x.frequency[place]], system.x.sign[place]
        a, b, c = load(line, 3 * place), load(line, 3 * place + 1), load(line, 3 * place + 2)
        a, b, c = (
            scaled(a, x_sign),
            scaled(b, y_sign),
            scaled(c, z_sign),
        )  # mirrored into the octant
        store(line, 3 * place, conjugate(scaled(_row(g, 0, 1, 2, a, b, c), x_sign)))
        store(line, 3 * place + 1, conjugate(scaled(_row(g, 1, 3, 4, a, b, c), y_sign)))
        store(line, 3 * place + 2, conjugate(scaled(_row(g, 2, 4, 5, a, b, c), z_sign)))


@inner
def _row(g: NDArray[np.complex64], i: int, j: int, k: int, a: Any, b: Any, c: Any) -> Any:
    return splat(g[i]) * a + splat(g[j]) * b + splat(g[k]) * c
