"""Decorators that compile functions with Numba."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from radtorque.errors import RadtorqueError
from radtorque.numerics.compile_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

# These only add speed, and `_nrt`, which stops the counting of references, is private to Numba.
# So each is passed only if the installed Numba knows it.
_TUNING = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class CannotCompile(RadtorqueError):
    """The installed Numba cannot compile a kernel."""


@functools.cache
def _known_options() -> frozenset[str]:
    dispatcher: Any = numba.njit(lambda: None)
    try:
        return frozenset(dir(dispatcher.targetdescr.options))
    except AttributeError:
        return frozenset()


def _if_known(**options: bool) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in _known_options()}


def can_tune() -> bool:
    """Whether to try the tuned dipole kernel. RADTORQUE_PLAIN=1 asks for the plain product."""
    return os.environ.get("RADTORQUE_PLAIN", "") in ("", "0")


def inner(function: Function) -> Function:
    """Compile a function for kernels to call. It counts no references, so it may not allocate."""
    return cast(Function, numba.njit(**_OPTIONS, **_if_known(**_TUNING))(function))


def jitable(function: Function) -> Function:
    """Like `inner`, but the function stays plain Python when Python calls it."""
    options = _if_known(_nrt=False, forceinline=True)
    return cast(Function, register_jitable(error_model="numpy", **options)(function))


def allocating(function: Function) -> Function:
    """Like `jitable`, for a function that allocates memory."""
    options = _if_known(_nrt=True)
    return cast(Function, register_jitable(error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function for Python to call, on first use, through the cache."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    # If a later Numba stops asking `_cache`, the kernel is merely compiled in every process.
    cache = dispatcher._cache = KernelCache(function, (_OPTIONS, _if_known(**_TUNING)))
    loading = threading.Lock()

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with loading:
            if not dispatcher.overloads:
                with cache.locked():
                    _compile(dispatcher, arguments)
        return dispatcher(*arguments)

    return cast(Function, call)


def _compile(dispatcher: Any, arguments: tuple[Any, ...]) -> None:
    try:
        dispatcher.compile(tuple(numba.typeof(value) for value in arguments))
    except MemoryError:
        raise
    except Exception as error:  # Numba's own errors, and any other from a change inside it
        raise CannotCompile(
            f"Numba {numba.__version__} cannot compile `{dispatcher.__name__}` "
            f"({type(error).__name__}). Install the version in radtorque's envs/requirements.txt."
        ) from error
