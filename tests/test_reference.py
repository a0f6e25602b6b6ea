"""Against other codes' tables; data/README.md gives their origin. The bounds came with them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import radtorque
from radtorque.dynamics.averaging import direct, thermal
from radtorque.io.inputs.grains import load_grain
from radtorque.numerics import frames, harmonics
from radtorque.optics.torque_fields import fields
from radtorque.optics.torque_file import to_field
from radtorque.settings.dynamics import Averaging, Stepping
from radtorque.settings.solving import Solver
from radtorque.stages.solve import solve
from radtorque.studies.paper import claims

DATA = Path(__file__).parent / "data"
AVERAGES = json.loads((DATA / "independent_averages.json").read_text())
BOUNDS = {
    "independent": 2e-5,
    "ddscat_fltrcd": 4e-4,
    "ddscat_gkdldr": 1.1e-3,
    "ddscat_lattdr": 1.5e-3,
}
LIGHT = direct.light_in_momentum_frame(*np.radians([70, 30, 160]))
FGH_BOUNDS = np.array([1e-5, 1e-5, 3e-6])


def misfit(field, path):
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    body = frames.body_in_scattering(*np.radians(table[:, :2].T))
    torque = np.einsum("pi,pij->pj", field.torque(body[..., 0]), body)
    return abs(torque - table[:, 2:5]).max(), abs(table[:, 2:5]).max()


@pytest.fixture(scope="module")
def default_torques():
    return radtorque.compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=8)


@pytest.mark.parametrize("name", BOUNDS)
def test_extracts_at_the_default_tolerance(default_torques, name):
    assert misfit(to_field(default_torques), DATA / f"{name}_1.2um.csv")[0] < BOUNDS[name]


@pytest.mark.parametrize("name", BOUNDS)
def test_the_grid_as_the_file_holds_it(default_torques, name):
    table = np.loadtxt(DATA / f"{name}_1.2um.csv", delimiter=",", skiprows=1)
    row = np.rint(16 * (1 + np.cos(np.radians(table[:, 0])))).astype(int)
    column = np.rint(table[:, 1] / 11.25).astype(int) % 32

    def held(variable):
        return default_torques[variable].values[0, row, column]

    assert abs(held("Q_gamma") - table[:, 2:5]).max() < BOUNDS[name]
    if name == "independent":
        np.testing.assert_allclose([held("Q_ext"), held("Q_abs")], table[:, 5:].T, atol=2e-5)


def test_ddscats_own_polarizability_brings_us_closer():
    solver = Solver(resolution=8, polarizability="filtered_ddscat")
    (field,) = fields(solve(load_grain("shape1", "1.6596+0.03164j", 0.2), [1.2], solver))
    assert misfit(field, DATA / "ddscat_fltrcd_1.2um.csv")[0] < 8e-5


def test_a_short_wavelength():
    torques = radtorque.compute_torques(
        "shape1", "1.6768+0.03j", 0.2, wavelength_um=0.4, resolution=12
    )
    error, largest = misfit(to_field(torques), DATA / "ddscat_fltrcd_0.4um.csv")
    assert error < 0.02 * largest


def test_inertia_and_isotropic_torque(paper_field):
    np.testing.assert_allclose(paper_field.inertia.alpha, AVERAGES["alpha"], atol=5e-5)
    np.testing.assert_allclose(paper_field.isotropic[:3], AVERAGES["Q_iso_body"], atol=3e-8)
    assert harmonics.degree_of(len(paper_field.coefficients)) >= 14


@pytest.mark.parametrize("row", AVERAGES["torque_free"])
def test_torque_free_means(paper_field, row):
    found = direct.torque_free_mean(paper_field, row["q"], row["flip"], LIGHT)
    assert (abs(found - row["FGH"]) < FGH_BOUNDS).all()


@pytest.mark.parametrize("row", AVERAGES["thermal"])
def test_thermal_means(paper_field, row):
    averages = thermal.average(paper_field, np.array([row["z"]]))
    found = averages.torque(LIGHT)[thermal.FLIPS.index(row["flip"]), 0]
    assert (abs(found - row["FGH"]) < FGH_BOUNDS).all()
    assert (*averages.q_mean, *averages.c1) == pytest.approx((row["q_mean"], row["C1"]), abs=1e-4)


@pytest.mark.parametrize("row", AVERAGES["phi_mean"])
def test_phi_means(paper_table, row):
    own = paper_table.to_dataset().sel(flip=row["flip"])
    at = own.swap_dims(J="z").interp(z=row["z"], cos_xi=row["cos_xi"])
    found = np.array([at["F_over_sin_xi"] * np.sqrt(1 - row["cos_xi"] ** 2), at["H"]])
    assert (abs(found - row["FH"]) < FGH_BOUNDS[1:]).all()


def test_every_claim_is_within_its_tolerance_of_the_independent_value():
    torques = radtorque.compute_torques(
        "shape1", "silicate", 0.2, wavelength_um=1.2, resolution=16, tolerance=1e-6
    )
    conditions = radtorque.Environment(), radtorque.Physics()
    found = claims.measure_points(
        claims.PaperCase(to_field(torques), *conditions, Averaging(), Stepping(), 0)
    )
    rows = list(csv.DictReader((DATA / "paper" / "claims.csv").read_text().splitlines()))
    assert len(rows) == 17
    for row in rows:
        expected = pytest.approx(float(row["independent"]), abs=float(row["tolerance"]))
        assert found[row["quantity"]] == expected, row["quantity"]
