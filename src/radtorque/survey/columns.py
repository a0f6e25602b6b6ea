"""The columns of the survey's table: their meanings and units."""

import pandas as pd
import xarray as xr

from radtorque.files.netcdf import described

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
    "high_J_share": "share of grains at a high-J attractor",
    "J_alignment": "alignment of J with B",
    "axis_alignment": "alignment of a1 with J",
    "rayleigh_reduction": "Rayleigh reduction factor",
    "high_J_share_drift": "rise of high_J_share from the run's third quarter to its last",
    "rayleigh_reduction_drift": "rise of rayleigh_reduction from the third quarter to the last",
    "alignment_time_yr": "time at which J_alignment reaches 1 - 1/e of its late value",
    "q_max": "largest Q_e1 over largest Q_e2, both averaged over beta",
    "torque_error": "estimated error of the torque efficiency, over its largest value",
}
_UNITS = {"yr": "yr", "um": "um", "deg": "degree"}


def to_dataset(rows: list[Row]) -> xr.Dataset:
    """A variable for each column, along `case`."""
    variables = {}
    for name in rows[0]:
        base = name if name in _MEANINGS else name.removesuffix("_error")
        meaning = _MEANINGS[base] if base == name else f"standard error of {base}"
        unit = _UNITS.get(base.rpartition("_")[2], "1")
        variables[name] = described("case", [row[name] for row in rows], meaning, unit)
    return xr.Dataset(variables)


def as_frame(survey: xr.Dataset) -> pd.DataFrame:
    """The table, from the dataset that holds it."""
    return survey[[name for name in survey if survey[name].dims == ("case",)]].to_dataframe()
