"""Numba kernels, with a cache that parallel jobs can share.

Numba's own cache misses edits in other files and has no lock. Ours is keyed by every source
file of the kernel's folder, and one process at a time fills it.
"""

import contextlib
import fcntl
import functools
import hashlib
import inspect
import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_INNER: dict[str, Any] = {
    "_nrt": False,
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def inner(function: Function) -> Function:
    """Compile a function for kernels to call. It counts no references, so it may not allocate."""
    return cast(Function, numba.njit(**_OPTIONS, **_INNER)(function))


def kernel(function: Function) -> Function:
    """Compile a function for Python to call, on first use, through the cache."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
    try:
        dispatcher: Any = numba.njit(**_OPTIONS, cache=True)(function)
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
    loading = threading.Lock()

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with loading:
            if not dispatcher.overloads:
                with open(folder / f"{function.__name__}.lock", "w") as lock:
                    with contextlib.suppress(OSError):  # some network file systems have no locks
                        fcntl.flock(lock, fcntl.LOCK_EX)
                    dispatcher.compile(tuple(numba.typeof(value) for value in arguments))
        return dispatcher(*arguments)

    return cast(Function, call)


@functools.cache
def _cache_folder(sources: Path) -> Path:
    files = [Path(__file__), *sorted(sources.glob("*.py"))]
    key = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = Path(os.path.expanduser(root), "radtorque", key)
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="radtorque-"))
