"""The T-matrix of a lattice of dipoles: T = 4πi k³ W† A⁻¹ W.

Only the strong singular vectors B of the waves are solved for, each as far as its strength needs.
Then BᵀX + XᵀB - XᵀAX estimates BᵀA⁻¹B with an error quadratic in the residuals.
"""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from tqdm import tqdm

from radtorque.grain.lattice import Lattice
from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes, phases
from radtorque.scattering.dipoles import circulant, cocg, problem_size, strategy, waves
from radtorque.scattering.dipoles.problem import Problem, State
from radtorque.scattering.dipoles.system import build_system
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver

# A small clear grain's extinction is a part x³ of its T-matrix, which single precision loses.
_SMALL_X = 0.3


def t_matrix(
    lattice: Lattice,
    axes: Floats,
    indices: Complexes,
    k: float,
    solver: Solver,
    state: State,
    offer: Callable[[State], None],
    resources: Resources,
    pool: ThreadPoolExecutor,
) -> Complexes:
    """T about the centroid in these axes. k is in lattice units.

    `offer` is told of each state that can be resumed, and `state` is such a one or is empty.
    """
    neglected = solver.tolerance / problem_size.MARGIN
    k_positions = k * lattice.positions
    order = solver.order or waves.choose_order(
        np.linalg.norm(k_positions, axis=1), lattice.filled, neglected
    )
    pool.submit(cocg.load_kernels)
    system = pool.submit(build_system, lattice, indices, k, solver.polarizability)
    regular = waves.Waves.on(k_positions, lattice.filled, axes, order, pool)
    power, modes = regular.principal_modes(pool)
    # 2π is a mode's mean |a|² in a plane wave, whose own square sums to the volume.
    residual_limits = _residual_limits(2 * np.pi * power / lattice.filled.sum(), neglected)
    power, modes = power[: residual_limits.size], modes[:, : residual_limits.size]
    basis, loadings = regular.coefficients(modes / np.sqrt(power)), modes * np.sqrt(power)
    products: list[int] = []
    with tqdm(
        total=residual_limits.size,
        desc=f"{len(lattice):,} dipoles",
        unit="mode",
        leave=False,
        miniters=0,
        disable=not resources.progress,
    ) as bar:

        def report(taken: int, finished: int) -> None:
            products.append(taken)
            bar.set_postfix_str(f"{sum(products)} products", refresh=False)
            bar.update(min(finished, residual_limits.size - bar.n))

        pool.submit(resources.meanwhile)
        preconditioner = functools.cache(
            lambda: circulant.preconditioner(system.result(), k, solver.polarizability)
        )
        problem = Problem(
            system.result(), preconditioner, regular, basis, residual_limits, pool, report, offer
        )
        overlaps, energy = strategy.solve(problem, state, solver.max_iterations)
    half = (overlaps - loadings @ energy / 2) @ loadings.T
    symmetric, phase = 4 * np.pi * k**3 * (half + half.T), phases(order)
    if k * lattice.radius < _SMALL_X and not indices.imag.any():
        symmetric.imag = (symmetric.conj() @ symmetric).real  # the optical theorem
    return 1j * phase.conj()[:, None] * symmetric * phase


def _residual_limits(strengths: Floats, neglected: float) -> Floats:
    """The relative residuals that share the neglected power evenly; weak modes get none."""
    level = waves.neglected_level(strengths, neglected)
    batches = -(-int((strengths > level).sum()) // problem_size.WIDTH)
    return np.sqrt(level / strengths[: max(batches, 1) * problem_size.WIDTH]).clip(
        cocg.ROUNDING, 0.5
    )
