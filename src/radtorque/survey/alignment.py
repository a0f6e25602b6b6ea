"""What observers and modellers need of an ensemble, with sampling errors.

A measure is each grain's mean over the last quarter of the run. Grains are independent, so its
error is their standard deviation over the root of their number.
"""

import numpy as np
import xarray as xr

from radtorque.alignment.ensemble import grain_measures
from radtorque.dynamics.maps import points_of
from radtorque.harmonics import Floats
from radtorque.survey.columns import Row
from radtorque.torques.field import TorqueField

_RESAMPLES = 200
_LEAST_REDUCTION = 0.01


def row(case: list[str], field: TorqueField, ensemble: xr.Dataset) -> Row:
    """One case of the survey, named by its shape, spectrum and environment."""
    shape, spectrum, environment = case
    names: Row = {
        "shape": shape,
        "radius_um": field.radius_um,
        "spectrum": spectrum,
        "environment": environment,
        "psi_deg": float(ensemble.attrs["psi_deg"]),
    }
    return names | summarise(ensemble) | torque_measures(field)


def summarise(ensemble: xr.Dataset) -> Row:
    """The map's points, and the measures of alignment."""
    time, measures = ensemble["time"].values, grain_measures(ensemble)
    attractors = [point[:2] for point in points_of(ensemble, "attractor")]
    high = [point for point in attractors if point[0] > ensemble.attrs["suprathermal_j"]]
    low = [point for point in attractors if 0 < point[0] <= ensemble.attrs["suprathermal_j"]]
    j, with_field = measures["J_alignment"], measures["J_alignment"]
    row: Row = {
        "map_class": ensemble.attrs["map_class"],
        "high_J_attractors": len(high),
        "low_J_attractors": len(low),
        "largest_J": float(ensemble["point_J"].values.max(initial=0)),
        "stationary_points": "; ".join(
            f"{kind} J={value:.4g} cos_xi={cosine:.3f} flip={flip}"
            for value, cosine, flip, kind in points_of(ensemble)
        ),
        "drag_time_yr": ensemble.attrs["drag_time_yr"],
        "duration_yr": time[-1],
    }
    late = time >= 0.75 * time[-1]
    before = ~late & (time >= min(0.5 * time[-1], time[~late][-1]))
    for name, values in measures.items():
        row[name], row[f"{name}_error"] = _mean(values[:, late].mean(axis=1))
    if high:  # if no grain, or every grain, arrives, the spread says nothing of the error
        row["high_J_share_error"] = max(float(row["high_J_share_error"]), 1 / len(j))
    for name in ("high_J_share", "rayleigh_reduction"):
        drift = measures[name][:, late].mean(axis=1) - measures[name][:, before].mean(axis=1)
        row[f"{name}_drift"], row[f"{name}_drift_error"] = _mean(drift)
    # Grains at rest, or scattered at random, have no alignment to time.
    aligned = abs(float(row["rayleigh_reduction"])) > _LEAST_REDUCTION
    timing = _alignment_time(with_field, time, late) if aligned else (np.nan, np.nan)
    row["alignment_time_yr"], row["alignment_time_yr_error"] = timing
    return row


def _mean(values: Floats) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(values.size))


def _alignment_time(alignment: Floats, time: Floats, late: np.ndarray) -> tuple[float, float]:
    """When the alignment of J first reaches 1 - 1/e of its late value, with a bootstrap error.

    Both are NaN if chance alone could give that value at some moment.
    """
    grains = len(alignment)
    if abs(alignment[:, late].mean()) <= 4 / np.sqrt(5 * grains):  # 1/5: its variance at random
        return np.nan, np.nan

    def first_reached(history: Floats) -> float:
        progress = np.maximum.accumulate(history / history[late].mean())
        return float(np.interp(1 - 1 / np.e, progress, time))

    counts = np.random.default_rng(0).multinomial(grains, np.full(grains, 1 / grains), _RESAMPLES)
    return first_reached(alignment.mean(axis=0)), float(
        np.std([first_reached(h) for h in counts @ alignment])
    )


def torque_measures(field: TorqueField) -> Row:
    """The largest |Q_e1| over the largest |Q_e2|, both averaged over β; and the torque's errors."""
    cos_theta = np.cos(np.linspace(0, np.pi, 361))
    q1, q2, _ = abs(field.about_a1(cos_theta)).max(axis=0)
    ratio, relative = q1 / max(q2, 1e-300), field.facts.get("aligning_error", np.nan)
    # That error is a share of the larger of the two, and may fall on either.
    error = ratio * relative * max(q1, q2) * np.hypot(1 / max(q1, 1e-300), 1 / max(q2, 1e-300))
    return {
        "q_max": ratio,
        "q_max_error": error,
        "torque_error": field.facts.get("relative_error", np.nan),
    }
