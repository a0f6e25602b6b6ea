"""One grain at one wavelength, on a stated lattice or to a stated accuracy."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from radtorque.errors import NotSolved
from radtorque.grain.particle import Particle
from radtorque.grain.shapes import Solid
from radtorque.numerics import machine
from radtorque.optics import torque_fields
from radtorque.optics.tmatrix import TMatrix
from radtorque.optics.torque_field import TorqueField
from radtorque.scattering import costs, one_lattice, refinement
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver

Measure = Callable[[TMatrix], float]  # a relative error, from a matrix and its coarser one

_MOST_REFINEMENTS = 8


@dataclass(frozen=True, eq=False)
class LatticePair:
    """The best T-matrix so far, and the settings that a finer lattice must share with it."""

    grain: Particle
    solver: Solver
    resources: Resources
    matrix: TMatrix
    refinements: int = 0
    caveats: tuple[str, ...] = ()

    @classmethod
    def first(
        cls,
        grain: Particle,
        wavelength_um: float,
        resolutions: list[int],
        solver: Solver,
        resources: Resources,
    ) -> "LatticePair":
        """On one lattice, or on a coarse and a fine one. A staircase is the last resort."""
        try:
            both = [
                one_lattice.solve(grain, wavelength_um, one, solver, resources)
                for one in resolutions
            ]
        except NotSolved:
            if not isinstance(grain.shape, Solid) or solver.surface == "staircase":
                raise
            caveat = (
                f"{refinement.describe(grain, wavelength_um)} did not converge with partly filled "
                "cells. It was solved on a staircase, which is less accurate."
            )
            staircase = replace(solver, surface="staircase")
            found = cls.first(grain, wavelength_um, resolutions, staircase, resources)
            return replace(found, caveats=(caveat,))
        solution = cls(grain, solver, resources, both[0])
        return solution._with(both[1]) if both[1:] else solution

    @property
    def resolution(self) -> int:
        """Of the finest lattice."""
        return self.matrix.solve.resolution or 0

    @property
    def order(self) -> float:
        """p, for an error that falls as resolution^-p."""
        return refinement.convergence_order(self.grain, self.matrix.wavelength_um, self.solver)

    @property
    def case(self) -> str:
        """For messages."""
        return refinement.describe(self.grain, self.matrix.wavelength_um)

    def field(self) -> TorqueField:
        """The torques."""
        with machine.workers(self.resources.threads) as pool:
            return torque_fields.field_of(self.matrix, pool)

    def size(self, resolution: int) -> ProblemSize:
        """Of the same solve on another lattice."""
        return refinement.size(self.grain, self.matrix.wavelength_um, resolution, self.solver)

    def obstacle(self, resolution: int) -> str | None:
        """Why that lattice cannot be solved, if it cannot."""
        needed = self.size(resolution).memory(self.resources.threads)
        available = machine.usable_memory()
        if needed > available:
            return f"the next lattice needs {needed / 1e9:.1f} GB, of {available / 1e9:.1f} GB here"
        if self.refinements >= _MOST_REFINEMENTS:
            return f"{self.refinements + 1} lattices did not converge"
        return None

    def finer(self, resolution: int) -> "LatticePair":
        """On a finer lattice, with this one as its coarser partner."""
        wavelength = self.matrix.wavelength_um
        return self._with(
            one_lattice.solve(self.grain, wavelength, resolution, self.solver, self.resources)
        )

    def _with(self, fine: TMatrix) -> "LatticePair":
        factor = refinement.error_factor(self.order, self.resolution, fine.solve.resolution or 0)
        both = fine.paired(self.matrix.paired(None), factor)
        return replace(self, matrix=both, refinements=self.refinements + 1)


def refined(
    grain: Particle,
    wavelength_um: float,
    solver: Solver,
    resources: Resources,
    measure: Measure | None = None,
    with_partner: bool = False,
) -> LatticePair:
    """The T-matrix, refined until its error is under the accuracy, unless the resolution is stated.

    That error is the torque's and the cross sections', or `measure`'s. `with_partner` asks for a
    coarser matrix at a stated resolution too, which gives cross sections their estimate.
    """
    if stated := solver.resolution:
        coarser = 2 * stated // 3
        fewest = 2 if isinstance(grain.shape, Solid) else 1
        paired = (
            with_partner
            and coarser >= fewest
            and refinement.phase_step(grain, wavelength_um, coarser) < refinement.LARGEST_PHASE_STEP
        )
        resolutions = [coarser, stated] if paired else [stated]
        return LatticePair.first(grain, wavelength_um, resolutions, solver, resources)

    first = refinement.first_resolution(grain, wavelength_um, solver)
    resolutions = [first, refinement.next_resolution(first)]
    best = LatticePair.first(grain, wavelength_um, resolutions, solver, resources)
    while (error := measure(best.matrix) if measure else _error(best.field())) > solver.accuracy:
        finer = refinement.next_resolution(best.resolution, error / solver.accuracy, best.order)
        if best.obstacle(finer):
            finer = refinement.next_resolution(best.resolution)
        if not (obstacle := best.obstacle(finer)):
            costs.warn_if_costly(best.size(finer), resources.threads, best.case, error)
            try:
                best = best.finer(finer)
                continue
            except (NotSolved, MemoryError) as failure:
                obstacle = why_unsolved(failure)
        missed = about_shortfall(best.case, error, solver.accuracy, obstacle)
        return replace(best, caveats=(*best.caveats, missed))
    return best


def why_unsolved(failure: Exception) -> str:
    """For a refinement that was tried and failed."""
    if isinstance(failure, MemoryError):
        return "the memory ran out on the next lattice"
    return "the next lattice's equations did not converge within max_iterations"


def about_shortfall(case: str, error: float, accuracy: float, obstacle: str) -> str:
    """The caveat that the best result is kept, though it is not as accurate as was asked."""
    return (
        f"{case} keeps an estimated error of {error:.1%}, above the {accuracy:.1%} asked for: "
        f"{obstacle}. The result holds that error."
    )


def _error(field: TorqueField) -> float:
    return max(field.errors.relative_error or 0, field.errors.cross_section_error or 0)
