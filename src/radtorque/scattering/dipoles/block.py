"""Block COCG over every right-hand side at once, for grains larger than the wavelength.

Their resonances slow a single system to a hundred iterations. The whole block spans the resonant
fields from the start and needs about seven, each with dense products of its own. The residuals are
kept as Q D with orthonormal Q, without which single precision fails.
"""

import numpy as np

from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes
from radtorque.scattering.dipoles import lanes, product
from radtorque.scattering.dipoles.problem import NotConverged, Problem, State, Vectors
from radtorque.scattering.dipoles.problem_size import WIDTH

_PANEL = 48  # columns at a time, where half of a matrix is known or zero


def solve(problem: Problem, state: State, max_iterations: int) -> tuple[Complexes, Complexes]:
    """wᵀ X and Xᵀ A X."""
    if "Q" not in state:
        q = problem.waves.fields(problem.basis).reshape(-1, len(problem.basis)).astype(np.complex64)
        identity = np.eye(len(problem.basis), dtype=complex)
        state = {
            "X": np.zeros_like(q),
            "Q": q,
            "P": q.copy(),
            "D": identity,
            "iterations": 0,
            "rho": problem.over_rows(lambda rows: q[rows].T @ q[rows]),
        }
    image = np.empty_like(state["X"])
    while not _converged(problem, state):
        if state["iterations"] >= max_iterations:
            raise NotConverged(_residuals(state).max())
        try:
            _iterate(problem, state, image)
        except np.linalg.LinAlgError:
            raise NotConverged(_residuals(state).max()) from None
        problem.offer(state)
    x = state["X"]
    _multiply(problem, x, image)
    problem.report(0, len(problem.basis))
    return problem.overlaps(x), _energy(problem, x, image)


def _iterate(problem: Problem, state: State, image: Vectors) -> None:
    x, q, p, single = state["X"], state["Q"], state["P"], np.complex64
    _multiply(problem, p, image)
    step = np.linalg.solve(_energy(problem, p, image), state["rho"])
    x_step, q_step = (step @ state["D"]).astype(single), step.astype(single)

    def advance(rows: slice) -> np.ndarray:
        x[rows] += p[rows] @ x_step
        q[rows] -= image[rows] @ q_step
        parts = q[rows].view(np.float32)
        return parts.T @ parts

    # One real symmetric product of the real and imaginary parts gives both Q†Q and QᵀQ.
    gram = problem.over_rows(advance).real
    rr, ri, ir, ii = gram[::2, ::2], gram[::2, 1::2], gram[1::2, ::2], gram[1::2, 1::2]
    factor = np.linalg.cholesky(rr + ii + 1j * (ri - ir), upper=True)
    state.update(D=factor @ state["D"], iterations=state["iterations"] + 1)
    if _converged(problem, state):
        return
    inverse = np.linalg.inv(factor)
    rho = inverse.T @ (rr - ii + 1j * (ri + ir)) @ inverse
    turn = np.linalg.solve(state["rho"], factor.T @ rho).astype(single)
    normalise = inverse.astype(single)

    def redirect(rows: slice) -> None:
        for panel in reversed(_panels(q)):  # in place, since the matrix is upper triangular
            q[rows, panel] = q[rows, : panel.stop] @ normalise[: panel.stop, panel]
        p[rows] = q[rows] + p[rows] @ turn

    problem.over_rows(redirect)
    state["rho"] = rho


def _converged(problem: Problem, state: State) -> bool:
    return bool((_residuals(state) <= problem.residual_limits).all())


def _residuals(state: State) -> Floats:
    return np.linalg.norm(state["D"], axis=0)


def _panels(vectors: Vectors) -> list[slice]:
    return [slice(first, first + _PANEL) for first in range(0, vectors.shape[1], _PANEL)]


def _energy(problem: Problem, vectors: Vectors, images: Vectors) -> Complexes:
    """VᵀAV, from its upper half."""

    def upper(rows: slice) -> Vectors:
        part = np.zeros((vectors.shape[1],) * 2, np.complex64)
        for panel in _panels(vectors):
            part[: panel.stop, panel] = vectors[rows, : panel.stop].T @ images[rows, panel]
        return part

    half = problem.over_rows(upper)
    return np.triu(half) + np.triu(half, 1).T


def _multiply(problem: Problem, vectors: Vectors, result: Vectors) -> None:
    def batch(first: int) -> None:
        work, blocks = problem.scratch()
        lanes.pack(vectors, first, blocks[0])
        product.multiply(problem.system, work, blocks[0], blocks[1])
        lanes.unpack(blocks[1], result, first)
        problem.report(WIDTH, 0)

    list(problem.pool.map(batch, range(0, vectors.shape[1], WIDTH)))
