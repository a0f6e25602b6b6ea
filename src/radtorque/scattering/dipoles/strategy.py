"""The choice between plain, preconditioned and block COCG, by short trials on the problem itself.

The trials count iterations, not seconds, so threads and load do not sway the choice.
"""

import contextlib
from itertools import islice

import numpy as np

from radtorque.errors import NotSolved
from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes
from radtorque.scattering.dipoles import block, cocg, problem_size
from radtorque.scattering.dipoles.problem import NotConverged, Problem, State

_TRIAL = 12  # iterations; a solve this quick needs no help
_PRECONDITIONED_COST = 1.3  # of an iteration, over a plain one
_BLOCK_ITERATIONS = 25


def solve(problem: Problem, state: State, max_iterations: int) -> tuple[Complexes, Complexes]:
    """wᵀ X and Xᵀ A X."""
    preconditioned, residuals = False, list[Floats]()
    if not state:
        with contextlib.suppress(NotConverged):
            state = cocg.advance(problem, {}, min(_TRIAL, max_iterations), record=residuals)
    if not state:
        preconditioned, forecast = _cheaper_single_solves(problem, residuals)
        patience = _patience(problem, preconditioned)
        if patience >= max_iterations:
            return _singly(problem, {}, max_iterations, preconditioned)
        if forecast <= patience:  # a forecast errs on the low side
            with contextlib.suppress(NotConverged):
                state = cocg.advance(problem, {}, int(patience), preconditioned)
    if "done" in state:
        return _singly(problem, state, max_iterations, bool(state["preconditioned"]))
    with contextlib.suppress(NotConverged):
        return block.solve(problem, state, _BLOCK_ITERATIONS)
    if state:  # resumed, so the trials are still to do
        preconditioned, _ = _cheaper_single_solves(problem, _trial(problem, False))
    return _singly(problem, {}, max_iterations, preconditioned)


def _singly(
    problem: Problem, state: State, max_iterations: int, preconditioned: bool
) -> tuple[Complexes, Complexes]:
    try:
        while state.get("done", 0) < problem.residual_limits.size:
            state = cocg.advance(problem, state, max_iterations, preconditioned)
        return state["overlaps"], state["energy"]
    except NotConverged as failure:
        if not preconditioned:
            raise NotSolved(
                f"The dipole equations did not converge in {max_iterations} iterations (relative "
                f"residual {failure.args[0]:.1e}). Raise max_iterations, or loosen the tolerance."
            ) from None
    state.clear()  # frees X
    return _singly(problem, {}, max_iterations, False)


def _patience(problem: Problem, preconditioned: bool) -> float:
    """The iterations of a single solve above which the block solver takes over."""
    if not problem_size.block_fits(problem.dipoles, problem.residual_limits.size):
        return np.inf
    cost = _PRECONDITIONED_COST if preconditioned else 1
    return int(problem_size.block_break_even(problem.residual_limits.size) / cost)


def _cheaper_single_solves(problem: Problem, plain_residuals: list[Floats]) -> tuple[bool, float]:
    """Whether to precondition, and the iterations that the strongest columns may then take."""
    residual_limits = problem.residual_limits[: problem_size.WIDTH]
    plain = _forecast(plain_residuals[:_TRIAL], residual_limits)
    helped = _forecast(_trial(problem, True), residual_limits)
    return (True, helped) if _PRECONDITIONED_COST * helped < plain else (False, plain)


def _trial(problem: Problem, preconditioned: bool) -> list[Floats]:
    """The strongest columns' residuals after each of their first iterations."""
    targets = problem.waves.fields(problem.basis[: problem_size.WIDTH])
    steps = cocg.iterate(
        problem, targets, problem.residual_limits[: problem_size.WIDTH], preconditioned
    )
    return problem.pool.submit(lambda: list(islice(steps, _TRIAL))).result()  # in a worker's arrays


def _forecast(residuals: list[Floats], residual_limits: Floats) -> float:
    """The iterations to reach the goals, at the pace so far."""
    least = np.fmin.reduce(residuals, initial=1.0).clip(cocg.ROUNDING)
    gained = -np.log(least[: residual_limits.size]).sum()
    return len(residuals) * -np.log(residual_limits).sum() / gained if gained else np.inf
