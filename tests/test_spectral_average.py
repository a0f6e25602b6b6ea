"""Spectral averages against adaptive quadrature and direct sums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

import radtorque
from radtorque import RadtorqueError
from radtorque.grain.light import panels
from radtorque.grain.light.quadrature import Average
from radtorque.grain.light.spectra import Spectrum, isrf
from radtorque.numerics import machine
from radtorque.optics.torque_field import along_light
from radtorque.optics.torque_file import from_fields
from radtorque.results.estimate import Estimate
from radtorque.stages.torques import over_fixed_nodes

ISRF = isrf()


def torque(wavelength, radius):
    """It has the rise and the swings of a real one, but not the form that the rule assumes."""
    x = 2 * np.pi * radius / wavelength
    return x**3 / (15 + x**3) * (1 + 0.5 * np.sin(2 * x) / (1 + x / 5))


def exact_average(radius):
    def integrand(wavelength):
        density = ISRF.density(np.array(wavelength)) / ISRF.energy
        return torque(wavelength, radius) * wavelength * density / ISRF.mean_wavelength

    return quad(integrand, 0.0912, 100, points=[*ISRF.breaks[1:4], 1, 5], limit=200)[0]


def own_rule(radius, accuracy):
    average = Average(ISRF, radius)
    return average.rule(average.first_nodes(accuracy))


def fixed_rule(radius, accuracy):
    return panels.plan(ISRF, radius, accuracy)


@pytest.mark.parametrize("make", [own_rule, fixed_rule])
@pytest.mark.parametrize("radius", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("accuracy", [0.05, 0.01])
def test_the_rule_and_its_error_estimate_against_adaptive_quadrature(make, radius, accuracy):
    rule, exact = make(radius, accuracy), exact_average(radius)
    values = torque(rule.wavelengths_um, radius)
    error = abs(rule.weights @ values - exact)
    assert error < accuracy * exact
    assert error < 2 * np.linalg.norm(rule.error_weights @ values)


def test_new_nodes_bring_the_rule_to_any_accuracy():
    average, exact = Average(ISRF, 0.2), exact_average(0.2)
    nodes = average.first_nodes(0.3)
    for _ in range(80):
        terms = average.rule(nodes).error_weights @ torque(nodes, 0.2)
        if np.linalg.norm(terms) < 5e-4 * exact:
            break
        nodes = np.sort([*nodes, average.new_node(nodes, int(np.argmax(abs(terms))))])
    assert average.rule(nodes).weights @ torque(nodes, 0.2) == pytest.approx(exact, rel=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_narrow_lines_are_averaged_right(seed):
    random = np.random.default_rng(seed)
    lines, heights = np.sort(random.uniform(0.3, 3, 2)), random.uniform(0.2, 1, 2)
    knots = np.ravel(lines[:, None] + [-1e-3, 0, 1e-3])
    table = np.ravel(heights[:, None] * [0, 1, 0])
    lamp = Spectrum("lamp", lambda w: np.interp(w, knots, table), knots[[0, -1]], knots)
    average = Average(lamp, 0.1)
    rule = average.rule(average.first_nodes(0.02))
    expected = np.average(torque(lines, 0.1), weights=lines * heights)
    assert rule.weights @ torque(rule.wavelengths_um, 0.1) == pytest.approx(expected, rel=0.005)


@pytest.fixture(scope="module")
def lamp(tmp_path_factory):
    """A spectrum, with the wavelengths and energies of a Gauss rule for it."""
    path = tmp_path_factory.mktemp("lamp") / "lamp.txt"
    path.write_text("wavelength_nm u\n800 1\n1400 4\n")
    nodes, weights = np.polynomial.legendre.leggauss(5)
    return path, 1.1 + 0.3 * nodes, weights * (2.5 + 1.5 * nodes)


def test_a_users_spectrum_against_a_direct_sum(lamp):
    path, wavelengths, energy = lamp
    grain = {"shape": "shape2", "material": "silicate", "radius_um": 0.2, "resolution": 3}
    mean = radtorque.compute_torques(**grain, spectrum=path, accuracy=0.005)
    each = radtorque.compute_torques(**grain, wavelength_um=wavelengths)
    expected = np.average(each["Q_gamma"], axis=0, weights=energy * wavelengths)
    assert mean["wavelength"].item() == pytest.approx(np.average(wavelengths, weights=energy))
    error = abs(mean["Q_gamma"][0] - expected).max() / abs(expected).max()
    assert error < mean["relative_error"].item() <= 0.005
    np.testing.assert_allclose(mean["Q_abs"][0], np.average(each["Q_abs"], 0, energy), rtol=1e-3)


def test_the_lattices_are_refined_until_the_average_is_right(lamp):
    path, wavelengths, energy = lamp
    grain = "shape2", "silicate", 0.2
    nodes = radtorque.compute_tmatrix(*grain, spectrum=path, accuracy=0.015)
    mean = radtorque.torques_from_tmatrix(nodes)
    each = radtorque.compute_torques(
        *grain, wavelength_um=wavelengths, resolution=12, tolerance=1e-3
    )
    expected = np.average(each["Q_gamma"], axis=0, weights=energy * wavelengths)
    assert 4 < nodes["resolution"].max() < 12
    assert mean["relative_error"].item() <= 0.015
    assert abs(mean["Q_gamma"][0] - expected).max() < 0.015 * abs(expected).max()
    for name in ("Q_iso", "Q_along_light"):
        finer = np.average(each[name], axis=0, weights=energy * wavelengths)
        assert abs(mean[name][0] - finer).max() < 2 * mean[f"{name}_error"].max()


def test_an_average_that_cannot_be_refined_is_kept_with_its_error(lamp, monkeypatch, caplog):
    monkeypatch.setattr(machine, "usable_memory", lambda: 3.15e8)
    mean = radtorque.compute_torques("shape2", 1.7, 0.2, spectrum=lamp[0], accuracy=0.01, threads=1)
    assert mean["relative_error"].item() > 0.01
    assert "keeps an estimated error" in caplog.text


def test_a_table_that_ends_too_soon_is_refused(tmp_path):
    (tmp_path / "short.txt").write_text("wavelength_um n k\n0.05 1.5 0.1\n0.6 1.5 0.1\n")
    with pytest.raises(RadtorqueError, match=r"ends at 0.6 µm.*wider table"):
        radtorque.compute_torques("shape2", tmp_path / "short.txt", 0.2, spectrum="isrf")


def test_fixed_nodes_that_have_not_converged_are_refused(paper_field):
    rule = panels.plan(ISRF, 0.2, 0.02)
    jagged = [
        replace(paper_field, estimate=Estimate(paper_field.coefficients * (n % 2)))
        for n in range(rule.weights.size)
    ]
    with pytest.raises(RadtorqueError, match="did not converge"):
        over_fixed_nodes([from_fields([field]) for field in jagged], ISRF, 0.02, 1)


def test_the_mean_torque_along_the_light_against_a_direct_sum(paper_field):
    cos_theta, weights = np.polynomial.legendre.leggauss(24)
    direct = weights @ paper_field.about_a1(cos_theta)[:, 0] / 2
    assert along_light(paper_field.coefficients) == pytest.approx(direct, rel=1e-8)
