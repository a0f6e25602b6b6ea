"""A Numba type that holds one complex number for each of WIDTH right-hand sides.

Arithmetic on it compiles to vector instructions on any processor, whatever the loop around it
looks like. In memory it is WIDTH real parts and then WIDTH imaginary parts, in single precision.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from radtorque.numerics.compiled import kernel
from radtorque.scattering.dipoles.problem_size import WIDTH

Block = NDArray[np.float32]  # (..., 2, WIDTH)

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_PAIR = ir.ArrayType(_VECTOR, 2)
_FUSE = ("contract", "reassoc", "nsz")  # lets sums of products become chains of fused steps
_CACHE_LINE = 64

intrinsic: Any = extending.intrinsic  # callers leave out the first argument, which mypy cannot know


def zeros(*shape: int) -> Block:
    """An array (*shape, 2, WIDTH) that starts on a cache line."""
    size = math.prod(shape) * 2 * WIDTH
    raw = np.zeros(size + _CACHE_LINE, np.float32)
    skip = -raw.ctypes.data % _CACHE_LINE // raw.itemsize
    return raw[skip : skip + size].reshape(*shape, 2, WIDTH)


@kernel
def pack(vectors: NDArray[np.complex64], first: int, block: Block) -> None:
    """Copy WIDTH columns, from `first` on, into a block (dipole, 3); spare lanes become 0."""
    count = min(WIDTH, vectors.shape[1] - first)
    for dipole in range(len(block)):
        for c in range(3):
            for lane in range(WIDTH):
                value = vectors[3 * dipole + c, first + lane] if lane < count else np.complex64(0)
                block[dipole, c, 0, lane], block[dipole, c, 1, lane] = value.real, value.imag


@kernel
def unpack(block: Block, vectors: NDArray[np.complex64], first: int) -> None:
    """The reverse of `pack`."""
    for dipole in range(len(block)):
        for c in range(3):
            for lane in range(min(WIDTH, vectors.shape[1] - first)):
                value = complex(block[dipole, c, 0, lane], block[dipole, c, 1, lane])
                vectors[3 * dipole + c, first + lane] = value


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _PAIR)


def _join(builder: Any, real: Any, imag: Any) -> Any:
    return builder.insert_value(builder.insert_value(_PAIR(ir.Undefined), real, 0), imag, 1)


def _split(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _repeat(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    pairs = builder.bitcast(data, _PAIR.as_pointer())
    return [builder.gep(pairs, [arguments[1], ir.IntType(32)(part)]) for part in (0, 1)]


@intrinsic
def load(_: Any, block: Any, index: Any) -> Any:
    """Element `index` of a contiguous block, counted through all its leading axes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments)
        return _join(builder, *(builder.load(address, align=4) for address in addresses))

    return _LANES(block, types.intp), emit


@intrinsic
def store(_: Any, block: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        addresses = _addresses(context, builder, signature, arguments)
        for part, address in zip(_split(builder, arguments[2]), addresses, strict=True):
            builder.store(part, address, align=4)

    return types.void(block, types.intp, _LANES), emit


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """The same complex number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _join(builder, *(_repeat(builder, part) for part in _split(builder, arguments[0])))

    return _LANES(types.complex64), emit


@intrinsic
def scaled(_: Any, value: Any, factor: Any) -> Any:
    """value × a real number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        factors = _repeat(builder, arguments[1])
        parts = _split(builder, arguments[0])
        return _join(builder, *(builder.fmul(part, factors, flags=_FUSE) for part in parts))

    return _LANES(_LANES, types.float32), emit


def _unary(rule: Callable[[Any, Any, Any], tuple[Any, Any]]) -> Any:
    def typed(_: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _join(builder, *rule(builder, *_split(builder, arguments[0])))

        return _LANES(_LANES), emit

    return intrinsic(typed)


conjugate = _unary(lambda builder, real, imag: (real, builder.fneg(imag)))
times_i = _unary(lambda builder, real, imag: (builder.fneg(imag), real))


def _define(operation: Any, rule: Callable[..., tuple[Any, Any]]) -> None:
    type_callable(operation)(lambda _: lambda a, b: _LANES if a == b == _LANES else None)

    @lower_builtin(operation, _LANES, _LANES)
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = (_split(builder, value) for value in arguments)
        return _join(builder, *rule(builder, *left, *right))


def _multiply(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    ac, bd, ad, bc = (builder.fmul(*pair, flags=_FUSE) for pair in [(a, c), (b, d), (a, d), (b, c)])
    return builder.fsub(ac, bd, flags=_FUSE), builder.fadd(ad, bc, flags=_FUSE)


_define(operator.mul, _multiply)
_define(
    operator.add, lambda to, a, b, c, d: (to.fadd(a, c, flags=_FUSE), to.fadd(b, d, flags=_FUSE))
)
_define(
    operator.sub, lambda to, a, b, c, d: (to.fsub(a, c, flags=_FUSE), to.fsub(b, d, flags=_FUSE))
)
