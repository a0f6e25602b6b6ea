"""Conjugate-orthogonal conjugate gradients (van der Vorst & Melissen 1990), on WIDTH systems."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes
from radtorque.scattering.dipoles import lanes, product, recurrences
from radtorque.scattering.dipoles.lanes import Block
from radtorque.scattering.dipoles.problem import NotConverged, Problem, State
from radtorque.scattering.dipoles.problem_size import COLUMNS_PER_CHECKPOINT, WIDTH

ROUNDING = 1e-6  # the least relative residual that single precision can show
_PATIENCE = 100  # iterations without progress before a restart; doubled after each


def advance(
    problem: Problem,
    state: State,
    max_iterations: int,
    preconditioned: bool = False,
    record: list[Floats] | None = None,
) -> State:
    """Solve the next WAVE columns, and extend X, wᵀX (`overlaps`) and XᵀAX (`energy`).

    A state keeps the choice of preconditioning that it began with. `record` gains the first batch's
    residuals after each iteration; no other batch ends that one, so threads do not alter them.
    """
    modes = problem.residual_limits.size
    state = state or {
        "done": 0,
        "preconditioned": preconditioned,
        "X": np.zeros((3 * problem.dipoles, modes), np.complex64),
        "overlaps": np.zeros((problem.waves.mixing.shape[1], modes), complex),
        "energy": np.zeros((modes, modes), complex),
    }
    x, start = state["X"], int(state["done"])
    end = min(start + COLUMNS_PER_CHECKPOINT, modes)
    images = np.empty((len(x), end - start), np.complex64)
    failures: list[float] = []  # the first one ends the later batches

    def batch(first: int) -> None:
        columns = slice(first, first + WIDTH)
        targets = problem.waves.fields(problem.basis[columns])
        steps = iterate(
            problem, targets, problem.residual_limits[columns], bool(state["preconditioned"])
        )
        for taken, lengths in enumerate(steps, 1):
            if first == start and record is not None:
                record.append(lengths)
            if (
                taken > max_iterations
                or (failures and first > start)
                or not np.isfinite(lengths).all()
            ):
                failures.append(lengths.max())
                raise NotConverged(failures[0])
        solution, residual, _, image = problem.scratch()[1]
        _complement(residual, targets, image)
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


def iterate(
    problem: Problem, targets: Block, residual_limits: Floats, preconditioned: bool
) -> Iterator[Floats]:
    """Solve for real targets (dipole, 3, column), and yield the residuals' lengths on the way.

    It ends once the goals are met, with X and its residual first in this thread's scratch arrays.
    """
    work, blocks = problem.scratch()
    solution, residual, direction, image = blocks

    def search(square: Floats) -> tuple[Block, Complexes]:
        """The residual as the preconditioner turns it, and its product with the residual."""
        if not preconditioned:
            return residual, _as_complex(square)
        product.multiply(problem.preconditioner(), work, residual, image)
        return image, _as_complex(recurrences.dot(residual, image))

    solution[:] = residual[:] = 0
    residual[:, :, 0, : residual_limits.size] = targets
    square = recurrences.dot(residual, residual)
    lengths, (direction[:], rho) = np.sqrt(square[0]), search(square)
    best, stalled, patience, trusted = np.inf, 0, _PATIENCE, True
    while True:
        product.multiply(problem.system, work, direction, image)
        problem.report(WIDTH, 0)
        step = _ratio(rho, _as_complex(recurrences.dot(direction, image)), lengths > ROUNDING)
        square, norm = recurrences.descend(solution, residual, direction, image, step)
        yield (lengths := np.sqrt(norm[0]))
        shortfall = (lengths[: residual_limits.size] / residual_limits).max()
        if shortfall <= 1 and trusted:
            return
        best, stalled = min(best, shortfall), 0 if shortfall < best else stalled + 1
        if shortfall > 1 and stalled < patience:
            previous, (turned, rho) = rho, search(square)
            recurrences.turn(direction, turned, _ratio(rho, previous, lengths > ROUNDING))
        else:
            # After a near breakdown, rounding spoils the directions for good. Restart from X.
            product.multiply(problem.system, work, solution, image)
            problem.report(WIDTH, 0)
            _complement(image, targets, residual)
            direction[:], rho = search(recurrences.dot(residual, residual))
            lengths = np.linalg.norm(residual.reshape(-1, WIDTH), axis=0)
            best, patience = np.inf, 2 * patience
            trusted = lengths.max() <= 1  # from a larger residual, rounding can feign convergence


def _complement(part: Block, targets: Block, result: Block) -> Block:
    """B - part, which turns AX into the residual and back."""
    np.negative(part, out=result)
    result[:, :, 0, : targets.shape[-1]] += targets
    return result


def load_kernels() -> None:
    """Start the compiler, which takes a third of a second, before its kernels are needed."""
    recurrences.dot(lanes.zeros(1, 3), lanes.zeros(1, 3))


def _as_complex(pair: Floats) -> Complexes:
    return pair[0] + 1j * pair[1]


def _ratio(top: Complexes, bottom: Complexes, active: Any) -> Block:
    quotient = np.divide(top, bottom, out=np.zeros_like(top), where=active & (bottom != 0))
    return np.array([quotient.real, quotient.imag], np.float32)
