"""A cache of compiled kernels that jobs, machines and checkouts can share.

Numba's own cache misses edits in other files, has no lock, and stops the program when a file is
damaged or the disk is full. Here a file is named for all that its machine code depends on, and
starts with a checksum. Whatever goes wrong with it, the kernel is compiled again.
"""

import contextlib
import fcntl
import functools
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

from radtorque.errors import log

_COMPILERS = (
    "numba",
    "radtorque.numerics.compiled",
)  # a module that imports from these has compiled code
_NUMBA_SETTINGS = ("NUMBA_OPT", "NUMBA_BOUNDSCHECK")  # they change the machine code
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """One kernel's files. Numba calls `load_overload` before it compiles, and `save_overload`."""

    def __init__(self, function: Callable[..., Any], options: object) -> None:
        self._name = function.__name__
        versions = [library.__version__ for library in (numba, llvmlite, np)]
        settings = [os.environ.get(name) for name in _NUMBA_SETTINGS]
        # The sources are read now: by the first call, they may have been edited.
        sources = _sources_key(sys.modules[function.__module__])
        self._key = _key(sources, options, versions, settings, sys.implementation.cache_tag)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Make parallel jobs wait for the first to compile, where the file system has locks."""
        with contextlib.ExitStack() as open_files:
            for folder in _folders(create=True):
                with contextlib.suppress(OSError):
                    lock = open_files.enter_context(open(folder / f"{self._name}.lock", "w"))
                    fcntl.flock(lock, fcntl.LOCK_EX)
                    break
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The kernel for these types of argument, or None if no sound copy is kept."""
        for folder in _folders(create=False):
            # Besides the disk, Numba's private functions may fail in any way after an upgrade.
            with contextlib.suppress(Exception):
                content = (folder / self._file_name(signature, context)).read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(code).digest():
                    context.refresh()
                    return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep a compiled kernel in the first folder that has room for it."""
        try:
            if compiled.library.has_dynamic_globals:
                raise ValueError("it holds addresses of this process")
            name = self._file_name(signature, compiled.target_context)
            code = numba.core.serialize.dumps(compiled._reduce())
        except Exception as error:
            _warn_once(f"Cannot keep the compiled {self._name} ({error}), so each run compiles it.")
            return
        for folder in _folders(create=True):
            try:
                (folder / name).write_bytes(hashlib.sha256(code).digest() + code)
                return
            except OSError:
                with contextlib.suppress(OSError):
                    (folder / name).unlink()
        _warn_once(
            f"Cannot keep compiled code in {_usual_folder()}, so each run compiles it. Free some "
            "space, or set NUMBA_CACHE_DIR to a folder that you can write to."
        )

    def _file_name(self, signature: Any, context: Any) -> str:
        processor = context.codegen().magic_tuple()  # its architecture, model and instructions
        return f"{self._name}-{_key(self._key, processor, _layout(signature))}.kernel"


@functools.cache
def _warn_once(message: str) -> None:
    log.warning(message)


def _usual_folder() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return Path(os.path.expanduser(root), "radtorque")


def _folders(create: bool) -> Iterator[Path]:
    """The usual folder, and then a spare one for this user among the temporary files."""
    usual = _usual_folder()
    if create:
        with contextlib.suppress(OSError):
            usual.mkdir(parents=True, exist_ok=True)
    yield usual
    try:
        spare = Path(tempfile.gettempdir(), f"radtorque-{os.getuid()}")
        if create:
            spare.mkdir(mode=0o700, exist_ok=True)
        status = spare.lstat()
    except OSError:
        return
    # We run what we find there, so nobody else may be able to write to it.
    if status.st_uid == os.getuid() and not status.st_mode & 0o022:
        yield spare


def _key(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _layout(kinds: Any) -> list[Any]:
    """Numba's types of some arguments, with the order of the fields in each named tuple."""
    return [
        (str(kind), getattr(kind, "fields", None), _layout(getattr(kind, "types", ())))
        for kind in kinds
    ]


@functools.cache
def _sources_key(first: ModuleType) -> str:
    """A key for a module's text, and that of the compiled modules that it imports, at any depth.

    Of a plain module, only the constants and named tuples can end up in machine code.
    """
    package = first.__name__.partition(".")[0]
    modules, parts = [first], []
    for module in modules:  # the list grows as imports are found
        parts += [inspect.getsource(module), _constants(module)]
        for value in list(vars(module).values()):
            home = _home(value)
            if home.partition(".")[0] != package or home in _COMPILERS:
                continue
            imported = sys.modules[home]
            if _has_compiled_code(imported):
                modules += [imported] if imported not in modules else []
            elif value is imported:
                parts.append(_constants(imported))
    return _key(*parts)


def _home(value: object) -> str:
    """The name of a module, or of the module that defines a function or a class."""
    return value.__name__ if inspect.ismodule(value) else str(getattr(value, "__module__", ""))


def _has_compiled_code(module: ModuleType) -> bool:
    return any(_home(value).startswith(_COMPILERS) for value in list(vars(module).values()))


def _constants(module: ModuleType) -> str:
    """The values that Numba would freeze into a kernel, as text."""
    values = {name: _frozen(value) for name, value in vars(module).items() if name[:2] != "__"}
    return repr({name: value for name, value in values.items() if value is not None})


def _frozen(value: object) -> object:
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.tolist()
    if isinstance(value, tuple):
        return [_frozen(item) for item in value]
    if isinstance(value, int | float | complex | str | np.generic):
        return value
    return getattr(value, "_fields", None)
