"""From torques to the alignment of many grains: solved, or sampled."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal

import numpy as np
import xarray as xr

from radtorque.dynamics.alignment import (
    against_size,
    belonging,
    dataset,
    directions,
    ensemble,
    perturbation,
    spin,
)
from radtorque.dynamics.alignment.measures import MEASURES
from radtorque.dynamics.alignment.motion import Motion
from radtorque.dynamics.alignment.refinement import ERROR_WEIGHTS, GridSequence
from radtorque.dynamics.table import AveragedTorques, TumblingGrain
from radtorque.dynamics.terms import Rates
from radtorque.errors import RadtorqueError, named
from radtorque.numerics import machine
from radtorque.numerics.harmonics import Floats
from radtorque.optics import torque_errors
from radtorque.optics.torque_field import TorqueField
from radtorque.results import layouts, netcdf
from radtorque.results.origin import Origin, by_case, caveats_of
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import SUPRATHERMAL_J, AlignmentSettings, Case, Ensemble
from radtorque.stages.maps import with_caveat_on_breaking

# Shares of the grains with φ locked. Above the first, sampling is the more accurate way, and above
# the second a solution means nothing.
LOCKED_TO_SAMPLE, MOST_LOCKED = 0.1, 0.5
_ERROR_WHEN_LOCKED = 0.25  # over that share; see `benchmarks/survey_langevin.py weak-field`
_STRONGEST_DISSIPATION = 1e11  # τ_drag/τ_DG; beyond it, rounding in the fluxes rivals the drag
_NO_ESTIMATE = (
    "These torques have no estimate of their error, so the alignment's errors are the solver's "
    "alone, and the true ones can be far larger. For an estimate, solve the shape to an accuracy."
)
_OLD_ESTIMATE = (
    "These torques are from release 1.1.0 or earlier, so the alignment's errors may be too small. "
    "Their estimate lets the errors of Q_iso cancel between wavelengths. Solve the shape again."
)


def check(conditions: Conditions) -> None:
    """Refuse conditions in which no grain's alignment can be solved."""
    if reason := _lack(Rates.of_sphere(0.1, *conditions, q_abs=1.0)):
        raise RadtorqueError(reason)


def obstacle(rates: Rates) -> str | None:
    """Why the Fokker-Planck equation cannot be solved for this grain, if it cannot."""
    if reason := _lack(rates):
        return reason
    if rates.total.dissipation <= _STRONGEST_DISSIPATION * rates.total.drag:
        return None
    return (
        f"Paramagnetic dissipation is {rates.total.dissipation / rates.total.drag:.1e} times as "
        f"fast as the drag, and the alignment solver holds up to {_STRONGEST_DISSIPATION:.0e}. The "
        f"alignment no longer changes there, so lower {named('magnetic_field_ug')} or "
        f"{named('superparamagnetic_factor')}."
    )


def _lack(rates: Rates) -> str | None:
    if not rates.total.diffusion:
        cure = named(
            "use Physics.with_noise()", "keep --gas-noise", "set physics.gas_noise to true"
        )
        return f"The alignment solver needs random torques: {cure}. {_use_trajectories()}"
    if not rates.total.drag:
        cure = f"switch on {named('gas_drag')} or {named('infrared_drag')}"
        return f"The alignment solver needs drag: {cure}. {_use_trajectories()}"
    return None


def _use_trajectories() -> str:
    way = named("compute_ensemble", "`radtorque ensemble`", "the output survey")
    return f"Sampled grains serve here: use {way}."


@machine.workers(1)  # the result would otherwise depend on the number of BLAS threads
def align(
    grain: TumblingGrain,
    conditions: Conditions,
    settings: AlignmentSettings,
    psi_deg: Sequence[float] = (),
    with_mean: bool = True,
    *,
    when_locked: Literal["refuse", "keep"] = "refuse",
    suprathermal_j: float = SUPRATHERMAL_J,
    detailed: bool = True,
    on_each_psi: Callable[[], object] = lambda: None,
) -> xr.Dataset:
    """The alignment at each of these ψ, and its mean over the light's direction.

    A study keeps a result whose φ locks, with its caveat, so that one size does not stop it. The
    result holds the distribution and its moments only if `detailed`.
    """
    angles, model = [Case(psi).psi_deg for psi in psi_deg], grain.model(conditions)
    if reason := obstacle(model.rates):
        raise RadtorqueError(reason)

    def solve(psi: float) -> GridSequence:
        on_each_psi()
        return GridSequence(Motion(model, psi, suprathermal_j), np.array(settings.time_yr))

    solutions = {psi: solve(psi) for psi in angles}
    for solution in solutions.values():
        solution.refine_to(settings.accuracy)
    if with_mean:
        directions.refine_mean(solutions, solve, settings.accuracy)
    changes, caveats = _within_torque_error(grain.field, solutions)
    result = dataset.to_dataset(solutions, settings, with_mean, detailed, changes)

    fastest = result["attractor_J"].max().item()
    caveats += _about_locking(locked_share(result), settings.accuracy, when_locked)
    caveats += _about_accuracy(result.sel(psi=angles), with_mean, settings.accuracy)
    caveats += spin.about_breaking(model.rates, fastest, settings.tensile_strength_erg_cm3)
    return model.origin.noting(*caveats).stamp(result, dataset.KIND, dataset.NAN_REASONS)


def _within_torque_error(
    field: TorqueField, solutions: dict[float, GridSequence]
) -> tuple[perturbation.Changes | None, list[str]]:
    """How the solutions change within the torques' error, and caveats on what that leaves out."""
    if not (trials := torque_errors.trials(field)):
        return None, [_NO_ESTIMATE]
    is_average = field.nodes.node_wavelength is not None
    caveats = [_OLD_ESTIMATE] if is_average and "quadrature" not in field.estimate.terms else []
    changes = perturbation.changes(field, solutions, trials)
    if (failed := np.isnan(changes.measures).any(axis=(0, 2, 3))).any():
        angles = ", ".join(f"{psi:g}" for psi in np.array(sorted(solutions))[failed])
        caveats.append(
            f"The torques' part of the errors may be too small at ψ = {angles}°. The alignment "
            "solver lost its precision there with the torques moved within their error."
        )
    return changes._replace(measures=np.nan_to_num(changes.measures)), caveats


def locked_share(alignment: xr.Dataset) -> float:
    """The share of grains with φ locked: over all directions, or else at the worst ψ."""
    locked = alignment["locked_share"]
    return float(locked @ alignment["psi_weight"] if "psi_weight" in alignment else locked.max())


def _about_locking(locked: float, accuracy: float, when_locked: str) -> list[str]:
    if locked > MOST_LOCKED:
        problem = (
            f"The torque rivals the precession about the field (locked_share is {locked:.2f}), so "
            f"φ locks and the alignment solver does not apply. {_use_trajectories()}"
        )
        if when_locked == "refuse":
            raise RadtorqueError(problem)
        return [problem]
    if (error := _ERROR_WHEN_LOCKED * locked) <= accuracy:
        return []
    return [
        "The precession about the field does not far outrun the torque, so φ can lock or "
        f"linger. The alignments may be wrong by about {error:.1g}, which their errors leave "
        f"out. {_use_trajectories()}"
    ]


def _about_accuracy(asked: xr.Dataset, with_mean: bool, accuracy: float) -> list[str]:
    worst = max(
        weight * asked[f"{prefix}{when}{name}_solver_error"].values.max(initial=0)
        for prefix in ("", "mean_")[: 1 + with_mean]
        for when in ("", "steady_")
        for name, weight in zip(MEASURES, ERROR_WEIGHTS, strict=True)
    )
    if worst <= accuracy:
        return []
    return [
        f"The finest grids allowed reach an accuracy of {worst:.2g}, not {accuracy:g}. Each "
        "value's error stands beside it."
    ]


def sample(
    table: AveragedTorques,
    settings: Ensemble,
    seed: int,
    time_yr: Floats | None = None,
    progress: Callable[[Floats], Iterable[Floats]] = iter,
) -> xr.Dataset:
    """The histories of random grains from thermal rotation, and their measures of alignment."""
    result = ensemble.run(table, settings, seed, time_yr, progress)
    total = table.model.rates.total
    if not (total.diffusion or total.diffusion_across):
        cure = named(
            "use Physics.with_noise()", "leave out --no-noise", "switch them on in physics"
        )
        caveat = f"These grains feel no random torques, which real ones do. To add them, {cure}."
        result = Origin.of(result).noting(caveat).stamp(result, ensemble.KIND)
    return with_caveat_on_breaking(result, table)


def compare_sizes(alignments: Sequence[xr.Dataset]) -> xr.Dataset:
    """The means over the light's direction against size, for one shape in one cloud."""
    results = [netcdf.checked(one, dataset.KIND, "A dataset") for one in alignments]
    if not all("psi_weight" in one for one in results):
        raise RadtorqueError("An alignment has no mean over directions. Compute it without ψ.")
    belonging.require_one_grain(results)
    belonging.require_one_cloud(results)
    if len({one.attrs["radius_um"] for one in results}) < len(results):
        raise RadtorqueError("Two alignments are for the same radius. Give one for each.")
    if not all(np.array_equal(one["time"], results[0]["time"]) for one in results):
        raise RadtorqueError("The alignments are for different times. Give all the same time_yr.")
    caveats = by_case(
        (f"a = {one.attrs['radius_um']:g} µm", line) for one in results for line in caveats_of(one)
    )
    with layouts.needing("An alignment"):
        sizes = against_size.against_size(results).drop_attrs(deep=False)
    reasons = {
        ".*aligned_radius": "An aligned radius is NaN unless two of the sizes enclose it.",
        ".*_solver_error": "The parts of an error are NaN for an alignment of release 1.1.0.",
    }
    origin = Origin(Origin.of(*results).labels, tuple(caveats))
    return origin.stamp(sizes, against_size.KIND, reasons | dataset.NAN_REASONS)
