"""One grain's polarised cross sections. tests/data/polarisation holds the expected values."""

from dataclasses import replace
from pathlib import Path

import miepython
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.polynomial import legendre
from scipy.spatial.transform import Rotation

import radtorque
from radtorque.api.alignment import compute_alignment
from radtorque.api.shortcuts import compute_cross_sections, cross_sections_from_tmatrix
from radtorque.cli.polarisation import cross_sections as command
from radtorque.dynamics.alignment.moments import from_moments
from radtorque.numerics import harmonics
from radtorque.optics import orientations, tmatrix_file
from radtorque.optics.polarised_expansion import QUANTITIES, asymmetry, efficiencies, expand
from radtorque.scattering.dipoles import waves

DATA = Path(__file__).parent / "data"
SHAPE1 = pd.read_csv(DATA / "polarisation" / "shape1_polarisation.csv")
SPHEROID = pd.read_csv(DATA / "polarisation" / "spheroid_astrodust.csv")


@pytest.fixture(scope="module")
def large_grain():
    """Shape 1, as wide as the wavelength."""
    return radtorque.compute_tmatrix("shape1", 1.67 + 0.03j, 0.2, wavelength_um=0.55, resolution=4)


def run(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).output


@pytest.mark.parametrize(("case", "rows"), list(SHAPE1.groupby(["wavelength_um", "index"])))
def test_shape_1_matches_direct_sums_with_an_independent_t_matrix(case, rows):
    ours = compute_cross_sections("shape1", case[1], 0.2, case[0], "perfect", resolution=8)
    for name in QUANTITIES:
        values = ours[name].sel(theta=rows["theta_deg"].values).values[0]
        assert values == pytest.approx(rows[name].values, abs=0.001)
        assert (ours[f"{name}_error"] > 0).all()  # even though the resolution is stated


@pytest.mark.parametrize(
    ("case", "rows"), list(SPHEROID.groupby(["radius_um", "wavelength_um", "index"]))
)
def test_a_spheroid_matches_the_tables_of_draine_and_hensley(case, rows):
    radius, wavelength, index = case
    ours = compute_cross_sections("spheroid-1.4", index, radius, wavelength, "perfect")
    ours = ours.sel(theta=rows["theta_deg"].values).isel(wavelength=0)
    for name, share in (("Q_ext", 0.02), ("Q_abs", 0.02), ("Q_pol", 0.03), ("Q_abs_pol", 0.03)):
        assert ours[name].values == pytest.approx(rows[name].values, rel=share, abs=1e-12)
    assert 0 < ours["Q_ext_error"].max() < 0.021 * ours["Q_ext"].max()


def test_random_alignment_gives_no_polarisation_and_the_mean_extinction(large_grain):
    result = cross_sections_from_tmatrix(large_grain, "random")
    for name in ("Q_pol", "Q_circ", "Q_abs_pol"):
        assert not result[name].values.any()
    member = tmatrix_file.from_dataset(large_grain).members[0]
    by_trace = -2 * np.trace(member.matrix).real / member.size_parameter**2
    assert result["Q_ext"].values == pytest.approx(by_trace, rel=1e-10)


def test_a_sphere_has_mies_efficiencies_and_no_polarisation(large_grain):
    member = tmatrix_file.from_dataset(large_grain).members[0]
    electric, magnetic = miepython.coefficients(1.6 - 0.1j, member.size_parameter, member.order)
    ell = harmonics.indices(member.order)[0][1:] - 1
    sphere = replace(member, matrix=np.diag(-np.concatenate([magnetic[ell], electric[ell]])))
    q = efficiencies(expand(sphere), orientations.partly_perfect(1.0, 30), [0, 40, 90])
    q_ext, q_sca, _, g = miepython.efficiencies_mx(1.6 - 0.1j, member.size_parameter)
    assert asymmetry(sphere) == pytest.approx(g, abs=1e-6)
    assert q == pytest.approx(np.tile([q_ext, 0, 0, q_ext - q_sca, 0], (3, 1)), abs=1e-6)


def by_definition(member, light, field):
    """The five efficiencies for each direction of the light and of B, in body axes."""
    across = np.cross(field, light)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    basis = 4 * np.pi * harmonics.evaluate(member.order + 1, light)
    components = np.array([part.T @ basis for part in waves.amplitudes(member.order)])
    f, absorbed = [], []
    for direction in (across, np.cross(light, across)):
        a = np.einsum("cmd,dc->md", components, direction)
        p = member.matrix @ a
        f.append(-(a * p).sum(axis=0))
        absorbed.append(-((a + p).conj() * p).sum(axis=0).real)
    halves = [(f[0] + f[1]).real, (f[0] - f[1]).real, (f[1] - f[0]).imag]
    halves += [absorbed[0] + absorbed[1], absorbed[0] - absorbed[1]]
    return np.transpose(halves) / (2 * np.pi * member.size_parameter**2)


def test_the_fast_average_equals_a_direct_sum_over_tumbling_grains(large_grain):
    """Two groups of grains, each with its own z and ξ, drawn from eq. 101 by rejection."""
    member, random = tmatrix_file.from_dataset(large_grain).members[0], np.random.default_rng(3)
    alpha, theta = member.inertia.alpha, np.radians(35)
    z, cos_xi, share = np.array([6.0, 60.0]), np.array([0.5, 0.97]), np.array([0.3, 0.7])
    direct, variance = 0, 0
    for group in range(2):
        turns = Rotation.random(12_000 * int(1 + z[group] / 3), rng=random)  # J's frame to the body
        q = turns.apply([0, 0, 1]) ** 2 @ (alpha[0] / alpha)
        turns = turns[random.random(q.size) < np.exp(-z[group] * (q - 1))]
        # In the frame of B, the line of sight has any azimuth, and B either sense.
        azimuth, sense = (
            random.uniform(0, 2 * np.pi, len(turns)),
            random.choice([-1, 1], len(turns)),
        )
        sight = np.column_stack(
            [
                np.sin(theta) * np.cos(azimuth),
                np.sin(theta) * np.sin(azimuth),
                np.cos(theta) * sense,
            ]
        )
        to_body = turns * Rotation.from_rotvec([0, np.arccos(cos_xi[group]), 0])
        values = by_definition(member, to_body.apply(sight), to_body.apply([0, 0, 1]))
        direct += share[group] * values.mean(axis=0)
        variance += share[group] ** 2 * values.var(axis=0) / len(values)
    moments = share[:, None] * legendre.legvander(cos_xi, 64)
    means = from_moments(alpha, z, moments, 2 * member.order)
    fast = efficiencies(expand(member), means, 35)[0]
    assert (abs(fast - direct) < 3.5 * np.sqrt(variance)).all()
    # R alone would miss by far more than that.
    through_r = efficiencies(expand(member), means[:3], 35)[0]
    assert (abs(through_r - direct) > 6 * np.sqrt(variance)).any()


def test_the_series_is_exact_for_one_direction_of_the_field(large_grain):
    """Even steps about B and the eight mirror images make a direct sum with no sampling error."""
    member, field = tmatrix_file.from_dataset(large_grain).members[0], np.array([0.48, 0.6, 0.64])
    images = field * (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1)
    steps = 2 * np.pi * np.arange(2 * member.order + 3) / (2 * member.order + 3)
    means = harmonics.evaluate(2 * member.order, images).mean(axis=1)
    means = means[orientations.mirror_symmetric(2 * member.order)]
    assert abs(harmonics.evaluate(2 * member.order, images).mean(axis=1)).sum() == pytest.approx(
        abs(means).sum()
    )
    for theta in (20, 90):
        values = []
        for b in images:
            aside = np.cross(b, [0, 0, 1]) / np.hypot(b[0], b[1])
            first = b * np.cos(np.radians(theta)) + aside * np.sin(np.radians(theta))
            light = Rotation.from_rotvec(np.outer(steps, b)).apply(first)
            values.append(by_definition(member, light, np.tile(b, (steps.size, 1))).mean(axis=0))
        fast = efficiencies(expand(member), means, theta)[0]
        assert fast == pytest.approx(np.mean(values, axis=0), abs=1e-10)


@pytest.fixture(scope="module")
def aligned():
    """A spheroid has no radiative torque to speak of. Magnetic dissipation aligns it in part."""
    torques = radtorque.compute_torques(
        "spheroid-1.4", "astrodust", 0.05, wavelength_um=1, accuracy=0.3
    )
    magnetic = radtorque.Environment(superparamagnetic_factor=1000)
    return compute_alignment(torques, [0, 60], environment=magnetic, accuracy=0.02)


def test_a_small_spheroid_polarises_as_r_times_the_squared_sine(aligned, tmp_path, caplog):
    radtorque.save(aligned, tmp_path / "aligned.nc")
    grain = radtorque.compute_tmatrix(
        "spheroid-1.4", "astrodust", 0.05, wavelength_um=100, accuracy=0.3
    )
    ours = cross_sections_from_tmatrix(grain, tmp_path / "aligned.nc", psi_deg=60)
    perfect = cross_sections_from_tmatrix(grain, "perfect").sel(theta=90)
    r = aligned["steady_rayleigh_reduction"].sel(psi=60).item()
    assert 0.05 < r < 0.9
    for name in ("Q_pol", "Q_circ", "Q_abs_pol"):
        expected = r * np.sin(np.radians(ours["theta"].values)) ** 2 * perfect[name].item()
        assert ours[name].values[0] == pytest.approx(expected, rel=0.003, abs=1e-15)
    assert "another grain" not in caplog.text


@pytest.mark.usefixtures("as_command")
def test_an_alignment_needs_its_angle_and_its_own_grain(aligned, large_grain, caplog):
    with pytest.raises(radtorque.RadtorqueError, match="Choose one with --psi"):
        cross_sections_from_tmatrix(large_grain, aligned)
    cross_sections_from_tmatrix(large_grain, aligned, psi_deg=0)
    assert "another grain: spheroid-1.4 of astrodust with a = 0.05 µm" in caplog.text


def test_the_command_writes_the_fixed_layout_and_a_figure(tmp_path):
    grain = ["--shape", "shape1", "--material", "silicate", "--radius", 0.1, "--accuracy", 0.1]
    outputs = ["-o", tmp_path / "q.nc", "--figure", tmp_path / "q.png"]
    run(*grain, "--wavelength", 2, 20, "--alignment", "perfect", *outputs)
    result = radtorque.load(tmp_path / "q.nc")
    assert result["theta"].values.tolist() == list(range(0, 91, 5))
    for name in QUANTITIES:
        assert result[name].dims == ("wavelength", "theta")
        assert (result[f"{name}_error"] > 0).all()
    across = result.sel(theta=90, wavelength=2)
    assert across["Q_pol"] > 0 and across["Q_circ"] > 0  # the signs for small aligned grains
    assert result["rayleigh_reduction"] == pytest.approx(1)
    assert (tmp_path / "q.png").stat().st_size > 10_000


def test_another_codes_t_matrix_gives_polarisation(tmp_path):
    given = [DATA / "exchange" / "chain4.tmat.h5", "--shape", DATA / "chain4.targ"]
    run(*given, "--radius", 0.15, "--alignment", "perfect", "-o", tmp_path / "q.nc")
    along = radtorque.load(tmp_path / "q.nc").sel(theta=0)
    assert along["Q_ext"].item() == pytest.approx(0.38175, rel=1e-3)  # chain4_exact.csv at Θ = 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([DATA / "format1_torques.nc", "--alignment", "perfect"], "torques file, and has no T-mat"),
        (["GRAIN", "--alignment", DATA / "format1_torques.nc"], "neither an alignment nor a T-mat"),
        (["GRAIN", "--alignment", "perfekt"], "'perfekt' is not perfect, random or a file"),
        (["GRAIN", "--alignment", "random", "--psi", 30], "has no ψ"),
        (["--shape", "shape1", "--alignment", "random"], "Give --shape, --material, --radius"),
        ([DATA / "exchange" / "chain4.tmat.h5", "--alignment", "random"], "shape and radius"),
        (["any.nc", "--alignment", "random", "--accuracy", 0.1], "--accuracy has no use"),
    ],
)
def test_a_mistake_gets_a_clear_message(tmp_path, arguments, message):
    if arguments[0] == "GRAIN":
        grain = ["--shape", "shape1", "--material", "silicate", "--radius", 0.1, "--wavelength", 1]
        arguments = [*grain, *arguments[1:]]
    with pytest.raises(radtorque.RadtorqueError, match=message):
        run(*arguments, "-o", tmp_path / "q.nc")
    assert not list(tmp_path.iterdir())
