"""What the survey finds across angles, sizes and shapes."""

import numpy as np
import pandas as pd

from radtorque.dynamics.alignment import against_size
from radtorque.dynamics.alignment.directions import interval_errors
from radtorque.numerics.harmonics import Floats
from radtorque.studies.survey.columns import Row

_REACH_DEG = 15.0  # a case says nothing of directions farther than this from its ψ
_SPREAD = (
    "rayleigh_reduction",
    "high_J_share",
    "steady_rayleigh_reduction",
    "steady_high_J_share",
    "alignment_time_yr",
    "largest_spin_rad_s",
    "aligned_radius_um",
    "usual_aligned_radius_um",
)


def over_listed_angles(rows: list[Row], name: str) -> tuple[float, float]:
    """A sampled measure's mean over the light's direction, and its error.

    Each case stands for the directions nearest its ψ. The error is that of the sampling, of the
    steps between the angles, and of the directions that they miss. There the measure may have any
    value in its range: where a high-J attractor ends, R falls from 1 to 0 within two degrees.
    """
    psi, values, errors = np.array(
        [[row[key] for row in rows] for key in ("psi_deg", name, f"{name}_error")], float
    )
    folded = np.minimum(psi, 180 - psi)
    angles, place, repeats = np.unique(folded, return_inverse=True, return_counts=True)
    edges = np.radians([0, *(angles[1:] + angles[:-1]) / 2, 90])
    weights = (-np.diff(np.cos(edges)) / repeats)[place]
    parts = weights * errors
    if angles.size > 2:
        parts = np.append(parts, interval_errors(angles, np.bincount(place, values) / repeats))
    lowest = 0.0 if name == "high_J_share" else -0.5  # the others are means of P2
    farthest = np.maximum(1 - values, values - lowest)
    missed = (_missed_shares(angles) / repeats)[place] @ farthest
    return float(weights @ values), float(np.linalg.norm(parts) + missed)


def _missed_shares(angles: Floats) -> Floats:
    """The share of the sphere that each of these rising angles stands for, but says nothing of.

    That is all beyond the first and the last, and the middle of any wide gap.
    """
    middles = (angles[1:] + angles[:-1]) / 2
    low, high = np.append(0, middles), np.append(middles, 90)
    known_low = np.maximum(low, angles - _REACH_DEG).clip(angles[0])
    known_high = np.minimum(high, angles + _REACH_DEG).clip(0, angles[-1])
    cosines = np.cos(np.radians([low, known_low, known_high, high]))
    return cosines[0] - cosines[1] + cosines[2] - cosines[3]


def add_aligned_radii(by_size: list[Row]) -> None:
    """Give each of one shape's rows the smallest aligned size in its spectrum and environment."""
    for _, group in pd.DataFrame(by_size).groupby(["spectrum", "environment"]):
        radii, reduction, spin_ratios = (
            group.sort_values("radius_um")[name].to_numpy()
            for name in ("radius_um", "rayleigh_reduction", "usual_spin_ratio")
        )
        found: Row = {
            "aligned_radius_um": against_size.radius_reaching(
                radii, reduction, against_size.ALIGNED_REDUCTION
            ),
            "usual_aligned_radius_um": against_size.usual_aligned_radius(radii, spin_ratios),
        }
        for index in group.index:
            by_size[index] |= found


def between_shapes(by_size: pd.DataFrame) -> pd.DataFrame:
    """Each quantity's spread over the shapes that have a finite value of it."""
    keys = ["spectrum", "environment", "radius_um"]
    long = by_size.melt(keys, list(_SPREAD), "quantity").replace(np.inf, np.nan)
    spread = long.groupby([*keys, "quantity"], sort=False)["value"].agg(
        shapes="count", mean="mean", deviation="std", least="min", median="median", most="max"
    )
    return spread.reset_index()
