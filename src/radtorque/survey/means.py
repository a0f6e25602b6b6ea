"""What the survey finds across angles, sizes and shapes."""

import numpy as np
import pandas as pd

from radtorque.alignment import sizes
from radtorque.alignment.directions import interval_errors
from radtorque.survey.columns import Row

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

    Each case stands for the directions nearest its ψ. The error is that of the sampling and, given
    three angles or more, of the steps between them.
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
    return float(weights @ values), float(np.linalg.norm(parts))


def add_aligned_radii(by_size: list[Row]) -> None:
    """Give each of one shape's rows the smallest aligned size in its spectrum and environment."""
    for _, own in pd.DataFrame(by_size).groupby(["spectrum", "environment"]):
        radii, reduction, spin_ratios = (
            own.sort_values("radius_um")[name].to_numpy()
            for name in ("radius_um", "rayleigh_reduction", "usual_spin_ratio")
        )
        found: Row = {
            "aligned_radius_um": sizes.radius_reaching(radii, reduction, sizes.ALIGNED_REDUCTION),
            "usual_aligned_radius_um": sizes.usual_aligned_radius(radii, spin_ratios),
        }
        for index in own.index:
            by_size[index] |= found


def between_shapes(by_size: pd.DataFrame) -> pd.DataFrame:
    """Each quantity's spread over the shapes that have a finite value of it."""
    keys = ["spectrum", "environment", "radius_um"]
    long = by_size.melt(keys, list(_SPREAD), "quantity").replace(np.inf, np.nan)
    spread = long.groupby([*keys, "quantity"], sort=False)["value"].agg(
        shapes="count", mean="mean", deviation="std", least="min", median="median", most="max"
    )
    return spread.reset_index()
