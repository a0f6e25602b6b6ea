"""The choice between plain, preconditioned and block COCG, by short trials on the problem itself.

The trials count iterations, not seconds, so threads and load do not sway the choice.
"""

import contextlib

from radtorque.errors import RadtorqueError
from radtorque.scattering import block, cocg, sizes
from radtorque.scattering.checkpoints import State
from radtorque.scattering.green import Complexes
from radtorque.scattering.problem import NotConverged, Problem

_TRIAL = 12  # iterations; a solve this quick needs no help
_PRECONDITIONED_COST = 1.3  # of an iteration, over a plain one
_BLOCK_ITERATIONS = 25


def solve(problem: Problem, state: State, max_iterations: int) -> tuple[Complexes, Complexes]:
    """wᵀ X and Xᵀ A X."""
    modes, preconditioned = problem.goals.size, False
    if not state:
        with contextlib.suppress(NotConverged):
            state = cocg.advance(problem, {}, min(_TRIAL, max_iterations))
    if not state or "Q" in state:
        preconditioned, forecast = _cheaper_single_solves(problem)
        cost = _PRECONDITIONED_COST if preconditioned else 1
        patience = int(sizes.block_break_even(modes) / cost)
        if sizes.block_fits(problem.dipoles, modes) and patience < max_iterations:
            if not state and forecast <= patience:  # a forecast errs on the low side
                with contextlib.suppress(NotConverged):
                    state = cocg.advance(problem, {}, patience, preconditioned)
            if not state or "Q" in state:
                with contextlib.suppress(NotConverged):
                    return block.solve(problem, state, _BLOCK_ITERATIONS)
                state = {}
    try:
        while state.get("done", 0) < modes:
            state = cocg.advance(problem, state, max_iterations, preconditioned)
    except NotConverged as failure:
        raise RadtorqueError(
            f"The dipole equations did not converge in {max_iterations} iterations (relative "
            f"residual {failure.args[0]:.1e}). Raise max_iterations, or loosen the tolerance."
        ) from None
    return state["overlaps"], state["energy"]


def _cheaper_single_solves(problem: Problem) -> tuple[bool, float]:
    """Whether to precondition, and the iterations that the strongest columns may then take."""
    plain, helped = problem.pool.map(lambda on: cocg.forecast(problem, on, _TRIAL), (False, True))
    return (True, helped) if _PRECONDITIONED_COST * helped < plain else (False, plain)
