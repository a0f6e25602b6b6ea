"""What users are told: errors, warnings, and cures in the words of the front that they use."""

import contextlib
import itertools
import logging
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

log = logging.getLogger("radtorque")


class RadtorqueError(Exception):
    """A problem that the user can cure. The message names the cause and the cure.

    Examples
    --------
    >>> import radtorque
    >>> try:
    ...     radtorque.Grain("shape1", "silicate", -0.1)
    ... except radtorque.RadtorqueError as error:
    ...     print(error)
    The radius is -0.1. Give a positive number of µm.
    """


class CaveatWarning(UserWarning):
    """A result's errors leave something out. The result keeps the text in its attribute `caveats`.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CaveatWarning)  # a caveat now stops the program
    """


@dataclass
class _Front:
    """How the user reached the code, and the caveats that they have seen there."""

    name: Literal["python", "command", "study"] = "python"
    shown: set[str] = field(default_factory=set)


_fronts = [_Front()]


@contextlib.contextmanager
def front(name: Literal["command", "study"]) -> Iterator[None]:
    """Within this, messages speak to a user of the command line, or of a study."""
    _fronts.append(_Front(name))
    try:
        yield
    finally:
        _fronts.pop()


def named(python: str, command: str = "", study: str = "") -> str:
    """A setting or a function as the user knows it. By default a flag is the name with hyphens."""
    flag = "--" + python.replace("_", "-")
    names = {"python": python, "command": command or flag, "study": study or python}
    return names[_fronts[-1].name]


def show_caveats(caveats: Iterable[str], heading: str = "") -> None:
    """Raise each as a `CaveatWarning` in Python. A command or a study logs each one once."""
    current = _fronts[-1]
    for caveat in caveats:
        if current.name == "python":
            if log.hasHandlers():  # else logging would print what the warning prints too
                log.warning(caveat)
            warnings.warn(caveat, CaveatWarning, stacklevel=_level_of_user())
        elif caveat not in current.shown:
            current.shown.add(caveat)
            log.warning(heading + caveat)


def _level_of_user() -> int:
    """The stacklevel at which a warning names the user's own line."""
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe(1))
    )
    return 1 + sum(
        1 for _ in itertools.takewhile(lambda name: name.startswith("radtorque."), modules)
    )


def mark_as_shown(caveats: Iterable[str]) -> None:
    """For the caveats of a job's inputs, which the jobs that made those have shown."""
    _fronts[-1].shown.update(caveats)


class NotSolved(RadtorqueError):
    """No method brought the dipole equations to their tolerance."""
