"""Conjugate-orthogonal conjugate gradients (van der Vorst & Melissen 1990), on WIDTH systems."""

from typing import Any

import numpy as np

from radtorque.compiled import kernel
from radtorque.harmonics import Floats
from radtorque.scattering import lanes, product
from radtorque.scattering.checkpoints import State
from radtorque.scattering.green import Complexes
from radtorque.scattering.lanes import Block, conjugate, load, splat, store
from radtorque.scattering.problem import NotConverged, Problem
from radtorque.scattering.sizes import WAVE, WIDTH

ROUNDING = 1e-6  # the least relative residual that single precision can show
_RUN = 192  # terms summed in single precision before they pass to a double
_PATIENCE = 100  # iterations without progress before a restart; doubled after each


def advance(problem: Problem, state: State, max_iterations: int) -> State:
    """Solve the next WAVE columns, and extend X, wᵀX (`overlaps`) and XᵀAX (`energy`)."""
    modes = problem.goals.size
    state = state or {
        "done": 0,
        "X": np.zeros((3 * problem.dipoles, modes), np.complex64),
        "overlaps": np.zeros((problem.waves.mixing.shape[1], modes), complex),
        "energy": np.zeros((modes, modes), complex),
    }
    x, start = state["X"], int(state["done"])
    end = min(start + WAVE, modes)
    images = np.empty((len(x), end - start), np.complex64)

    def batch(first: int) -> None:
        columns = slice(first, first + WIDTH)
        targets = problem.waves.fields(problem.basis[columns])
        solution, image = _solve(problem, targets, problem.goals[columns], max_iterations)
        lanes.unpack(solution, x, first)
        lanes.unpack(image, images, first - start)
        problem.report(0, targets.shape[-1])

    list(problem.pool.map(batch, range(start, end, WIDTH)))
    # XᵀAX is symmetric, so only these columns of AX are ever held.
    energy = problem.over_rows(lambda rows: x[rows, :end].T @ images[rows])
    state["energy"][:end, start:end], state["energy"][start:end, :end] = energy, energy.T
    state["overlaps"][:, start:end] = problem.overlaps(x[:, start:end])
    state["done"] = end
    problem.offer(state)
    return state


def _solve(
    problem: Problem, targets: Block, goals: Floats, max_iterations: int
) -> tuple[Block, Block]:
    """X and AX for real targets (dipole, 3, column), in this thread's scratch arrays."""
    work, blocks = problem.scratch()
    solution, residual, direction, image = blocks
    solution[:] = residual[:] = 0
    residual[:, :, 0, : goals.size] = targets
    direction[:] = residual
    sums = np.zeros((2, 2, WIDTH))
    _dot(residual, residual, sums[0])
    rho = _as_complex(sums[0])
    length = np.sqrt(abs(rho))
    best, best_at, patience, trusted = np.inf, 0, _PATIENCE, True
    for iteration in range(max_iterations):
        product.multiply(problem.system, work, direction, image)
        problem.report(WIDTH, 0)
        _dot(direction, image, sums[0])
        step = _ratio(rho, _as_complex(sums[0]), length > ROUNDING)
        _descend(solution, residual, direction, image, step, sums)
        previous, rho, length = rho, _as_complex(sums[0]), np.sqrt(sums[1, 0])
        converged = (length[: goals.size] <= goals).all()
        if converged and trusted:
            np.negative(residual, out=image)
            image[:, :, 0, : goals.size] += targets
            return solution, image
        if not np.isfinite(length).all():
            break
        if (shortfall := (length[: goals.size] / goals).max()) < best:
            best, best_at = shortfall, iteration
        if not converged and iteration - best_at < patience:
            _turn(direction, residual, _ratio(rho, previous, length > ROUNDING))
        else:
            # After a near breakdown, rounding spoils the directions for good. Restart from X.
            product.multiply(problem.system, work, solution, image)
            problem.report(WIDTH, 0)
            np.negative(image, out=residual)
            residual[:, :, 0, : goals.size] += targets
            direction[:] = residual
            _dot(residual, residual, sums[0])
            rho, length = _as_complex(sums[0]), np.linalg.norm(residual.reshape(-1, WIDTH), axis=0)
            best, patience = np.inf, 2 * patience
            trusted = length.max() <= 1  # from a larger residual, rounding can feign convergence
    raise NotConverged(length.max())


def load_kernels() -> None:
    """Start the compiler, which takes a third of a second, before its kernels are needed."""
    _dot(lanes.zeros(1, 3), lanes.zeros(1, 3), np.zeros((2, WIDTH)))


def _as_complex(pair: Floats) -> Complexes:
    return pair[0] + 1j * pair[1]


def _ratio(top: Complexes, bottom: Complexes, active: Any) -> Block:
    quotient = np.divide(top, bottom, out=np.zeros_like(top), where=active & (bottom != 0))
    return np.array([quotient.real, quotient.imag], np.float32)


@kernel
def _dot(left: Block, right: Block, total: Floats) -> None:
    """Σ left × right, with no conjugate."""
    count, run = 3 * len(left), np.empty((2, WIDTH), np.float32)
    for i in range(total.size):
        total.flat[i] = 0
    for first in range(0, count, _RUN):
        partial = splat(0)
        for i in range(first, min(first + _RUN, count)):
            partial = partial + load(left, i) * load(right, i)
        store(run, 0, partial)
        for i in range(total.size):
            total.flat[i] += run.flat[i]


@kernel
def _descend(x: Block, r: Block, p: Block, q: Block, step: Block, totals: Floats) -> None:
    """x += step p and r -= step q; the totals become Σ r² and Σ |r|²."""
    count, run, factor = 3 * len(x), np.empty((2, 2, WIDTH), np.float32), load(step, 0)
    for i in range(totals.size):
        totals.flat[i] = 0
    for first in range(0, count, _RUN):
        square, norm = splat(0), splat(0)
        for i in range(first, min(first + _RUN, count)):
            store(x, i, load(x, i) + factor * load(p, i))
            value = load(r, i) - factor * load(q, i)
            store(r, i, value)
            square, norm = square + value * value, norm + value * conjugate(value)
        store(run, 0, square)
        store(run, 1, norm)
        for i in range(totals.size):
            totals.flat[i] += run.flat[i]


@kernel
def _turn(p: Block, r: Block, weight: Block) -> None:
    """p = r + weight p."""
    factor = load(weight, 0)
    for i in range(3 * len(p)):
        store(p, i, load(r, i) + factor * load(p, i))
