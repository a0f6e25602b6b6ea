"""How the alignment changes when the torques do, which carries their error into it.

R is a step-like function of Q_iso, so each case is solved again and not linearised. That is done on
the coarsest of its three grids: most of the grid's own error cancels in the difference.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radtorque.dynamics.alignment import binning, directions
from radtorque.dynamics.alignment.evolution import evolve
from radtorque.dynamics.alignment.grid import outer_j
from radtorque.dynamics.alignment.refinement import GridSequence
from radtorque.dynamics.averaging import thermal
from radtorque.dynamics.model import SpinModel, rates_for
from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import TORQUE, TorqueField
from radtorque.results.estimate import Estimate


class Changes(NamedTuple):
    """Perturbed minus unperturbed, at rising ψ. The last time is the steady state."""

    psi_deg: Floats
    measures: Floats  # (perturbation, psi, time, measure), in the order of MEASURES
    moments: Floats  # (perturbation, psi, time, flip, node, degree)

    def mean(self) -> tuple[Floats, Floats]:
        """`measures` and `moments` in the mean over directions, for angles from 0° to 90°."""
        used = self.psi_deg <= 90
        weights = directions.weights_of(self.psi_deg[used])
        measures, moments = (
            np.tensordot(weights, part[:, used], (0, 1)) for part in (self.measures, self.moments)
        )
        moments[..., 1::2] = 0  # the other hemisphere of directions reverses cos ξ
        return measures, moments


def changes(
    field: TorqueField, solutions: dict[float, GridSequence], perturbed: Sequence[Floats]
) -> Changes:
    """What each of one or more arrays would change, in place of the field's coefficients.

    Only their torques count. Q_abs sets the infrared drag and noise, for which the grids were made.
    """
    angles = sorted(solutions)
    models = [_with_torques(solutions[angles[0]].motion.model, field, one) for one in perturbed]
    measures, moments = [], []
    for psi in angles:
        solution = solutions[psi]
        before = solution.levels[0]
        motions = [replace(solution.motion, model=model) for model in models]
        after = [evolve(one, before.grid.out_to(outer_j(one)), solution.times) for one in motions]
        measures.append(np.array([one.values for one in after]) - before.values)
        binned = np.array([binning.moments(solution.motion, one) for one in (before, *after)])
        moments.append(binned[1:] - binned[0])
    return Changes(np.array(angles), np.stack(measures, axis=1), np.stack(moments, axis=1))


def _with_torques(model: SpinModel, field: TorqueField, perturbed: Floats) -> SpinModel:
    coefficients = field.coefficients.copy()
    coefficients[:, TORQUE] = perturbed[:, TORQUE]
    field = replace(field, estimate=Estimate(coefficients))
    rates = rates_for(field, model.rates.environment, model.rates.physics)
    return replace(model, rates=rates, averages=thermal.average(field, model.averages.z))
