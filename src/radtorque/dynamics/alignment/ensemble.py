"""Alignment by sampling: the Langevin equation for many grains from thermal starts.

It shares the thermal averages and the rates with the Fokker-Planck solver, and nothing else. It
also serves where that solver does not apply: without noise, and where φ locks.
"""

from collections.abc import Callable, Iterable

import numpy as np
import xarray as xr

from radtorque.dynamics import maps
from radtorque.dynamics.alignment.measures import MEASURES, NEAR_IN_COS_XI, NEAR_IN_J
from radtorque.dynamics.equations import equations
from radtorque.dynamics.integrator import integrate
from radtorque.dynamics.stationary import AT_REST
from radtorque.dynamics.table import AveragedTorques
from radtorque.dynamics.trajectories import stream, time_steps
from radtorque.numerics.harmonics import Floats
from radtorque.results.origin import Origin, described
from radtorque.settings.dynamics import Ensemble, Stepping

KIND = "ensemble"

_NEAR_ZERO = 0.05  # flips jostle a grain at the attractor J = 0 by less than this
_TRIAL_DRAG_TIMES = (3.0, 12.0)  # without noise, most grains have settled by one of these
_STILL = 3e-4  # what a settled grain's asinh J and cos ξ may change by in a trial's last third
_ALWAYS_OR_NEVER = 1e4  # flips in a drag time, or runs to a flip, that leave an attractor lasting


def run(
    table: AveragedTorques,
    settings: Ensemble,
    study_seed: int,
    time_yr: Floats | None = None,
    progress: Callable[[Floats], Iterable[Floats]] = iter,
) -> xr.Dataset:
    """The grains' histories and the measures of alignment, with the map's stationary points.

    The samples crowd towards the start, unless rising times are given; then the last ends the run.
    """
    rates, model = table.model.rates, equations(table, "flips")
    duration = settings.duration_drag_times if time_yr is None else time_yr[-1] / rates.drag_time
    step, count = time_steps(
        model, rates.drag_time, Stepping(None, settings.step_fraction, max(duration, 1e-300))
    )
    if time_yr is None:
        time_yr = step * np.unique(np.rint(count * np.linspace(0, 1, settings.samples) ** 3))
    kept_steps = np.rint(time_yr / step).astype(np.int64)
    spin_map = maps.features(table, "flips")

    noisy = model.diffusion or model.paramagnetic_diffusion
    lasting = [] if noisy else _lasting_attractors(spin_map, table, time_yr[-1])
    trials = np.searchsorted(time_yr, rates.drag_time * np.array(_TRIAL_DRAG_TIMES)) + 1
    ends = [*(trials[trials < kept_steps.size] if lasting else []), kept_steps.size]
    paths = np.empty((settings.grains, kept_steps.size, 3))
    coordinates = table.psi_deg, rates.radius_um, rates.alpha[0].round(6)
    for number, path in enumerate(progress(paths)):
        for end in ends:  # each trial repeats the last, since the random numbers are the same
            random = stream(study_seed, *coordinates, number)
            x, y, z = (random.standard_normal(3) / np.sqrt(rates.alpha[0])).tolist()  # I₁kT each
            flip = int(random.choice([1, -1]))
            integrate(model, (x, y, z), flip, step, kept_steps[:end], random, path[:end])
            path[end:] = path[end - 1]
            if _has_settled(path[:end], time_yr[:end], lasting):
                break

    j, cos_xi, _ = np.moveaxis(paths, -1, 0).astype(np.float32)
    cos2_gamma = np.interp(j, table.model.j, table.model.averages.cos2_gamma).astype(np.float32)
    result = spin_map.assign(
        J=described("grain time", j, "angular momentum over I1 omega_T"),
        cos_xi=described("grain time", cos_xi, "cosine of the angle from B to J"),
        cos2_gamma=described(
            "grain time", cos2_gamma, "thermal mean square cosine between a1 and J"
        ),
        time=described("time", time_yr, "time", "yr"),
    )
    result = Origin.of(spin_map).stamp(
        result,
        KIND,
        time_step_yr=step,
        study_seed=study_seed,
        suprathermal_j=settings.suprathermal_j,
    )
    for name, values in grain_measures(result).items():
        mean, error = mean_and_error(values)
        result[name] = described("time", mean, MEASURES[name])
        result[f"{name}_error"] = described("time", error, f"sampling error of {name}")
    return result


def _lasting_attractors(
    spin_map: xr.Dataset, table: AveragedTorques, duration_yr: float
) -> list[tuple[float, float]]:
    """J and cos ξ of the attractors from which no chance flip moves a grain."""
    rates = table.model.rates
    lasting = []
    for j, cos_xi, *_ in maps.points_of(spin_map, "attractor"):
        flip_rate = np.exp(rates.log_flip_rate(max(j, table.model.j[1])))
        always = flip_rate * rates.drag_time > _ALWAYS_OR_NEVER
        never = flip_rate * duration_yr < 1 / _ALWAYS_OR_NEVER
        if never or (always and rates.physics.flip_sampler == "paper"):
            lasting.append((j, cos_xi))
    return lasting


def _has_settled(path: Floats, time_yr: Floats, attractors: list[tuple[float, float]]) -> bool:
    """Whether a grain has stopped at one of these. It may also stop for a while by a saddle."""
    j, cos_xi, _ = path[np.searchsorted(time_yr, time_yr[-1] * 2 / 3, "right") - 1 :].T
    for point_j, point_cos_xi in attractors:
        if maps.separation(j[-1], cos_xi[-1], point_j, point_cos_xi) < maps.ARRIVED:
            direction = cos_xi if point_j else 0  # at J = 0 it has none
            return bool(max(np.ptp(np.arcsinh(j)), np.ptp(direction)) < _STILL)
    return False


def grain_measures(ensemble: xr.Dataset) -> dict[str, Floats]:
    """What each grain adds to each of `MEASURES`, as (grain, time)."""
    j, cos_xi, cos2_gamma = (
        ensemble[name].values.astype(float) for name in ("J", "cos_xi", "cos2_gamma")
    )
    attractors = [point[:2] for point in maps.points_of(ensemble, "attractor")]
    arrived = np.zeros(j.shape, bool)
    for point_j, point_cos_xi in attractors:
        if point_j > ensemble.attrs["suprathermal_j"]:
            near_in_j = (point_j / NEAR_IN_J < j) & (j < point_j * NEAR_IN_J)
            arrived |= near_in_j & (abs(cos_xi - point_cos_xi) < NEAR_IN_COS_XI)
    # At rest, J has no direction.
    spinning = j > (_NEAR_ZERO if any(point[0] == 0 for point in attractors) else AT_REST)
    with_field = np.where(spinning, 1.5 * cos_xi**2 - 0.5, 0)
    with_axis = np.where(spinning, 1.5 * cos2_gamma - 0.5, 0)
    values = with_field * with_axis, with_field, with_axis, arrived.astype(float)
    return dict(zip(MEASURES, values, strict=True))


def mean_and_error(values: Floats) -> tuple[Floats, Floats]:
    """The mean over independent grains, along the first axis, and its standard error."""
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))
