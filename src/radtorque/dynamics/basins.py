"""Which attractor each start leads to, and the borders between those basins.

These follow eqs. 108 and 109 without chance. A grain keeps its flip state where flips are rare, and
feels the mean of both states where they are rapid. By Paper II's method a path ends at its first
crossover, so a basin holds the starts that reach the attractor without one.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from radtorque.dynamics.equations import Equations, flips_rapidly, highest_j
from radtorque.dynamics.stationary import RAPID, Flow, Point
from radtorque.numerics.compiled import kernel
from radtorque.numerics.harmonics import Floats

Integers = NDArray[np.int64]

NOWHERE = -1  # in place of an attractor's index
STATES = (1, -1)
NODES = 257  # along each axis of a grid of starts

_COARSE_NODE_SPACING = 8  # every 8th node is tried first, and the rest only near a border
_ROWS, _MOST_COLUMNS = 400, 513  # of the table of moves
# A path passes J = 0 at this fraction of the model's `j_scale`.
_LOWEST_J = 0.01
_OFF_POLE = 1e-3  # the least ξ; Appendix C's torque takes a grain off an unstable pole
_ARRIVAL_DISTANCE = 0.02  # in ln J and ξ: a path this near an attractor has arrived
_MOST_STEPS = 3000
# Enough steps to cross from rapid to rare flipping, unless the grain is trapped between them.
_STEPS_BEFORE_FLIP = 150
_LONGEST_STEP = 0.1  # in ln J and ξ


class Portrait:
    """The paths of both flip states, on the plane of ln J and ξ.

    A place is an array (2, ...) of ln J and ξ, and its `side` is its flip state's index in STATES.
    """

    def __init__(
        self, model: Equations, points: Sequence[Point], drag_time: float, top_j: float
    ) -> None:
        self.points, self._ends_at_crossover = points, model.along_a1
        lowest = min([_LOWEST_J * model.j_scale, *(point.j / 4 for point in points if point.j)])
        j = np.geomspace(lowest, max(top_j, min(1.1 * highest_j(model), 1e8), 10 * lowest), _ROWS)
        self.log_j = np.log(j)
        cos_xi = np.linspace(-1, 1, min(model.averaged.shape[2], _MOST_COLUMNS))
        rates = np.stack([Flow(model, flip).rates(j, cos_xi) for flip in STATES], axis=1)
        rapid = flips_rapidly(model, j, drag_time)
        self._passages = self.log_j[1:][np.diff(rapid)]  # between rapid and rare flipping
        rates[:, :, rapid] = rates[:, :, rapid].mean(axis=1, keepdims=True)  # eq. 106
        self._moves = rates * self._time_steps(rates, cos_xi, drag_time)[:, None]

    def _time_steps(self, rates: Floats, cos_xi: Floats, drag_time: float) -> Floats:
        """A stable step for each J. Their differences change a path's pace, not its shape."""
        velocity = np.stack([rates[0], rates[1] * np.sqrt(1 - cos_xi**2)])
        along_xi = np.diff(velocity) / np.diff(np.arccos(cos_xi))
        fastest = np.maximum(
            abs(velocity).max(axis=(0, 1, 3)) / _LONGEST_STEP, 2 * abs(along_xi).max(axis=(0, 1, 3))
        )
        return 1 / np.maximum(fastest, 1 / drag_time)

    def _move(self, place: Floats, side: Integers) -> Floats:
        """The change of place in one step."""
        move = np.empty(place.shape)
        _interpolate(self._moves, self.log_j, np.ascontiguousarray(place), side, move)
        return move

    def _stepped(self, place: Floats, side: Integers, sense: int = 1) -> Floats:
        """One midpoint step, forward or backward in time."""
        middle = place + sense / 2 * self._move(place, side)
        return self._inside(place + sense * self._move(middle, side))

    def _inside(self, place: Floats) -> Floats:
        return place.clip([[self.log_j[0]], [_OFF_POLE]], [[self.log_j[-1]], [np.pi - _OFF_POLE]])

    def _attractor_at(self, place: Floats, side: Integers) -> Integers:
        found = np.full(side.shape, NOWHERE)
        for index, point in enumerate(self.points):
            if point.kind != "attractor":
                continue
            if point.j:
                near = np.hypot(*(place - _place_of(point)[:, None])) < _ARRIVAL_DISTANCE
            else:
                near = place[0] <= self.log_j[0]
            found[near & (point.flip * np.take(STATES, side) >= 0)] = index
        return found

    def fates(self, place: Floats, side: Integers) -> Integers:
        """The index in `points` of the attractor that each start reaches."""
        place, fates, moving = (
            self._inside(place),
            np.full(side.size, NOWHERE),
            np.arange(side.size),
        )
        was_at_passage = np.zeros(side.size, bool)
        for step in range(_MOST_STEPS):
            place = self._stepped(place, side)
            if step % _STEPS_BEFORE_FLIP == 0:
                # A grain that is trapped where flipping stops soon tries the other flip state.
                at_passage = (abs(place[0] - self._passages[:, None]) < _LONGEST_STEP).any(axis=0)
                side = np.where(at_passage & was_at_passage[moving], 1 - side, side)
                was_at_passage[moving] = at_passage
            crossing = self._ends_at_crossover & (place[0] <= self.log_j[0])
            if step % 8 == 0 or crossing.any():
                fates[moving] = self._attractor_at(place, side)
                onward = (fates[moving] == NOWHERE) & ~crossing
                moving, place, side = moving[onward], place[:, onward], side[onward]
                if not moving.size:
                    break
        return fates

    def basins(self, j: Floats, cos_xi: Floats, borders: Floats) -> Integers:
        """The fate of each start on a grid of NODES × NODES, as (flip state, J, cos ξ)."""
        fates = np.full((len(STATES), NODES, NODES), NOWHERE)
        if not any(point.kind == "attractor" for point in self.points):
            return fates
        log_j, xi = np.log(np.maximum(j, 2 * np.exp(self.log_j[0]))), np.arccos(cos_xi)

        def fill(wanted: NDArray[np.bool_]) -> None:
            side, row, column = np.nonzero(wanted)
            fates[wanted] = self.fates(np.array([log_j[row], xi[column]]), side)

        coarse = np.zeros(fates.shape, bool)
        coarse[:, ::_COARSE_NODE_SPACING, ::_COARSE_NODE_SPACING] = True
        fill(coarse)
        nearest = (
            np.rint(np.arange(NODES) / _COARSE_NODE_SPACING).astype(int) * _COARSE_NODE_SPACING
        )
        fates[:] = fates[:, nearest][:, :, nearest]
        # A basin narrower than the coarse grid shows itself by its traced border.
        marked = fates.copy()
        border_j, border_cos_xi, flip = borders[:, borders[0] < j[-1]]
        row, column = np.searchsorted(j, border_j), np.searchsorted(cos_xi, border_cos_xi)
        marked[(flip < 0).astype(int), row, column] = NOWHERE - 1
        window = (1, _COARSE_NODE_SPACING + 1, _COARSE_NODE_SPACING + 1)
        fill(ndimage.maximum_filter(marked, window) != ndimage.minimum_filter(marked, window))
        return fates

    def borders(self) -> Floats:
        """The paths into each saddle that parts two fates, traced backward in time.

        The rows are J, cos ξ and the flip state, and a column of NaN ends each path.
        """
        saddles = [
            (_place_of(point), side)
            for point in self.points
            for side, flip in enumerate(STATES)
            if point.kind == "saddle" and point.flip in (flip, RAPID)
        ]
        if not saddles:
            return np.empty((3, 0))
        # Each saddle twice, for the two senses of its directions.
        centre = np.repeat([place for place, _ in saddles], 2, axis=0).T
        side = np.repeat([side for _, side in saddles], 2)
        inward, outward = self._directions(centre, side) * np.tile([1, -1], len(saddles))
        leads_to = self.fates(centre + _ARRIVAL_DISTANCE * outward, side).reshape(-1, 2)
        start = centre + _ARRIVAL_DISTANCE / 2 * inward
        traced = (leads_to[:, 0] != leads_to[:, 1]).repeat(2) & (
            abs(start[1] - np.pi / 2) < np.pi / 2
        )
        paths = self._traced_back(centre[:, traced], start[:, traced], side[traced])
        pieces = [np.empty((3, 0))]
        for (log_j, xi), state in zip(paths, side[traced], strict=True):
            flip = np.full_like(xi, STATES[state])
            pieces += [np.array([np.exp(log_j), np.cos(xi), flip]), np.full((3, 1), np.nan)]
        return np.concatenate(pieces, axis=1)

    def _directions(self, centre: Floats, side: Integers) -> Floats:
        """The unit vectors along which paths enter and leave saddles, as (2, 2, saddle)."""
        nudges = _ARRIVAL_DISTANCE / 2 * np.eye(2)[:, :, None]
        changes = [self._move(centre + d, side) - self._move(centre - d, side) for d in nudges]
        growth, vectors = np.linalg.eig(np.transpose(changes))
        order = np.argsort(growth.real)[:, None, :]
        return np.take_along_axis(vectors.real, order, axis=2).T

    def _traced_back(self, centre: Floats, place: Floats, side: Integers) -> list[Floats]:
        """Each path, as (2, step), until it leaves the range of J or comes to rest."""
        history, lengths = [centre, place], np.full(side.size, 2)
        going = np.ones(side.size, bool)
        while going.any() and len(history) < _MOST_STEPS:
            before, place = place, self._stepped(place, side, -1)
            history.append(place)
            lengths += going
            resting = (np.hypot(*(place - before)) < 1e-5) & (
                np.hypot(*(place - centre)) > _ARRIVAL_DISTANCE
            )
            going &= ~resting & (self.log_j[0] < place[0]) & (place[0] < self.log_j[-1])
        paths = np.transpose(history)
        return [path[:, :length] for path, length in zip(paths, lengths, strict=True)]


def _place_of(point: Point) -> Floats:
    return np.array([np.log(point.j), np.arccos(point.cos_xi)])


def spread_over(top_j: float) -> Floats:
    """NODES values of J from 0 to this one, closer together at low J."""
    j = np.sinh(np.linspace(0, np.arcsinh(top_j), 4 * NODES))
    return np.interp(np.linspace(0, 2, NODES), j / top_j + np.arcsinh(j) / np.arcsinh(top_j), j)


@kernel
def _interpolate(moves: Floats, log_j: Floats, place: Floats, side: Integers, move: Floats) -> None:
    """Fill `move` with the change of ln J and of ξ at each place, bilinearly from `moves`."""
    rows, columns = moves.shape[2], moves.shape[3]
    for i in range(side.size):
        height = (place[0, i] - log_j[0]) / (log_j[1] - log_j[0])
        width = (math.cos(place[1, i]) + 1) / 2 * (columns - 1)
        row, column = max(min(int(height), rows - 2), 0), max(min(int(width), columns - 2), 0)
        right = width - column
        for part in range(2):
            table = moves[part, side[i]]
            low = (1 - right) * table[row, column] + right * table[row, column + 1]
            high = (1 - right) * table[row + 1, column] + right * table[row + 1, column + 1]
            move[part, i] = low + (height - row) * (high - low)
        move[1, i] *= math.sin(place[1, i])
