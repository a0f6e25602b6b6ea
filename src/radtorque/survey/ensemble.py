"""The evolution of an ensemble of grains, sampled most densely at the start."""

import numpy as np
import xarray as xr

from radtorque.averaging.table import rates_of
from radtorque.dynamics import maps
from radtorque.dynamics.equations import equations
from radtorque.dynamics.integrator import integrate
from radtorque.dynamics.settings import Stepping
from radtorque.dynamics.trajectories import stream, time_steps
from radtorque.files.netcdf import described, stamped
from radtorque.survey.settings import Ensemble

KIND = "ensemble"


def run(table: xr.Dataset, settings: Ensemble, study_seed: int) -> xr.Dataset:
    """The grains' histories, with the stationary points of their map."""
    rates, model = rates_of(table), equations(table, "flips")
    stepping = Stepping(None, settings.step_fraction, settings.duration_drag_times)
    step, count = time_steps(model, rates.drag_time, stepping)
    marks = np.unique(np.rint(count * np.linspace(0, 1, settings.samples) ** 3).astype(np.int64))
    paths = np.empty((settings.grains, marks.size, 3))
    coordinates = table.attrs["psi_deg"], rates.radius_um, rates.alpha[0].round(6)
    for number, path in enumerate(paths):
        random = stream(study_seed, *coordinates, number)
        x, y, z = (random.standard_normal(3) / np.sqrt(rates.alpha[0])).tolist()  # variance I₁kT
        integrate(model, (x, y, z), int(random.choice([1, -1])), step, marks, random, path)
    j, cos_xi, _ = np.moveaxis(paths, -1, 0).astype(np.float32)
    cos2_gamma = np.interp(j, table["J"].values, table["cos2_gamma"].values).astype(np.float32)
    result = maps.features(table, "flips").assign(
        J=described("grain time", j, "angular momentum over I1 omega_T"),
        cos_xi=described("grain time", cos_xi, "cosine of the angle from B to J"),
        cos2_gamma=described(
            "grain time", cos2_gamma, "thermal mean square cosine between a1 and J"
        ),
        time=described("time", marks * step, "time", "yr"),
    )
    return stamped(
        result,
        KIND,
        time_step_yr=step,
        study_seed=study_seed,
        suprathermal_j=settings.suprathermal_j,
    )
