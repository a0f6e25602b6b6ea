"""Each entry of a small table against direct sums, for a random torque field of low degree."""

from dataclasses import replace

import numpy as np
import pytest

from radtorque import Environment, Physics, RadtorqueError
from radtorque.dynamics import torque_free
from radtorque.dynamics.averaging import direct, interpolation, thermal
from radtorque.dynamics.table import AveragedTorques, TumblingGrain
from radtorque.grain.lattice import Inertia
from radtorque.numerics import frames, harmonics
from radtorque.optics.torque_field import OrientationGrid, TorqueField, on_grid
from radtorque.results.estimate import Estimate
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import Averaging

ALPHA, PSI = np.array([1.9, 1.4, 0.8]), np.radians(50)
COEFFICIENTS = 0.01 * np.random.default_rng(0).normal(size=(9, 5))
FIELD = TorqueField(Estimate(COEFFICIENTS), Inertia(ALPHA, np.eye(3)), 0.2, 1.2)
TURNS = 2 * np.pi * np.arange(8) / 8


def mean_over_zeta(n, light):
    """F, G and H with J along n (point, 3) in body axes, averaged over the turn about J."""
    body = frames.body_in_momentum(*(x[:, None] for x in torque_free.euler_angles(n)), TURNS)
    return np.einsum("pti,ptij->pj", FIELD.torque(body @ light), body) / TURNS.size


def light_at(xi, phi):
    """e1 along ξ̂, φ̂ and Ĵ: the factors of Q_e1 in eqs. 80-82."""
    sp, cp, sx, cx = np.sin(PSI), np.cos(PSI), np.sin(xi), np.cos(xi)
    return np.array(
        [-sp * cx * np.cos(phi) - cp * sx, sp * np.sin(phi), cp * cx - sp * sx * np.cos(phi)]
    )


def table_in(field_ug, phi_nodes=64, field=FIELD):
    settings = Averaging(17, 17, phi_nodes)
    return (
        TumblingGrain(field, settings)
        .table(Conditions(Environment(magnetic_field_ug=field_ug), Physics()), 50)
        .to_dataset()
    )


def rates_of(table):
    return AveragedTorques.from_dataset(table).model.rates


@pytest.mark.parametrize(("q", "flip"), [(1.2, 1), (1.9, -1)])
def test_eq_32_is_a_mean_over_time(q, flip):
    light = light_at(0.7, 2.0)
    assert direct.light_in_momentum_frame(PSI, 0.7, 2.0) == pytest.approx(light)
    path = torque_free.momentum_direction(ALPHA, q, flip, np.arange(50) / 50)
    expected = mean_over_zeta(path, light).mean(axis=0)
    assert direct.torque_free_mean(FIELD, q, flip, light) == pytest.approx(expected)


def test_eq_101_is_a_boltzmann_mean_over_the_directions_of_j():
    """Gauss's rule in cos γ on each side of the separatrix, at even steps in α."""
    z, light = np.array([0.0, 6.0]), light_at(0.7, 2.0)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    turn = 2 * np.pi * (np.arange(100)[:, None] + 0.5) / 100
    ratios = ALPHA[0] / ALPHA
    edge = np.sqrt(
        1 - (ratios[1] - 1) / (ratios[1] * np.sin(turn) ** 2 + ratios[2] * np.cos(turn) ** 2 - 1)
    )
    sums = np.zeros((2, z.size, 7))
    # Beyond the separatrix, a grain is as likely to have either flip state.
    for low, high, shares in ((edge, 1, [2, 0]), (-edge, edge, [1, 1]), (-1, -edge, [0, 2])):
        along = low + (high - low) * (nodes + 1) / 2
        across = np.sqrt(1 - along**2)
        n = np.stack([along, across * np.sin(turn), across * np.cos(turn)], -1).reshape(-1, 3)
        q = n**2 @ ratios
        values = np.column_stack([mean_over_zeta(n, light), q, n[:, 0], n[:, 0] ** 2, q**0])
        boltzmann = ((high - low) * weights).ravel() * np.exp(-z[:, None] * q)
        sums += np.multiply.outer(shares, boltzmann @ values)
    expected, found = sums / sums[..., -1:], thermal.average(FIELD, z)
    np.testing.assert_allclose(found.torque(light), expected[..., :3], atol=3e-6)
    means = np.transpose([found.q_mean, found.c1, found.cos2_gamma])
    np.testing.assert_allclose(means, expected[0, :, 3:6], atol=5e-4)


def test_the_nodes_are_even_in_t():
    table = table_in(5)
    j, unit = table["J"].values, rates_of(table).dust_momentum
    assert j / (j + 4 * unit) == pytest.approx(np.linspace(0, 1, 17), abs=1e-3)
    assert table["z"].values == pytest.approx((j / unit) ** 2)
    assert table["cos_xi"].values == pytest.approx(np.arange(-8, 9) / 8)
    assert table["fine_cos_xi"].values[::8] == pytest.approx(table["cos_xi"].values)
    assert table["pole"].values.tolist() == [-1, 1]


def motion(table, row, xi, phi):
    """F, H and eq. 107's dφ/dt in the negative flip state, at these φ."""
    rates, averages = rates_of(table), thermal.average(FIELD, table["z"].values[[row]])
    f, g, h = np.array([averages.torque(light_at(xi, one))[1, 0] for one in phi]).T
    turning = rates.total.directed * g / (table["J"].values[row] * np.sin(xi))
    return f, h, averages.q_mean * rates.total.precession + turning


def test_eqs_110_to_112_weigh_each_phi_by_its_time():
    table, xi = table_in(1e-3), np.pi / 3
    f, h, speed = motion(table, 8, xi, 2 * np.pi * np.arange(40) / 40)
    assert 0 < speed.min() < 0.9 * speed.max()
    cell = table.isel(flip=1, J=8, cos_xi=12)
    assert cell["F_over_sin_xi"] * np.sin(xi) == pytest.approx(np.average(f, weights=1 / speed))
    assert cell["H"] == pytest.approx(np.average(h, weights=1 / speed))
    assert cell["tau_phi"] == pytest.approx(2 * np.pi * np.mean(1 / speed))


def test_where_phi_locks_it_rests_at_its_stable_zero():
    table, xi, phi = table_in(3e-6, 256), np.pi / 3, np.linspace(0, 2 * np.pi, 300)
    f, h, speed = motion(table, 8, xi, phi)
    (last,) = np.flatnonzero((speed[:-1] > 0) & (speed[1:] < 0))
    at_rest = [np.interp(0, -speed[last : last + 2], x[last : last + 2]) for x in (f, h)]
    cell = table.isel(flip=1, J=8, cos_xi=12)
    assert [cell["F_over_sin_xi"] * np.sin(xi), cell["H"]] == pytest.approx(at_rest, rel=1e-3)
    free = cell["q_mean"].item() * rates_of(table).total.precession
    assert cell["tau_phi"] == pytest.approx(2 * np.pi / free)


@pytest.mark.parametrize(("pole", "xi"), [(-1, np.pi - 1e-3), (1, 1e-3)])
def test_eqs_c3_and_c4_at_the_poles(pole, xi):
    table = table_in(1e-3)
    f = motion(table, 8, xi, 2 * np.pi * np.arange(64) / 64)[0]
    cell = table.isel(flip=1, J=8).sel(cos_xi=pole, pole=pole)
    assert cell["F0"] == pytest.approx(np.sqrt(2) * f.std(), rel=1e-3)
    assert cell["F_over_sin_xi"] == pytest.approx(f.mean() / np.sin(xi), rel=1e-3)


@pytest.mark.parametrize("flip", [1, -1])
def test_paper_ii_holds_j_along_a1(flip):
    xi, along_a1 = np.pi / 3, np.array([[flip, 0.0, 0.0]])
    f, _, h = np.mean([mean_over_zeta(along_a1, light_at(xi, phi))[0] for phi in TURNS], axis=0)
    cell = table_in(5).sel(flip=flip, fine_cos_xi=0.5)
    assert [cell["aligned_F_over_sin_xi"] * np.sin(xi), cell["aligned_H"]] == pytest.approx([f, h])


def test_linear_interpolation_joins_the_grids_nodes_by_straight_lines():
    grid = OrientationGrid(5, 4)
    nodes = on_grid(COEFFICIENTS, grid)
    j_scale = interpolation.about_a1(FIELD, grid, np.array([0.25]))[0]
    assert j_scale == pytest.approx(nodes[2:4, :, :3].mean(axis=(0, 1)))
    body = frames.body_in_scattering(np.arccos(0.25), np.radians(315))  # a cell that wraps round
    found = interpolation.bilinear(FIELD, grid).torque(body[:, 0]) @ body
    assert found == pytest.approx(nodes[2:4, [3, 0], :3].mean(axis=(0, 1)), abs=3e-5)


def test_a_field_of_high_degree_has_the_limits_of_low_and_high_j():
    """At J = 0 the two flip states cover all orientations, so their mean lies along the light.

    At high J the tumbling has two degrees of freedom, and so the energy k T_d: ⟨q⟩ - 1 = 1/z.
    """
    coefficients = np.random.default_rng(1).normal(size=(29**2, 5))
    field, light = replace(FIELD, estimate=Estimate(coefficients)), light_at(0.7, 2.0)
    averages, directions = thermal.average(field, np.array([0, 1e7])), harmonics.gauss_grid(30)
    along_light = np.vecdot(field.torque(directions), directions)[..., None]
    mean = harmonics.analyse(along_light)[0, 0] / np.sqrt(4 * np.pi)
    np.testing.assert_allclose(averages.torque(light)[:, 0].mean(axis=0), mean * light, atol=1e-8)
    assert (averages.q_mean[1] - 1) * 1e7 == pytest.approx(1, rel=1e-5)


def test_a_table_takes_as_many_steps_in_phi_as_the_torque_needs():
    """The fewest steps allowed, 8, would alias a field of degree 10."""
    coefficients = 0.01 * np.random.default_rng(2).normal(size=(11**2, 5))
    field = replace(FIELD, estimate=Estimate(coefficients))
    few, many = table_in(1e6, 8, field), table_in(1e6, 64, field)
    for name in ("F_over_sin_xi", "H", "aligned_H"):
        np.testing.assert_allclose(few[name], many[name], atol=1e-7)


@pytest.mark.parametrize("psi", [-1, 181])
def test_an_angle_out_of_range_is_refused(psi):
    with pytest.raises(RadtorqueError, match="from 0 to 180"):
        TumblingGrain(FIELD).table(Conditions(Environment(), Physics()), psi)
