"""Responses from memory or from the store, begun or extended as far as an index needs."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tqdm import tqdm

from radtorque.scattering.dipoles.response import Elimination, Response
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Arrays, Store

if TYPE_CHECKING:
    from radtorque.scattering.dipoles.lanczos import Lanczos

_STEPS_AHEAD = 1.3  # a run that had to begin again goes further, to spare a third one
_RECENT_BYTES = 4e8


@dataclass
class _Entry:
    response: Response
    run: Lanczos | None = None  # can extend it. It is far larger, so it is dropped first
    is_saved: bool = False


_recent: dict[str, _Entry] = {}  # this process's latest, oldest first
_recent_lock = threading.Lock()


def eliminated(
    key: str,
    index: complex,
    most_steps: int,
    begin: Callable[[Arrays], Lanczos],
    resources: Resources,
    pool: Executor,
) -> Elimination:
    """The response under this key, eliminated until this index converges or the steps run out.

    `begin` makes the run that gives that response, from its saved progress if there is any.
    """
    store = resources.store

    def step(entry: _Entry, run: Lanczos) -> None:
        run.step(pool)
        bar.update()
        entry.is_saved = False
        store.offer(key, run.progress)

    bar = tqdm(unit=" steps", leave=False, delay=1, disable=not resources.progress)
    with store.locked(key), bar:
        entry = _find(key, begin, store)
        found = Elimination(entry.response.start, index)
        while found.shortfall > 1 and found.steps < most_steps:
            if found.steps < len(entry.response.steps):
                found.take(entry.response.steps[found.steps])
            elif entry.run:
                step(entry, entry.run)
            else:  # the stored steps may have another machine's rounding, so none is reused
                run = begin({})
                entry = _Entry(run.response, run)
                while len(run.response.steps) <= min(_STEPS_AHEAD * found.steps, most_steps - 1):
                    step(entry, run)
                found = Elimination(run.response.start, index)
        if store.folder and not (entry.is_saved and store.holds(key)):
            store.write(key, entry.response.packed())
            entry.is_saved = True
        _remember(key, entry)
    return found


def forget() -> None:
    """Free the memory of this process's latest responses."""
    with _recent_lock:
        _recent.clear()


def _find(key: str, begin: Callable[[Arrays], Lanczos], store: Store) -> _Entry:
    with _recent_lock:  # it is taken out, so that no other thread extends it meanwhile
        if key in _recent:
            return _recent.pop(key)
    stored = store.read(key)
    if stored and "block" not in stored:
        return _Entry(Response.unpacked(stored), is_saved=True)
    run = begin(stored)
    return _Entry(run.response, run)


def _remember(key: str, entry: _Entry) -> None:
    with _recent_lock:
        _recent[key] = entry
        excess = -_RECENT_BYTES
        excess += sum(
            one.response.nbytes + (one.run.nbytes if one.run else 0) for one in _recent.values()
        )
        for one in _recent.values():
            if excess > 0 and one.run:
                excess, one.run = excess - one.run.nbytes, None
        while excess > 0:
            excess -= _recent.pop(next(iter(_recent))).response.nbytes
