"""The distribution against time on one grid, from thermal rotation to the steady state."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from radtorque.dynamics.alignment import measures
from radtorque.dynamics.alignment.grid import PolarGrid, grid_for
from radtorque.dynamics.alignment.motion import Motion
from radtorque.dynamics.alignment.transport import Chain, chain_for
from radtorque.dynamics.alignment.wells import wells_of
from radtorque.errors import RadtorqueError
from radtorque.numerics.harmonics import Floats

_HISTORY_PER_DECADE = 12
_LONGEST_HISTORY = 12  # decades above the drag time

_GROWTH = 6.0  # a stage of equal steps, which share their LU factors, multiplies the time by this
_STEPS = 2.0  # in a stage, for each unit of the grid's fineness
_HISTORY_STEPS = 14  # at most, in a stage that serves only the history; it is then good to 0.002
_RELAXED = 1500.0  # drag times after which only the passage between wells is left
_SETTLED = 2e-4  # the probability that may still be out of place when stepping ends
_IDLE = 0.003  # a stage may be longer than usual while it moves less probability than this
_IMPLICIT_SHARE = 1 - np.sqrt(0.5)  # of a step: this makes the two-stage scheme L-stable


@dataclass(frozen=True, eq=False)
class Evolution:
    """A solution on one grid. Its moments are the times asked for, and then the steady state."""

    grid: PolarGrid
    cells: Floats  # (moment, flip, r, θ): the probability of each cell
    values: Floats  # (moment, measure)
    history: Floats  # (time, measure), at `history_times`
    locked_share: float  # the grains' mean of `Motion.locked`, at the time when it is largest


def _first_stage(motion: Motion) -> float:
    """A time in years over which neither the drag nor paramagnetic dissipation does much."""
    return min(0.2 * motion.drag_time, 2 / (motion.equations.paramagnetic + 1e-300))


def history_times(motion: Motion) -> Floats:
    """In years, from 10⁻³ drag times, or from earlier where paramagnetic dissipation is faster."""
    first = int(np.floor(np.log10(_first_stage(motion) / motion.drag_time))) - 2
    count = (_LONGEST_HISTORY - first) * _HISTORY_PER_DECADE + 1
    return np.logspace(first, _LONGEST_HISTORY, count) * motion.drag_time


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
    first_stage = _first_stage(motion)
    first_stage = times.min(initial=first_stage, where=times > 1e-6 * first_stage)
    steps, idle_until = round(_STEPS * fineness), 1e-3 * motion.drag_time
    for moments, stage in _stages(chain, start, first_stage, steps, times, idle_until):
        for index in np.flatnonzero((moments[0] < times) & (times <= moments[-1])):
            states[index] = _interpolated(moments, stage, times[index])
        clock.extend(moments[1:])
        record.extend(stage[1:] @ watched)
        # Once the wells' small chain can foretell the second half of a stage, it can do the rest.
        middle = len(stage) // 2
        foretold = wells.shares(_positive(stage[middle]), moments[-1:] - moments[middle])[0]
        missed = abs(stage[-1] - [steady, foretold @ wells.shapes]).sum(axis=1).min()
        if missed < _SETTLED or moments[-1] > _RELAXED * motion.drag_time:
            break
    now, latest = clock[-1], _positive(stage[-1])
    states[times > now] = wells.shares(latest, times[times > now] - now) @ wells.shapes
    states = _positive(np.vstack([states, steady]))

    kept = history_times(motion)
    history = np.array([np.interp(kept, clock, part) for part in np.transpose(record)]).T
    late = kept > now
    history[late] = wells.shares(latest, kept[late] - now) @ (wells.shapes @ watched)
    values = states @ watched
    if not (np.isfinite(values).all() and np.isfinite(history).all()):
        raise RadtorqueError(
            "The alignment solver lost its precision, since the fastest and the slowest rates are "
            "too far apart. Check the environment's values and their units."
        )
    locked_share = float(max(history[:, -1].max(), values[-1, -1]))
    return Evolution(grid, chain.spread(states), values[:, :-1], history[:, :-1], locked_share)


def _stages(
    chain: Chain,
    start: Floats,
    first_stage: float,
    most_steps: int,
    times: Floats,
    idle_until: float = 0.0,
) -> Iterator[tuple[Floats, Floats]]:
    """Ever longer stages: the times of their steps, and the distributions as (time, state).

    Each step is Alexander's (1977) second-order implicit scheme, which conserves probability. A
    stage takes `most_steps` if one of `times` falls in it or in the next. Up to `idle_until`,
    a stage in which almost nothing moves is followed by a much longer one.
    """
    begin, end, now = 0.0, first_stage, start
    while True:
        wanted = ((begin < times) & (times <= end * _GROWTH)).any()
        steps = most_steps if wanted else min(most_steps, _HISTORY_STEPS)
        moments, step = np.linspace(begin, end, steps + 1, retstep=True)
        factors = chain.implicit_step(_IMPLICIT_SHARE * step)
        stage = np.empty((steps + 1, chain.size))
        stage[0] = now
        for row in stage[1:]:
            change = factors.solve(now) - now
            row[:] = now = factors.solve(now + (1 / _IMPLICIT_SHARE - 1) * change)
        # With very fast dissipation, rounding in the factors gains or loses a little probability.
        stage /= stage.sum(axis=1, keepdims=True)
        yield moments, stage
        # Between fast dissipation and the drag lie decades in which almost nothing moves.
        moved = abs(stage[-1] - stage[0]).sum()
        next_wanted = times.min(initial=idle_until, where=times > end)
        idle_end = min(end * _IDLE / max(moved, 1e-9), next_wanted, idle_until)
        begin, end, now = end, max(end * _GROWTH, idle_end), stage[-1]


def _interpolated(moments: Floats, stage: Floats, time: float) -> Floats:
    """The cubic through the four nearest steps."""
    nearest = np.argsort(abs(moments - time))[:4]
    offsets = (moments[nearest] - time) / (moments[1] - moments[0])
    return np.linalg.inv(np.vander(offsets))[-1] @ stage[nearest]


def _positive(states: Floats) -> Floats:
    """A second-order step can dip just below 0 behind a moving front. Cut that off, and rescale."""
    states = np.maximum(states, 0)
    return states / states.sum(axis=-1, keepdims=True)
