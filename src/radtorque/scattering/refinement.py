"""Which lattices to solve, and how their error falls."""

import math

from radtorque.grain.particle import Particle
from radtorque.grain.shapes import Solid
from radtorque.numerics.vector_waves import Complexes
from radtorque.scattering import inclusions
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.settings.solving import Solver

LARGEST_PHASE_STEP = 3.0  # a lattice cannot carry a wave beyond |m|kd = π
LEAST_GROWTH = 4 / 3  # between two lattices; closer ones differ mostly by chance

_FEWEST_DIPOLES = 280
_FEWEST_CELLS_DEEP = 2.0  # from a smooth body's surface to its middle


def phase_step(grain: Particle, wavelength_um: float, resolution: int) -> float:
    """|m| k d, with |m| at least 1. Dipoles stand for the grain well while it is below 1."""
    index = max(1.0, float(abs(grain.indices(wavelength_um)).max()))
    return index * grain.size_parameter(wavelength_um) / (grain.shape.radius * resolution)


def is_staircase(grain: Particle, solver: Solver) -> bool:
    """Whether whole cells stand for a smooth surface."""
    return isinstance(grain.shape, Solid) and solver.surface == "staircase"


def is_extreme(indices: Complexes) -> bool:
    """Whether a material is metallic, or has so high an index that the field hugs its surface."""
    return bool((((indices**2).real < 0) | (abs(indices) > 4)).any())


def convergence_order(grain: Particle, wavelength_um: float, solver: Solver) -> float:
    """p, for an error that falls as resolution^-p. A low value errs on the safe side.

    Cubes and partly filled cells show about 2, and nearer 1 where spheres touch. A staircase shows
    about 1. In a metal the field crowds into the cells at the surface, and p falls below 1.
    """
    if isinstance(grain.shape, Solid) and is_extreme(grain.indices(wavelength_um)):
        return 0.75
    return 1.0 if is_staircase(grain, solver) else 1.5


def error_factor(order: float, coarse: int, fine: int) -> float:
    """The finer lattice's error over the change between the two, by Richardson's argument."""
    return float(1 / ((fine / coarse) ** order - 1))


def first_resolution(grain: Particle, wavelength_um: float, solver: Solver, step: float = 0) -> int:
    """The coarsest lattice that says something about the grain, with |m|kd up to `step`."""
    step = step or 1.4 + min(4 * solver.accuracy, 1)
    by_shape = (_FEWEST_DIPOLES / grain.shape.blocks) ** (1 / 3)
    if is_staircase(grain, solver):
        by_shape *= 1.5
    elif isinstance(grain.shape, Solid):
        by_shape = max(by_shape, _FEWEST_CELLS_DEEP / grain.shape.depth)
    by_parts = inclusions.resolution_needed(grain, wavelength_um, _FEWEST_CELLS_DEEP)
    return math.ceil(max(by_shape, by_parts, phase_step(grain, wavelength_um, 1) / step))


def next_resolution(resolution: int, shortfall: float = 0, order: float = 1) -> int:
    """The next lattice, when this one's error is `shortfall` times what is allowed."""
    return math.ceil(resolution * min(max(shortfall ** (1 / order), LEAST_GROWTH), 2) - 1e-9)


def likely_resolution(grain: Particle, wavelength_um: float, solver: Solver) -> int:
    """The stated resolution, or a guess at the one that meets the accuracy."""
    if solver.resolution:
        return solver.resolution
    order = 1.0 if is_staircase(grain, solver) else 1.5
    growth = max((0.1 / solver.accuracy) ** (1 / order), LEAST_GROWTH)
    return math.ceil(first_resolution(grain, wavelength_um, solver) * growth)


def size(grain: Particle, wavelength_um: float, resolution: int, solver: Solver) -> ProblemSize:
    """The size of one solve."""
    tolerance = inclusions.tolerance_needed(grain, wavelength_um, solver.tolerance)
    return ProblemSize.of(grain, wavelength_um, resolution, tolerance, solver.surface == "smooth")


def describe(grain: Particle, wavelength_um: float) -> str:
    """A case, for messages."""
    return f"{grain.shape.name} (a = {grain.radius_um:g} µm, λ = {wavelength_um:g} µm)"
