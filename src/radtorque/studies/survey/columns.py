"""The columns of the survey's tables: their order, meanings and units."""

import math

import pandas as pd
import xarray as xr

from radtorque.dynamics.alignment.measures import MEASURES
from radtorque.results.origin import described

Row = dict[str, float | str]

_MEANINGS = {
    "shape": "shape",
    "radius_um": "radius of the sphere of equal volume",
    "spectrum": "spectrum",
    "environment": "environment",
    "psi_deg": "angle between the light and B",
    "map_class": "class of the map with flips",
    "high_J_attractors": "number of attractors above suprathermal_j",
    "low_J_attractors": "number of attractors between J = 0 and suprathermal_j",
    "largest_J": "largest J of any stationary point, over I1 omega_T",
    "stationary_points": "kind, J, cos xi and flip state of each stationary point",
    "drag_time_yr": "drag time",
    "duration_yr": "length of the run",
    **MEASURES,
    "high_J_share_drift": "rise of high_J_share from the run's third quarter to its last",
    "rayleigh_reduction_drift": "rise of rayleigh_reduction from the third quarter to the last",
    "alignment_time_yr": "time at which J_alignment reaches 1 - 1/e of its late value",
    "q_max": "largest Q_e1 over largest Q_e2, both averaged over beta",
    "torque_error": "estimated error of the torque efficiency, over its largest value",
    "method": "solved (Fokker-Planck) or sampled (Langevin)",
    **{f"steady_{name}": f"{meaning} in the steady state" for name, meaning in MEASURES.items()},
    "steady_time_yr": "time after which every measure stays within 0.01 of its steady value",
    "locked_share": "largest share of grains with phi locked, near locking counting in part",
    "map_caveats": "why the stationary points may mislead; empty if there is no reason",
    "caveats": "what the errors leave out; empty if nothing",
    "largest_spin_rad_s": "angular speed of the fastest high-J attractor at any psi",
    "disruption_spin_rad_s": "angular speed that breaks the grain",
    "usual_spin_ratio": "J over thermal, with the light along B and a1",
    "usual_high_J_share": "high-J share by the usual estimate",
    "aligned_radius_um": "radius at which this shape's R reaches 0.1",
    "usual_aligned_radius_um": "radius at which this shape's usual_spin_ratio reaches 3",
}
_UNITS = {"yr": "yr", "um": "um", "deg": "degree", "s": "rad/s"}


def _with_errors(*names: str) -> list[str]:
    return [name + suffix for name in names for suffix in ("", "_error")]


_NAMES = ["shape", "radius_um", "spectrum", "environment"]
_LATE = _with_errors("high_J_share", "J_alignment", "axis_alignment", "rayleigh_reduction")
_STEADY = _with_errors(*(f"steady_{name}" for name in MEASURES), "steady_time_yr")

# New columns go at the end, so that a program that counts them keeps working.
COLUMNS = {
    "case": [
        *_NAMES,
        "psi_deg",
        "map_class",
        "high_J_attractors",
        "low_J_attractors",
        "largest_J",
        "stationary_points",
        "drag_time_yr",
        "duration_yr",
        *_LATE,
        *_with_errors("high_J_share_drift", "rayleigh_reduction_drift", "alignment_time_yr"),
        *_with_errors("q_max"),
        "torque_error",
        "method",
        *_STEADY,
        "locked_share",
        "map_caveats",
        "caveats",
    ],
    "size": [
        *_NAMES,
        "method",
        "duration_yr",
        *_LATE,
        *_with_errors("alignment_time_yr"),
        *_STEADY,
        "largest_spin_rad_s",
        "disruption_spin_rad_s",
        "usual_spin_ratio",
        "usual_high_J_share",
        "aligned_radius_um",
        "usual_aligned_radius_um",
        "caveats",
    ],
}
_PREFIXES = {"case": "", "size": "size_"}


def to_dataset(rows: list[Row], along: str = "case") -> xr.Dataset:
    """A variable for each column of the table of cases or of sizes. What a row lacks is NaN."""
    variables = {}
    for name in COLUMNS[along]:
        base = name if name in _MEANINGS else name.removesuffix("_error")
        meaning = _MEANINGS[base] if base == name else f"error of {base}"
        unit = _UNITS.get(base.rpartition("_")[2], "1")
        values = [row.get(name, math.nan) for row in rows]
        variables[_PREFIXES[along] + name] = described(along, values, meaning, unit)
    return xr.Dataset(variables)


def in_first_spectra(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of each environment's first spectrum."""
    return table[table["spectrum"] == table.groupby("environment")["spectrum"].transform("first")]


def as_frame(survey: xr.Dataset, along: str = "case") -> pd.DataFrame:
    """The survey's table along one dimension, as a data frame."""
    return pd.DataFrame(
        {
            str(name).removeprefix(_PREFIXES[along]): variable.values
            for name, variable in survey.data_vars.items()
            if variable.dims == (along,)
        }
    )
