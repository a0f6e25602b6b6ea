"""The distribution against time on one grid, from thermal rotation to the steady state."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from radtorque.alignment import measures
from radtorque.alignment.grid import Grid, grid_for
from radtorque.alignment.motion import Motion
from radtorque.alignment.transport import Chain, chain_for, factorised
from radtorque.alignment.wells import wells_of
from radtorque.harmonics import Floats

HISTORY_DRAG_TIMES = np.logspace(-3, 12, 15 * 12 + 1)

_GROWTH = 6.0  # a stage of equal steps, which share their LU factors, multiplies the time by this
_STEPS = 2.0  # in a stage, for each unit of the grid's fineness
_HISTORY_STEPS = 14  # at most, in a stage that serves only the history; it is then good to 0.002
_RELAXED = 1500.0  # drag times after which only the passage between wells is left
_SETTLED = 2e-4  # the probability that may still be out of place when stepping ends
_IMPLICIT_SHARE = 1 - np.sqrt(0.5)  # of a step: this makes the two-stage scheme L-stable


@dataclass(frozen=True, eq=False)
class Evolution:
    """A solution on one grid. Its moments are the times asked for, and then the steady state."""

    grid: Grid
    cells: Floats  # (moment, flip, r, θ): the probability of each cell
    values: Floats  # (moment, measure)
    history: Floats  # (time, measure), at HISTORY_DRAG_TIMES
    locked_share: float  # the grains' mean of `Motion.locked`, at the time when it is largest


def evolve(motion: Motion, fineness: float, times: Floats) -> Evolution:
    """Solve on a grid of this fineness. The steps in time shrink with the cells."""
    grid = grid_for(motion, fineness)
    chain = chain_for(motion, grid)
    wells = wells_of(chain, motion.drag_time)
    j = grid.centres[0]
    start = chain.gathered(grid.volume * np.exp(-((j / motion.start_spread) ** 2) / 2))
    start /= start.sum()
    steady = wells.shares(start, np.array([np.inf]))[0] @ wells.shapes
    watched = np.array(
        [chain.averaged(part) for part in (*measures.in_cells(motion, grid), motion.locked(j))]
    ).T

    states = np.tile(start, (times.size, 1))
    clock, record = [0.0], [start @ watched]
    first_stage = min(0.2 * motion.drag_time, 2 / (motion.model.paramagnetic + 1e-300))
    first_stage = times.min(initial=first_stage, where=times > 1e-6 * first_stage)
    for moments, stage in _stages(chain, start, first_stage, round(_STEPS * fineness), times):
        for index in np.flatnonzero((moments[0] < times) & (times <= moments[-1])):
            states[index] = _interpolated(moments, stage, times[index])
        clock.extend(moments[1:])
        record.extend(stage[1:] @ watched)
        if abs(stage[-1] - steady).sum() < _SETTLED or moments[-1] > _RELAXED * motion.drag_time:
            break
    now, latest = clock[-1], _positive(stage[-1])
    states[times > now] = wells.shares(latest, times[times > now] - now) @ wells.shapes
    states = _positive(np.vstack([states, steady]))

    history_times = HISTORY_DRAG_TIMES * motion.drag_time
    history = np.array([np.interp(history_times, clock, part) for part in np.transpose(record)]).T
    late = history_times > now
    history[late] = wells.shares(latest, history_times[late] - now) @ (wells.shapes @ watched)
    values = states @ watched
    locked_share = float(max(history[:, -1].max(), values[-1, -1]))
    return Evolution(grid, chain.spread(states), values[:, :-1], history[:, :-1], locked_share)


def _stages(
    chain: Chain, start: Floats, first_stage: float, most_steps: int, times: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """Ever longer stages: the times of their steps, and the distributions as (time, state).

    Each step is Alexander's (1977) second-order implicit scheme, which conserves probability. A
    stage takes `most_steps` if one of `times` falls in it or in the next.
    """
    begin, end, now = 0.0, first_stage, start
    while True:
        wanted = ((begin < times) & (times <= end * _GROWTH)).any()
        steps = most_steps if wanted else min(most_steps, _HISTORY_STEPS)
        moments, step = np.linspace(begin, end, steps + 1, retstep=True)
        factors = factorised(
            sparse.eye_array(chain.size) - _IMPLICIT_SHARE * step * chain.generator
        )
        stage = np.empty((steps + 1, chain.size))
        stage[0] = now
        for row in stage[1:]:
            change = factors.solve(now) - now
            row[:] = now = factors.solve(now + (1 / _IMPLICIT_SHARE - 1) * change)
        yield moments, stage
        begin, end = end, end * _GROWTH


def _interpolated(moments: Floats, stage: Floats, time: float) -> Floats:
    """The cubic through the four nearest steps."""
    nearest = np.argsort(abs(moments - time))[:4]
    offsets = (moments[nearest] - time) / (moments[1] - moments[0])
    return np.linalg.inv(np.vander(offsets))[-1] @ stage[nearest]


def _positive(states: Floats) -> Floats:
    """A second-order step can dip just below 0 behind a moving front. Cut that off, and rescale."""
    states = np.maximum(states, 0)
    return states / states.sum(axis=-1, keepdims=True)
