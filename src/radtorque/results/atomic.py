"""Files that appear whole or not at all."""

import contextlib
import errno
import glob
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from radtorque.errors import RadtorqueError


@contextlib.contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Write to a hidden file beside `path`, and give it that name once it is on the disk."""
    _refuse_special(path)
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(partial, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, path)
        for left_by_a_kill in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
            left_by_a_kill.unlink(missing_ok=True)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cure = "Free some space and run again" if full else "Choose a place that you can write to"
        raise RadtorqueError(f"Cannot write {path}: {error.strerror}. {cure}.") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write(path: Path, content: bytes | memoryview | str) -> None:
    """Write a whole file; text is UTF-8."""
    with writing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def check_writable(path: Path) -> None:
    """Refuse a place that cannot be written to, before the work that would fill it."""
    _refuse_special(path)
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise RadtorqueError(f"Cannot write {path}. Name a file in a folder that you can write to.")


def _refuse_special(path: Path) -> None:
    """The rename would replace a device or a pipe, such as /dev/null."""
    if os.path.exists(path) and not path.is_file():
        raise RadtorqueError(f"Cannot write {path}: it is not a plain file. Name a file.")


def read_bytes(path: Path) -> bytes:
    """A file's content, or a clear error."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise RadtorqueError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
