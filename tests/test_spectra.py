from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

import radtorque
from radtorque import RadtorqueError
from radtorque.inputs.grains import load_grain
from radtorque.inputs.spectra import load_spectrum
from radtorque.light import quadrature
from radtorque.scattering.settings import Solver
from radtorque.scattering.spectral_plan import SpectralPlan
from radtorque.torques import spectral

ISRF = load_spectrum("isrf")


def test_the_starlight_has_the_papers_energy_and_mean_wavelength():
    assert ISRF.energy == pytest.approx(8.646e-13, rel=1e-4, abs=0)
    assert ISRF.mean_wavelength == pytest.approx(1.2025, rel=1e-4)


@pytest.mark.parametrize("radius", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("accuracy", [0.05, 0.01])
def test_the_rule_and_its_error_estimate_against_adaptive_quadrature(radius, accuracy):
    def torque(wavelength):
        x = 2 * np.pi * radius / wavelength
        return x**3 / (15 + x**3) * (1 + 0.2 * np.sin(x))

    def integrand(wavelength):
        return torque(wavelength) * wavelength * ISRF.density(np.array(wavelength)) / ISRF.energy

    exact = quad(integrand, 0.0912, 100, points=[*ISRF.breaks[1:4], 1, 5])[0] / ISRF.mean_wavelength
    rule = quadrature.plan(ISRF, radius, accuracy)
    values = torque(rule.wavelengths_um)
    assert (
        abs(rule.weights @ values - exact)
        < abs(rule.error_weights @ values).sum()
        < accuracy * exact
    )


def test_no_panel_spans_a_break():
    rule = quadrature.plan(ISRF, 0.05, 0.02)
    for panel in rule.error_weights[:-1]:
        assert np.ptp(np.searchsorted(ISRF.breaks, rule.wavelengths_um[panel != 0])) == 0


def test_a_users_spectrum_against_a_direct_sum(tmp_path):
    (tmp_path / "lamp.txt").write_text("wavelength_nm u\n800 1\n1400 4\n")
    grain = {"shape": "shape2", "material": "silicate", "radius_um": 0.2, "resolution": 3}
    mean = radtorque.compute_torques(**grain, spectrum=tmp_path / "lamp.txt", accuracy=0.005)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    wavelengths, energy = 1.1 + 0.3 * nodes, weights * (2.5 + 1.5 * nodes)
    each = radtorque.compute_torques(**grain, wavelength_um=wavelengths)
    expected = np.average(each["Q_gamma"], axis=0, weights=energy * wavelengths)
    assert mean["wavelength"].item() == pytest.approx(np.average(wavelengths, weights=energy))
    assert (
        abs(mean["Q_gamma"][0] - expected).max()
        < mean["relative_error"].item() * abs(expected).max()
    )
    np.testing.assert_allclose(mean["Q_abs"][0], np.average(each["Q_abs"], 0, energy), rtol=1e-3)


def test_an_average_that_has_not_converged_is_refused(paper_field):
    plan = SpectralPlan.of(load_grain("shape1", "silicate", 0.2), ISRF, Solver())
    jagged = [
        replace(paper_field, coefficients=paper_field.coefficients * (n % 2))
        for n in range(len(plan.solvers))
    ]
    with pytest.raises(RadtorqueError, match="did not converge"):
        spectral.require_converged(spectral.average(plan, jagged), 0.02, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1\n2 -1\n", "line 2: u_lambda is negative"),
        ("wavelength u\nn/a 1\n2 1\n3 1\n", "line 2: this row is incomplete"),
        ("wavelength,u\n#DIV/0!,1\n2,1\n3,1\n", "line 2: #DIV/0! is a spreadsheet's error"),
        ('wavelength_nm,u\n900,0.5\n"1,500",1\n', "line 3: points and commas"),
        ("wavelength_nm u\n900 0.5\n1,500 1\n", "line 3: points and commas"),
        ("1 0\n2 0\n", "holds no light"),
        ("1 1 1\n2 2 2\n", "two columns"),
        ("wavelength F_nu\n1 1\n2 2\n", "per unit wavelength"),
        ("λ λu_λ\n1 1\n2 2\n", "per unit wavelength"),
        ("wavenumber(1/cm) u\n1 1\n2 2\n", "per unit wavelength"),
        ("wavelength flux\n(nm) (W/m2/nm)\n300 1\n500 2\n", "line 2: the header mentions nm"),
        ("# Wavelength in Angstrom\n# A lamp\n300 1\n500 2\n", "line 1: the header mentions Ang"),
    ],
)
def test_bad_spectra(tmp_path, text, message):
    (tmp_path / "lamp.txt").write_text(text)
    with pytest.raises(RadtorqueError, match=message):
        load_spectrum(tmp_path / "lamp.txt")
