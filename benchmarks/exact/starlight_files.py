"""The files in starlight/: clusters of spheres, and their exact torques averaged over starlight."""

import tomllib
from pathlib import Path

import numpy as np
import xarray as xr

from radtorque.grain.light.spectra import isrf
from radtorque.grain.particle import Particle
from radtorque.io.inputs.grains import load_grain
from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics import torque_file
from radtorque.optics.torque_field import QUANTITIES, TorqueField, largest_torque
from radtorque.results.estimate import Estimate
from radtorque.results.origin import Origin

FOLDER = Path(__file__).parent / "starlight"
CLUSTERS = tomllib.loads((FOLDER / "clusters.toml").read_text("utf-8"))
HELD_OUT = [name for name in CLUSTERS if name.startswith("held_out")]
UNIT = 1e-9  # a file holds each coefficient as a whole number of these
NEGLIGIBLE = 1e-6  # of the largest torque; the last degrees are dropped if they stay below this


def shape_file(name: str) -> Path:
    return FOLDER / f"{name}.targ"


def load_cluster(name: str) -> Particle:
    return load_grain(shape_file(name), **CLUSTERS[name])


def write_torques(name: str, coefficients: Floats, notes: list[str]) -> None:
    """Write an average's harmonic coefficients (harmonic, quantity), under these notes."""
    matters = abs(coefficients).max(axis=1) > NEGLIGIBLE * largest_torque(coefficients)
    degree = int(np.sqrt(np.flatnonzero(matters)[-1]))
    header = [
        f"Written by make_starlight.py. Real harmonic coefficients to degree {degree}, in units of "
        f"{UNIT:g}.",
        *notes,
        ",".join(QUANTITIES),
    ]
    counts = np.rint(harmonics.resized(coefficients, (degree + 1) ** 2) / UNIT)
    np.savetxt(FOLDER / f"{name}_torques.csv", counts, "%d", ",", header="\n".join(header))


def exact_torques(name: str) -> xr.Dataset:
    """A cluster's exact torques, as a torque file that has no estimate of its error."""
    grain, light = load_cluster(name), isrf()
    field = TorqueField(
        Estimate(UNIT * np.loadtxt(FOLDER / f"{name}_torques.csv", delimiter=",")),
        grain.shape.inertia,
        grain.radius_um,
        light.mean_wavelength,
        Origin(grain.labels).noting(spectrum=light.name, spectrum_sha256=light.sha256),
    )
    return torque_file.from_fields([field])
