"""From a grain's torques to its alignment."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from radtorque.dynamics.alignment import directions
from radtorque.dynamics.alignment.dataset import to_dataset
from radtorque.dynamics.alignment.motion import Motion
from radtorque.dynamics.alignment.refinement import ERROR_WEIGHTS, GridSequence
from radtorque.dynamics.averaging.table import Averaging, rates_for, tabulate, thermal_averages
from radtorque.dynamics.averaging.thermal import ThermalAverages
from radtorque.errors import RadtorqueError
from radtorque.optics.torque_field import TorqueField
from radtorque.settings.conditions import Environment, Physics
from radtorque.settings.dynamics import MEASURES, AlignmentSettings

MOST_LOCKED = 0.5  # the share of grains with φ locked above which a solution means nothing
_STRONGEST_DISSIPATION = 1e11  # τ_drag/τ_DG; beyond it, rounding in the fluxes rivals the drag
_ERROR_WHEN_LOCKED = 0.25  # of an alignment; see `benchmarks/survey_langevin.py weak-field`
_USE_TRAJECTORIES = "Trajectories serve here: `radtorque ensemble`, or compute_ensemble."


class Aligner:
    """Solves for one grain in any environment. It takes the thermal averages once."""

    def __init__(self, field: TorqueField, averaging: Averaging | None = None) -> None:
        self.field, self.averaging = field, averaging or Averaging()
        self.averages: ThermalAverages = thermal_averages(field, self.averaging)

    def table(self, psi_deg: float, environment: Environment, physics: Physics) -> xr.Dataset:
        """The table of averaged torques that maps and ensembles read."""
        return tabulate(self.field, psi_deg, environment, physics, self.averaging, self.averages)

    def obstacle(self, environment: Environment, physics: Physics) -> str | None:
        """Why the Fokker-Planck equation cannot be solved in these conditions, if it cannot."""
        rates = rates_for(self.field, environment, physics)
        if not rates.diffusion:
            return (
                "The alignment solver needs random torques: switch on gas_noise, h2_noise, or "
                "infrared_noise with its drag."
            )
        if not rates.drag:
            return "The alignment solver needs drag: switch on gas_drag or infrared_drag."
        if (ratio := rates.paramagnetic / rates.drag) > _STRONGEST_DISSIPATION:
            return (
                f"Paramagnetic dissipation is {ratio:.1e} times as fast as the drag, and the "
                f"alignment solver holds up to {_STRONGEST_DISSIPATION:.0e}. The alignment no "
                "longer changes there, so lower magnetic_field_ug or superparamagnetic_factor."
            )
        return None

    def align(
        self,
        environment: Environment,
        physics: Physics,
        request: AlignmentSettings,
        detailed: bool = True,
        on_each_psi: Callable[[], object] = lambda: None,
    ) -> xr.Dataset:
        """The alignment file; without the distribution and its moments unless `detailed`.

        Pass the result to `caveats`, or read its `locked_share` and its errors.
        """
        if obstacle := self.obstacle(environment, physics):
            raise RadtorqueError(f"{obstacle} {_USE_TRAJECTORIES}")
        no_angles = replace(self.averaging, cos_xi_nodes=3)  # Motion takes its own means over φ
        table = tabulate(self.field, 0.0, environment, physics, no_angles, self.averages)
        times = np.array(request.time_yr, float)

        def solve(psi_deg: float) -> GridSequence:
            on_each_psi()
            return GridSequence(Motion(table, psi_deg, request.suprathermal_j), times)

        solutions = {}
        for psi_deg in request.psi_deg:
            solutions[psi_deg] = solve(psi_deg)
            solutions[psi_deg].refine_to(request.accuracy)
        if request.mean:
            directions.refine_mean(solutions, solve, request.accuracy)
        return to_dataset(solutions, request, detailed)


def locked_share(alignment: xr.Dataset) -> float:
    """The share of grains with φ locked: over all directions, or else at the worst ψ."""
    locked = alignment["locked_share"]
    return float(locked @ alignment["psi_weight"] if "psi_weight" in alignment else locked.max())


def refuse_if_locked(alignment: xr.Dataset) -> None:
    """Raise where φ locks for so many grains that the solution means nothing."""
    if (locked := locked_share(alignment)) > MOST_LOCKED:
        raise RadtorqueError(
            f"The torque rivals the precession about the field (locked_share is {locked:.2f}), so "
            f"φ locks and the alignment solver does not apply. {_USE_TRAJECTORIES}"
        )


def caveats(alignment: xr.Dataset, request: AlignmentSettings) -> list[str]:
    """What a user must know of a result."""
    found = []
    if (error := _ERROR_WHEN_LOCKED * locked_share(alignment)) > request.accuracy:
        found.append(
            "The precession about the field does not far outrun the torque, so φ can lock or "
            f"linger. The alignments may be wrong by about {error:.1g}, which their errors leave "
            f"out. {_USE_TRAJECTORIES}"
        )
    asked = alignment.sel(psi=list(request.psi_deg))
    worst = max(
        weight * asked[f"{prefix}{when}{name}_error"].values.max(initial=0)
        for prefix in ("", "mean_")[: 1 + request.mean]
        for when in ("", "steady_")
        for name, weight in zip(MEASURES, ERROR_WEIGHTS, strict=True)
    )
    if worst > request.accuracy:
        found.append(
            f"The finest grids allowed reach an accuracy of {worst:.2g}, not {request.accuracy:g}. "
            "Each value's error stands beside it."
        )
    return found
