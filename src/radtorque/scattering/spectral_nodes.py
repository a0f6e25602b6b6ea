"""The T-matrices for a spectral average, refined where the average's own error lies.

Much of each wavelength's lattice error cancels in the average, and the costly ultraviolet carries
little of it. So every node starts coarse. Each step then adds a node or refines one lattice,
whichever removes the most error for its cost, until the average meets the accuracy. Costs come from
a formula and not from a clock, so every machine takes the same steps.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from radtorque.errors import NotSolved, log
from radtorque.grain.light.spectra import Spectrum
from radtorque.grain.particle import Particle
from radtorque.numerics import machine
from radtorque.numerics.harmonics import Floats
from radtorque.optics import spectral_average, torque_errors
from radtorque.optics.tmatrix import TMatrixSet
from radtorque.optics.torque_field import on_grid
from radtorque.results.origin import Origin
from radtorque.scattering import costs, nodes, refinement
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.scattering.lattices import LatticePair, about_shortfall, why_unsolved
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver

_MOST_NODES = 400
_LEFT_BY_A_NEW_NODE = 0.35  # of the error term that it is for
_LEAST_GAIN = 1e-4  # of the error, for a step to be worth taking
_NORM = 8  # steps are judged in this norm over the orientations, as the maximum itself would stall


class _Node(NamedTuple):
    """A solution, with its values and its lattice error on the paper's grid."""

    solution: LatticePair
    values: Floats
    error: Floats


class _Step(NamedTuple):
    """A solve that could come next: a new node, or a finer lattice at an old one."""

    wavelength_um: float
    resolutions: list[int]
    size: ProblemSize
    remaining: float  # the error that is expected after it, in the smooth norm


def solve(grain: Particle, spectrum: Spectrum, solver: Solver, resources: Resources) -> TMatrixSet:
    """The T-matrices at the nodes, with their weights."""
    return _Refinement(grain, spectrum, solver, resources).run()


class _Refinement:
    def __init__(
        self, grain: Particle, spectrum: Spectrum, solver: Solver, resources: Resources
    ) -> None:
        self.grain, self.solver, self.resources = grain, solver, resources
        self.average = nodes.average_for(grain, spectrum, solver.accuracy)
        self.nodes: dict[float, _Node] = {}
        self.failed: set[float] = set()
        self.obstacle = "further wavelengths and lattices do not help"
        first = self.average.first_nodes(solver.accuracy).tolist()
        for wavelength in tqdm(
            first, unit="wavelength", leave=False, disable=not resources.progress
        ):
            self._add(wavelength, self._first_resolutions(wavelength))
        self.rule = self.average.rule(np.array(first))

    def run(self) -> TMatrixSet:
        case = f"{self.grain.shape.name} (a = {self.grain.radius_um:g} µm) in {self.rule.spectrum}"
        caveats = []
        while (error := (parts := self._parts()).total()) > self.solver.accuracy:
            if (step := self._best_step(parts)) is None:
                caveats.append(about_shortfall(case, error, self.solver.accuracy, self.obstacle))
                break
            log.info("The average's estimated error is %.1f%%.", 100 * error)
            where = refinement.describe(self.grain, step.wavelength_um)
            costs.warn_if_costly(step.size, self.resources.threads, where, error)
            self._take(step)
        solutions = [node.solution for node in self._in_order()]
        origin = Origin().noting(*caveats, *(line for one in solutions for line in one.caveats))
        return TMatrixSet(tuple(one.matrix for one in solutions), self.rule, origin)

    def _best_step(self, parts: torque_errors.Parts) -> _Step | None:
        """The one that removes the most error for its cost, if any is of use."""
        if parts._replace(others=parts.term_squares.sum(axis=0)).total() < self.solver.accuracy / 3:
            self.obstacle = "the tolerance of each solve is too loose for that"
            return None
        now = parts.total(_NORM)
        steps = [*self._finer_lattices(parts), *self._new_nodes(parts)]
        useful = [step for step in steps if step.remaining < (1 - _LEAST_GAIN) * now]
        return max(
            useful, key=lambda step: (now - step.remaining) / step.size.seconds, default=None
        )

    def _in_order(self) -> list[_Node]:
        return [self.nodes[wavelength] for wavelength in sorted(self.nodes)]

    def _parts(self) -> torque_errors.Parts:
        solutions, values, lattice_errors = zip(*self._in_order(), strict=True)
        tolerances = [solution.solver.tolerance for solution in solutions]
        return spectral_average.error_parts(
            self.rule, np.array(values), np.array(lattice_errors), tolerances
        )

    def _finer_lattices(self, parts: torque_errors.Parts) -> Iterator[_Step]:
        if self.solver.resolution:
            return
        weights = spectral_average.weights(self.rule)
        for wavelength, weight in zip(sorted(self.nodes), weights, strict=True):
            solution, _, error = self.nodes[wavelength]
            finer = refinement.next_resolution(solution.resolution)
            if obstacle := solution.obstacle(finer):
                self.obstacle = obstacle
            elif wavelength not in self.failed:
                removed = 1 - (solution.resolution / finer) ** solution.order
                after = parts._replace(lattice=parts.lattice - removed * weight * error)
                yield _Step(wavelength, [finer], solution.size(finer), after.total(_NORM))

    def _new_nodes(self, parts: torque_errors.Parts) -> Iterator[_Step]:
        if len(self.nodes) >= _MOST_NODES:
            return
        for term, squares in enumerate(parts.term_squares):
            wavelength = self.average.new_node(self.rule.wavelengths_um, term)
            if wavelength is None or wavelength in self.failed:
                continue
            resolutions = self._first_resolutions(wavelength)
            solver = nodes.solver_at(self.grain, wavelength, self.solver)
            size = refinement.size(self.grain, wavelength, resolutions[-1], solver)
            step = refinement.phase_step(self.grain, wavelength, resolutions[0])
            if step >= refinement.LARGEST_PHASE_STEP:
                self.obstacle = "the stated resolution is too coarse for shorter wavelengths"
            elif not size.fits(self.resources.threads, machine.usable_memory()):
                self.obstacle = "shorter wavelengths are too large for the solver or the memory"
            else:
                left = parts.others - (1 - _LEFT_BY_A_NEW_NODE**2) * squares
                after = parts._replace(others=left.clip(0))
                yield _Step(wavelength, resolutions, size, after.total(_NORM))

    def _take(self, step: _Step) -> None:
        try:
            self._add(step.wavelength_um, step.resolutions)
        except (NotSolved, MemoryError) as failure:
            self.failed.add(step.wavelength_um)
            self.obstacle = why_unsolved(failure)
        if len(self.nodes) > self.rule.wavelengths_um.size:
            self.rule = self.average.rule(np.array(sorted(self.nodes)))

    def _first_resolutions(self, wavelength_um: float) -> list[int]:
        if self.solver.resolution:
            return [self.solver.resolution]
        first = nodes.first_resolution(self.grain, wavelength_um, self.solver)
        return [first, refinement.next_resolution(first)]

    def _add(self, wavelength_um: float, resolutions: list[int]) -> None:
        if wavelength_um in self.nodes:
            solution = self.nodes[wavelength_um].solution.finer(*resolutions)
        else:
            solver = nodes.solver_at(self.grain, wavelength_um, self.solver)
            solution = LatticePair.first(
                self.grain, wavelength_um, resolutions, solver, self.resources
            )
        field = solution.field()
        self.nodes[wavelength_um] = _Node(
            solution, on_grid(field.coefficients), field.error_on_grid()
        )
