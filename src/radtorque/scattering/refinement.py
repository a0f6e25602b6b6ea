"""Which lattices to solve, and whether the machine can."""

import math

from radtorque.dipoles.sizes import Size
from radtorque.errors import RadtorqueError, log
from radtorque.grain.grain import Grain
from radtorque.grain.shapes import Blocks
from radtorque.scattering.settings import Solver

_FEWEST_DIPOLES = 280
_STAIRCASE_ROOM = 2  # an aggregate's last lattice is typically twice as fine as the guess


def phase_step(grain: Grain, wavelength_um: float, resolution: int) -> float:
    """|m| k d, with |m| at least 1. Dipoles stand for the grain well while it is below 1."""
    index = max(1.0, float(abs(grain.indices(wavelength_um)).max()))
    return index * grain.size_parameter(wavelength_um) / (grain.shape.radius * resolution)


def convergence_order(grain: Grain) -> float:
    """p, for an error that falls as resolution^-p.

    Shapes 1 and 2 show about 1.8. The staircase on a smooth surface shows about 1.
    """
    return 1.5 if isinstance(grain.shape, Blocks) else 1.0


def _resolution_for_shape(grain: Grain) -> float:
    return (_FEWEST_DIPOLES / grain.shape.blocks) ** (1 / 3) / convergence_order(grain) * 1.5


def _growth(grain: Grain, accuracy: float) -> float:
    """A guess at the last resolution over the first."""
    return max((0.1 / accuracy) ** (1 / convergence_order(grain)), 4 / 3)


def first_resolution(grain: Grain, wavelength_um: float, accuracy: float) -> int:
    """The coarsest lattice that says something about the grain."""
    coarsest_step = 1.4 + min(4 * accuracy, 1)
    by_wave = phase_step(grain, wavelength_um, 1) / coarsest_step
    return math.ceil(max(_resolution_for_shape(grain), by_wave))


def next_resolution(resolution: int, shortfall: float, order: float) -> int:
    """The next lattice, when this one's error is `shortfall` times what is allowed."""
    return math.ceil(resolution * min(max(shortfall ** (1 / order), 4 / 3), 2))


def likely_resolution(grain: Grain, wavelength_um: float, solver: Solver) -> int:
    """The stated resolution, or a guess at the one that meets the accuracy."""
    if solver.resolution:
        return solver.resolution
    first = first_resolution(grain, wavelength_um, solver.accuracy)
    return math.ceil(first * _growth(grain, solver.accuracy))


def likely_size(grain: Grain, wavelength_um: float, solver: Solver) -> Size:
    """The size of the last lattice that a solve will need."""
    resolution = likely_resolution(grain, wavelength_um, solver)
    return Size.of(grain, wavelength_um, resolution, solver.tolerance)


def reserved_size(grain: Grain, wavelength_um: float, solver: Solver) -> Size:
    """The size to ask a scheduler for: the likely one, with room for a smooth surface."""
    resolution = likely_resolution(grain, wavelength_um, solver)
    if not solver.resolution and not isinstance(grain.shape, Blocks):
        by_shape = _resolution_for_shape(grain) * _growth(grain, solver.accuracy)
        resolution = max(resolution, math.ceil(_STAIRCASE_ROOM * by_shape))
    return Size.of(grain, wavelength_um, resolution, solver.tolerance)


def check(
    grain: Grain, wavelength_um: float, solver: Solver, threads: int, memory: float | None
) -> None:
    """Refuse, before any work, a request that is too large or a lattice that is too coarse."""
    likely_size(grain, wavelength_um, solver).check(describe(grain, wavelength_um), threads, memory)
    if solver.resolution and (step := phase_step(grain, wavelength_um, solver.resolution)) > 1:
        problem = (
            f"Resolution {solver.resolution} is too coarse for {describe(grain, wavelength_um)}: "
            f"|m|kd = {step:.2f}. Raise it to {math.ceil(step * solver.resolution)}, or leave it "
            "out."
        )
        if step >= 3:  # the lattice cannot carry a wave beyond π
            raise RadtorqueError(problem)
        log.warning(problem)


def describe(grain: Grain, wavelength_um: float) -> str:
    """A case, for messages."""
    return f"{grain.shape.name} (a = {grain.radius_um:g} µm, λ = {wavelength_um:g} µm)"
