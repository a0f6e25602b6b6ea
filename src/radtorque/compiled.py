"""Decorators that compile functions with Numba."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from radtorque.compile_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

# These only add speed, and a later Numba may drop them. Without `_nrt`, each call to a function
# counts the references to its arrays, which can cost more than the function's own work.
_TUNING = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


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
    """Whether to use the tuned dipole kernel: Numba has its options, and RADTORQUE_PLAIN is off."""
    plain = os.environ.get("RADTORQUE_PLAIN", "") not in ("", "0")
    return not plain and _known_options() >= _TUNING.keys()


def inner(function: Function) -> Function:
    """Compile a function for kernels to call. It counts no references, so it may not allocate."""
    return cast(Function, numba.njit(**_OPTIONS, **_if_known(**_TUNING))(function))


def jitable(function: Function) -> Function:
    """Like `inner`, but the function stays plain Python when Python calls it."""
    options = _if_known(_nrt=False, forceinline=True)
    return cast(Function, register_jitable(error_model="numpy", **options)(function))


def allocating(function: Function) -> Function:
    """Like `jitable`, for a function that allocates memory."""
    return cast(Function, register_jitable(inline="never", **_if_known(_nrt=True))(function))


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
                    dispatcher.compile(tuple(numba.typeof(value) for value in arguments))
        return dispatcher(*arguments)

    return cast(Function, call)
