"""The T-matrix of a lattice of dipoles: T = 4πi k³ W† A⁻¹ W.

Only the strong singular vectors B of the waves are solved for, each as far as its strength needs.
Then BᵀX + XᵀB - XᵀAX estimates BᵀA⁻¹B with an error quadratic in the residuals.
"""

import functools
import hashlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from tqdm import tqdm

from radtorque.dipoles import circulant, cocg, sizes, strategy, waves
from radtorque.dipoles.checkpoints import Checkpoints
from radtorque.dipoles.green import Complexes
from radtorque.dipoles.problem import Problem
from radtorque.dipoles.system import build_system
from radtorque.grain.lattice import Lattice
from radtorque.harmonics import Floats
from radtorque.scattering.settings import Solver
from radtorque.tmatrix.matrix import phases


@dataclass(frozen=True)
class Resources:
    """What a solve may use. None of it changes the result."""

    threads: int = 1
    progress: bool = False
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    meanwhile: Callable[[], object] = lambda: None  # serial work, such as an import, to overlap


def t_matrix(
    lattice: Lattice,
    axes: Floats,
    indices: Complexes,
    k: float,
    solver: Solver,
    resources: Resources,
    pool: ThreadPoolExecutor,
) -> tuple[Complexes, int]:
    """T about the centroid in these axes, and the FFT products taken. k is in lattice units."""
    inputs = (
        lattice.sites,
        lattice.materials,
        lattice.filled,
        axes,
        indices,
        np.array(f"{k} {solver}"),
    )
    key = hashlib.sha256(b"".join(array.tobytes() for array in inputs)).hexdigest()[:24]
    state = resources.checkpoints.resume(key)
    if "T" in state:
        return state["T"], 0

    neglected = solver.tolerance / sizes.MARGIN
    k_positions = k * lattice.positions
    order = solver.order or waves.choose_order(
        np.linalg.norm(k_positions, axis=1), lattice.filled, neglected
    )
    pool.submit(cocg.load_kernels)
    system = pool.submit(build_system, lattice, indices, k, solver.polarizability)
    regular = waves.Waves.on(k_positions, lattice.filled, axes, order, pool)
    power, modes = regular.principal_modes(pool)
    # 2π is a mode's mean |a|² in a plane wave, whose own square sums to the volume.
    goals = _goals(2 * np.pi * power / lattice.filled.sum(), neglected)
    power, modes = power[: goals.size], modes[:, : goals.size]
    basis, loadings = regular.coefficients(modes / np.sqrt(power)), modes * np.sqrt(power)
    products: list[int] = []
    with tqdm(
        total=goals.size,
        desc=f"{len(lattice):,} dipoles",
        unit="mode",
        leave=False,
        miniters=0,
        disable=not resources.progress,
    ) as bar:

        def report(taken: int, finished: int) -> None:
            products.append(taken)
            bar.set_postfix_str(f"{sum(products)} products", refresh=False)
            bar.update(min(finished, goals.size - bar.n))

        pool.submit(resources.meanwhile)
        offer = functools.partial(resources.checkpoints.offer, key)
        preconditioner = functools.cache(
            lambda: circulant.preconditioner(system.result(), k, solver.polarizability)
        )
        problem = Problem(
            system.result(), preconditioner, regular, basis, goals, pool, report, offer
        )
        overlaps, energy = strategy.solve(problem, state, solver.max_iterations)
    half = (overlaps - loadings @ energy / 2) @ loadings.T
    phase = phases(order)
    result = 4j * np.pi * k**3 * phase.conj()[:, None] * (half + half.T) * phase
    resources.checkpoints.offer(key, {"T": result}, finished=True)
    return result, sum(products)


def _goals(strengths: Floats, neglected: float) -> Floats:
    """The relative residuals that share the neglected power evenly; weak modes get none."""
    levels = np.geomspace(neglected / strengths.size, neglected, 200)
    level = levels[np.minimum(strengths, levels[:, None]).sum(axis=1) <= 1.001 * neglected][-1]
    batches = -(-int((strengths > level).sum()) // sizes.WIDTH)
    return np.sqrt(level / strengths[: max(batches, 1) * sizes.WIDTH]).clip(cocg.ROUNDING, 0.5)
