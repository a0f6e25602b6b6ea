"""The Legendre route against the paper's, and the φ average against integrals of eq. 107."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from radtorque.dynamics import torque_free
from radtorque.dynamics.averaging import direct, thermal

PSI = np.radians(70)


def test_the_series_equal_eq_101(paper_field):
    alpha, z = paper_field.inertia.alpha, np.array([0.0, 3.0, 40.0])
    light, s_c = (
        direct.light_in_momentum_frame(0.4, 2.0, 1.0),
        torque_free.states_below_separatrix(alpha),
    )
    nodes, weights = np.polynomial.legendre.leggauss(24)
    sums = np.zeros((2, z.size, 6))
    for end in (0, 1):  # nodes crowd towards the separatrix, from each side
        for u, weight in zip((nodes + 1) / 2, weights, strict=True):
            s = s_c + (end - s_c) * u**3
            q = brentq(
                lambda q, s=s: torque_free.states_below(alpha, q) - s, 1, alpha[0] / alpha[2]
            )
            fgh = np.array(
                [direct.torque_free_mean(paper_field, q, flip, light) for flip in (1, -1)]
            )
            fgh = fgh if end == 0 else [fgh.mean(axis=0)] * 2
            values = np.array([[*row, q, torque_free.axial_share(alpha, q), 1] for row in fgh])
            sums += values[:, None] * (weight * abs(end - s_c) * u**2 * np.exp(-z * q))[:, None]
    expected, found = sums / sums[..., 5:], thermal.average(paper_field, z)
    np.testing.assert_allclose(found.torque(light), expected[..., :3], atol=2e-6)
    np.testing.assert_allclose([found.q_mean, found.c1], expected[0, :, 3:5].T, atol=1e-4)


def test_high_j_is_paper_ii(paper_table):
    top = paper_table.to_dataset().isel(J=-1)
    for name in ("F_over_sin_xi", "H"):
        np.testing.assert_allclose(top[name], top[f"aligned_{name}"][:, ::8], atol=3e-7)


@pytest.mark.parametrize(
    ("alpha", "cos2_gamma", "c1"), [((1, 1, 1), 1 / 3, 0), ((2, 2, 1), 1 / 2, 0), ((2, 1, 1), 1, 1)]
)
def test_equal_moments_have_their_limits(paper_field, alpha, cos2_gamma, c1):
    """At high J a sphere tumbles, a needle spins about any short axis, and a disc about a1."""
    field = replace(paper_field, inertia=replace(paper_field.inertia, alpha=np.array(alpha, float)))
    averages = thermal.average(field, np.array([0, 1e7]))
    assert np.isfinite(averages.series).all()
    np.testing.assert_allclose(averages.cos2_gamma, [1 / 3, cos2_gamma], atol=1e-5)
    assert averages.c1[1] == pytest.approx(c1, abs=1e-5)


@pytest.fixture(scope="module")
def slow_precession(table_for, paper_field):
    """A field so weak that G changes dφ/dt by its own size."""
    table = table_for(
        environment={"magnetic_field_ug": 5e-3}, j_nodes=17, cos_xi_nodes=1025, phi_nodes=512
    )
    row = table.to_dataset().isel(J=8, flip=0)
    averages, rates = thermal.average(paper_field, row["z"].values[None]), table.model.rates

    def motion(phi, xi):
        f, g, h = averages.torque(direct.light_in_momentum_frame(PSI, xi, phi))[0, 0]
        return (
            f,
            h,
            averages.q_mean[0] * rates.total.precession
            + rates.total.directed * g / (row["J"].item() * np.sin(xi)),
        )

    return row, motion


def test_the_phi_average_is_weighted_by_dwell_time(slow_precession):
    row, motion = slow_precession
    cell = row.sel(cos_xi=0.5)
    xi = np.arccos(0.5)
    f, h, period = (
        quad(
            lambda phi, n: (*motion(phi, xi)[:2], 1)[n] / motion(phi, xi)[2],
            0,
            2 * np.pi,
            args=(n,),
        )[0]
        for n in range(3)
    )
    found = cell["F_over_sin_xi"].item() * np.sin(xi), cell["H"].item(), cell["tau_phi"].item()
    assert found == pytest.approx((f / period, h / period, period), rel=1e-6)
    even = quad(lambda phi: motion(phi, xi)[1], 0, 2 * np.pi)[0] / (2 * np.pi)
    assert found[1] != pytest.approx(even, rel=0.01)


def test_near_a_pole_phi_rests_at_its_stable_zero(slow_precession):
    row, motion = slow_precession
    cell = row.isel(cos_xi=-2)
    xi, phi = np.arccos(cell["cos_xi"].item()), np.linspace(0, 2 * np.pi, 200)
    speed = np.array([motion(value, xi)[2] for value in phi])
    (falls,) = np.flatnonzero((speed[:-1] > 0) & (speed[1:] < 0))
    f, h, _ = motion(brentq(lambda value: motion(value, xi)[2], *phi[falls : falls + 2]), xi)
    assert (cell["F_over_sin_xi"].item() * np.sin(xi), cell["H"].item()) == pytest.approx(
        (f, h), rel=1e-3
    )
