"""The T-matrices for a spectral average, refined where the average's own error lies.

Much of each wavelength's lattice error cancels in the average, and the costly ultraviolet carries
little of it. So every node starts coarse. Each step then adds a node or refines one lattice,
whichever removes the most error for its cost, until the average meets the accuracy. Costs come from
a formula and not from a clock, so every machine takes the same steps.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from radtorque.errors import NotSolved, named
from radtorque.grain.light.spectra import Spectrum
from radtorque.grain.particle import Particle
from radtorque.numerics import machine
from radtorque.numerics.harmonics import Floats
from radtorque.optics import spectral_average, torque_errors
from radtorque.optics.tmatrix import TMatrixSet
from radtorque.optics.torque_field import TorqueField, on_grid
from radtorque.results.origin import Origin
from radtorque.scattering import costs, nodes, refinement
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.scattering.lattices import LatticePair, about_shortfall, why_unsolved
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver

_MOST_NODES = 400
_LEFT_BY_A_NEW_NODE = 0.35  # the share of an error term that is left once a node is added for it
_LEAST_GAIN = 1e-4  # of the error, for a step to be worth taking
_NORM = 8  # steps are judged in this norm over the orientations, as the maximum itself would stall


class Goal(NamedTuple):
    """What a result's error is, for each unit of the average's relative error and of Q_iso's."""

    per_relative_error: float = 1.0
    per_iso_error: float = 0.0

    def error(self, parts: torque_errors.Parts, norm: float = np.inf) -> float:
        """For an average with these errors."""
        return math.hypot(
            self.per_relative_error * parts.total(norm), self.per_iso_error * parts.iso_error[0]
        )


class _Node(NamedTuple):
    solution: LatticePair
    field: TorqueField


class _Step(NamedTuple):
    """A solve that could come next: a new node, or a finer lattice at an old one."""

    wavelength_um: float
    resolutions: list[int]
    size: ProblemSize
    after: torque_errors.Parts  # the errors that are expected then


def solve(grain: Particle, spectrum: Spectrum, solver: Solver, resources: Resources) -> TMatrixSet:
    """The T-matrices at the nodes, with their weights."""
    average = Refinement(grain, spectrum, solver, resources)
    if not (obstacle := average.refine(Goal(), solver.accuracy)):
        return average.matrices()
    case = f"{grain.shape.name} (a = {grain.radius_um:g} µm) in {spectrum.name}"
    return average.matrices(
        about_shortfall(case, average.parts().total(), solver.accuracy, obstacle)
    )


class Refinement:
    """An average's nodes and lattices so far. It starts with its first nodes solved."""

    def __init__(
        self, grain: Particle, spectrum: Spectrum, solver: Solver, resources: Resources
    ) -> None:
        self.grain, self.solver, self.resources = grain, solver, resources
        self.average = nodes.average_for(grain, spectrum, solver.accuracy)
        self.nodes: dict[float, _Node] = {}
        self.failed: set[float] = set()
        self.obstacle = "further wavelengths and lattices do not help"
        self.seconds = 0.0  # what the refinements have cost, by the formula
        first = self.average.first_nodes(solver.accuracy).tolist()
        for wavelength in tqdm(
            first, unit="wavelength", leave=False, disable=not resources.progress
        ):
            self._add(wavelength, self._first_resolutions(wavelength))
        self.rule = self.average.rule(np.array(first))

    def refine(self, goal: Goal, allowed: float, most_seconds: float = np.inf) -> str | None:
        """Take steps until the goal's error is this small; or else say what stands in the way."""
        while goal.error(parts := self.parts()) > allowed:
            if (step := self._best_step(parts, goal, allowed)) is None:
                return self.obstacle
            where = refinement.describe(self.grain, step.wavelength_um)
            if self.seconds + step.size.seconds > most_seconds:
                return f"a finer solve of {where} would overrun {named('refinement_minutes')}"
            costs.warn_if_costly(step.size, self.resources.threads, where, parts.total())
            self.seconds += step.size.seconds
            self._take(step)
        return None

    def matrices(self, *caveats: str) -> TMatrixSet:
        """As they stand."""
        solutions = [node.solution for node in self._in_order()]
        origin = Origin().noting(*caveats, *(line for one in solutions for line in one.caveats))
        return TMatrixSet(tuple(one.matrix for one in solutions), self.rule, origin)

    def parts(self) -> torque_errors.Parts:
        """The average's errors."""
        return spectral_average.error_parts(self.rule, [node.field for node in self._in_order()])

    def _best_step(self, parts: torque_errors.Parts, goal: Goal, allowed: float) -> _Step | None:
        """The one that removes the most error for its cost, if any is of use."""
        if goal.error(parts._replace(others=parts.term_squares.sum(axis=0))) < allowed / 3:
            self.obstacle = "the tolerance of each solve is too loose for that"
            return None
        # The smooth norm is scaled to the maximum, so that it weighs rightly against Q_iso.
        scale = parts.total() / parts.total(_NORM)
        goal = goal._replace(per_relative_error=scale * goal.per_relative_error)
        now = goal.error(parts, _NORM)
        steps = [*self._finer_lattices(parts), *self._new_nodes(parts)]
        gains = [(now - goal.error(step.after, _NORM), step) for step in steps]
        useful = [
            (gain / step.size.seconds, step) for gain, step in gains if gain > _LEAST_GAIN * now
        ]
        return max(useful, key=lambda pair: pair[0], default=(0, None))[1]

    def _in_order(self) -> list[_Node]:
        return [self.nodes[wavelength] for wavelength in sorted(self.nodes)]

    def _finer_lattices(self, parts: torque_errors.Parts) -> Iterator[_Step]:
        if self.solver.resolution:
            return
        weights = spectral_average.weights(self.rule)
        for i, wavelength in enumerate(sorted(self.nodes)):
            solution, field = self.nodes[wavelength]
            finer = refinement.next_resolution(solution.resolution)
            if obstacle := solution.obstacle(finer):
                self.obstacle = obstacle
            elif wavelength not in self.failed:
                left = (solution.resolution / finer) ** solution.order
                after = parts._replace(
                    lattice=parts.lattice - (1 - left) * weights[i] * on_grid(field.lattice_error),
                    iso_lattice=_with_row_scaled(parts.iso_lattice, i, left),
                    iso_shared=_with_row_scaled(parts.iso_shared, i, left),
                )
                yield _Step(wavelength, [finer], solution.size(finer), after)

    def _new_nodes(self, parts: torque_errors.Parts) -> Iterator[_Step]:
        if len(self.nodes) >= _MOST_NODES:
            return
        for term, squares in enumerate(parts.term_squares):
            wavelength = self.average.new_node(self.rule.wavelengths_um, term)
            if wavelength is None or wavelength in self.failed:
                continue
            resolutions = self._first_resolutions(wavelength)
            solver = self._solver_at(wavelength)
            size = refinement.size(self.grain, wavelength, resolutions[-1], solver)
            step = refinement.phase_step(self.grain, wavelength, resolutions[0])
            if step >= refinement.LARGEST_PHASE_STEP:
                self.obstacle = "the stated resolution is too coarse for shorter wavelengths"
            elif not size.fits(self.resources.threads, machine.usable_memory()):
                self.obstacle = "shorter wavelengths are too large for the solver or the memory"
            else:
                after = parts._replace(
                    others=(parts.others - (1 - _LEFT_BY_A_NEW_NODE**2) * squares).clip(0),
                    iso_terms=_with_row_scaled(parts.iso_terms, term, _LEFT_BY_A_NEW_NODE),
                )
                yield _Step(wavelength, resolutions, size, after)

    def _take(self, step: _Step) -> None:
        try:
            self._add(step.wavelength_um, step.resolutions)
        except (NotSolved, MemoryError) as failure:
            self.failed.add(step.wavelength_um)
            self.obstacle = why_unsolved(failure)
        if len(self.nodes) > self.rule.wavelengths_um.size:
            self.rule = self.average.rule(np.array(sorted(self.nodes)))

    def _solver_at(self, wavelength_um: float) -> Solver:
        # A node also stands for light of somewhat longer wavelengths.
        share = self.average.share_below(1.15 * wavelength_um)
        return nodes.solver_at(self.grain, wavelength_um, self.solver, share)

    def _first_resolutions(self, wavelength_um: float) -> list[int]:
        if self.solver.resolution:
            return [self.solver.resolution]
        first = nodes.first_resolution(self.grain, wavelength_um, self.solver)
        return [first, refinement.next_resolution(first)]

    def _add(self, wavelength_um: float, resolutions: list[int]) -> None:
        if wavelength_um in self.nodes:
            solution = self.nodes[wavelength_um].solution.finer(*resolutions)
        else:
            solver = self._solver_at(wavelength_um)
            solution = LatticePair.first(
                self.grain, wavelength_um, resolutions, solver, self.resources
            )
        self.nodes[wavelength_um] = _Node(solution, solution.field())


def _with_row_scaled(values: Floats, row: int, factor: float) -> Floats:
    scaled = values.copy()
    scaled[row] *= factor
    return scaled
