"""Single steps of the integrator, on torques given by formulas, against eqs. 106-109."""

import numpy as np
import pytest
from numpy.polynomial.legendre import legval
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from radtorque.dynamics import flips
from radtorque.dynamics.equations import NEVER, Equations
from radtorque.dynamics.integrator import integrate

J_SCALE, ROWS, COLUMNS = 1.7, 9, 17
T = np.linspace(0, 1, ROWS)
SERIES = np.random.default_rng(0).normal(size=(2, 3, 4))  # (flip, H U V, degree)
LIGHT = np.array([-0.6, 0.0, 0.8])


# All are linear in t and in cos ξ, so the table holds them exactly.
def f_of(flip, t, c):
    return (0.7 + 0.2 * flip) * (1 + t) * (c - 0.3)


def h_of(flip, t, c):
    return (1.3 - 0.4 * flip) * (2 - t) * (c + 0.1)


def drag_of(t):
    return 0.2 + 0.1 * t


def precession_of(t):
    return 7 - 2 * t


def t_of(j):
    return j / (j + J_SCALE)


def model(period=0.0, **changes):
    flip, t, c = np.meshgrid([1, -1], T, np.linspace(-1, 1, COLUMNS), indexing="ij")
    return Equations(
        averaged=np.stack([f_of(flip, t, c), h_of(flip, t, c), period + 0 * t], axis=-1),
        series=SERIES[:, None] * (1 + T)[:, None, None],
        pole=np.zeros((2, ROWS, 2)),
        drag=drag_of(T),
        precession=precession_of(T),
        log_flip_rate=np.full(ROWS, NEVER),
        light=LIGHT,
        j_scale=J_SCALE,
        paramagnetic=0.0,
        diffusion=0.0,
        paramagnetic_diffusion=0.0,
        along_a1=False,
        exact_flips=False,
    )._replace(**changes)


def vector(j, cos_xi):
    return j * np.array([0.6 * np.sqrt(1 - cos_xi**2), 0.8 * np.sqrt(1 - cos_xi**2), cos_xi])


def polar(j):
    return np.linalg.norm(j), j[2] / np.linalg.norm(j)


def stepped(equations, start, flip, step, kept_steps=(1,), seed=0):
    """J, cos ξ and the flip state after the last mark, and J at the first flip."""
    path, random = np.empty((len(kept_steps), 3)), np.random.default_rng(seed)
    first = integrate(
        equations, tuple(start.tolist()), flip, step, np.array(kept_steps), random, path
    )
    return (*path[-1], first)


def changes_in_a_year(positive, j, c, paramagnetic=0.0):
    """dJ/dt and d(cos ξ)/dt by eqs. 106, 108 and 109."""
    f, h = (positive * x(1, t_of(j), c) + (1 - positive) * x(-1, t_of(j), c) for x in (f_of, h_of))
    dj = h - j * drag_of(t_of(j)) - j * (1 - c**2) * paramagnetic
    return np.array([dj, -(1 - c**2) * (f / j - paramagnetic * c)])


@pytest.mark.parametrize(("j", "c", "flip"), [(2.3, 0.55, 1), (0.4, -0.93, -1), (90.0, 0.97, 1)])
def test_a_short_step_follows_eqs_108_and_109(j, c, flip):
    end = stepped(model(paramagnetic=0.6), vector(j, c), flip, 1e-7, kept_steps=(2, 3))
    expected = changes_in_a_year(flip > 0, j, c, 0.6)
    assert (np.array(end[:2]) - (j, c)) / 3e-7 == pytest.approx(expected, rel=1e-5)
    assert end[2:] == (flip, 0)


@pytest.mark.parametrize("flip", [1, -1])
@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_step_with_flips_mixes_the_two_states_by_table_1(flip, seed):
    j, c, step = 2.3, 0.55, 1e-7
    share, flipped = flips.draw(np.exp(t_of(j)), False, np.random.default_rng(seed))
    end = stepped(model(log_flip_rate=T - np.log(step)), vector(j, c), flip, step, seed=seed)
    expected = changes_in_a_year(share if flip > 0 else 1 - share, j, c)
    assert (np.array(end[:2]) - (j, c)) / step == pytest.approx(expected, rel=1e-5)
    assert end[2:] == pytest.approx((-flip if flipped else flip, j if share < 1 else 0))


def test_random_torques_keep_the_exact_spread_at_any_step():
    """Across B, x' = d x + k ε must hold the variance D τ_DG / 2, so k² = (1 - d²) D τ_DG / 2."""
    step, rate, everywhere, across_b = 0.7, 0.9, 0.3, 0.5
    still = model(averaged=np.zeros((2, ROWS, COLUMNS, 3)), drag=0 * T, paramagnetic=rate)
    noisy = still._replace(diffusion=everywhere, paramagnetic_diffusion=across_b)
    damping = 1 / (1 + step * rate)
    across = np.sqrt((1 - damping**2) * (everywhere + across_b) / rate / 2)
    kicks = np.random.default_rng(0).standard_normal(3) * [
        across,
        across,
        np.sqrt(everywhere * step),
    ]
    start = np.array([1.1, -0.7, 0.6])
    assert stepped(noisy, start, 1, step)[:2] == pytest.approx(
        polar(start * [damping, damping, 1] + kicks)
    )


@pytest.mark.parametrize("flip", [1, -1])
def test_a_step_shorter_than_the_period_follows_the_whole_torque(flip):
    def velocity(_, j):
        size = np.linalg.norm(j)
        n, t = j / size, t_of(size)
        h, u, v = (1 + t) * legval(n @ LIGHT, SERIES[int(flip < 0)].T)
        torque = h * n + u * (LIGHT - (n @ LIGHT) * n) + v * np.cross(n, LIGHT)
        return torque - drag_of(t) * j + precession_of(t) * np.cross([0, 0, 1], j)

    start = np.array([2.0, 1.5, 1.2])
    first_phi = Rotation.from_rotvec([0, 0, 2 * np.pi * np.random.default_rng(0).random()])
    end = solve_ivp(velocity, (0, 0.6), first_phi.apply(start), rtol=1e-8, atol=1e-10).y[:, -1]
    for steps, error in ((2, 1e-2), (200, 1e-4)):  # a long step is cut into parts
        found = stepped(model(period=1.0), start, flip, 0.6 / steps, kept_steps=(steps,))
        assert found[:2] == pytest.approx(polar(end), abs=error)


@pytest.mark.parametrize(("pole", "flip"), [(1, 1), (-1, -1)])
def test_eq_c12_carries_j_off_a_pole_as_far_as_g(pole, flip):
    j, strengths = 2.3, np.array([[0.2, 0.3], [0.4, 0.5]])  # (flip, pole)
    only_f0 = model(
        averaged=np.zeros((2, ROWS, COLUMNS, 3)),
        drag=0 * T,
        pole=strengths[:, None] * (1 + T)[:, None],
    )
    torque = strengths[int(flip < 0), int(pole > 0)] * (1 + t_of(j))
    g = torque / (j * precession_of(t_of(j)))  # eq. C8

    def sine_after(sine, step):
        start = j * np.array([0.6 * sine, 0.8 * sine, pole * np.sqrt(1 - sine**2)])
        end = stepped(only_f0, start, flip, step)
        assert (end[0], np.sign(end[1])) == pytest.approx((j, pole))
        return np.sqrt(1 - end[1] ** 2)

    assert sine_after(0.6 * g, 0.01) == pytest.approx(0.6 * g + 0.01 * torque / j * 0.8)
    assert sine_after(0.6 * g, 10.0) == pytest.approx(g)
    assert sine_after(1.2 * g, 10.0) == pytest.approx(1.2 * g)
    only_f0 = only_f0._replace(precession=0 * T)  # then it stops at the edge of the table's cell
    assert sine_after(0, 10.0) == pytest.approx(2 / np.sqrt(COLUMNS))


def test_paper_ii_jumps_a_crossover_within_ten_steps_of_it():
    j, c = 0.01, -0.6
    speed = abs(f_of(1, t_of(j), c)) + abs(h_of(1, t_of(j), c))
    start = j * np.array([0.48, 0.64, c])
    near, far = (stepped(model(along_a1=True), start, 1, j / speed / n) for n in (9.5, 10.5))
    assert near[:3] == pytest.approx((j, -c, -1))
    assert far[2] == 1 and far[0] < j


def test_a_table_that_is_not_linear_is_read_between_its_nearest_rows():
    curved = model(averaged=np.zeros((2, ROWS, COLUMNS, 3)), drag=T**2)
    end = stepped(curved, vector(2.3, 0.55), 1, 0.1)
    assert end[0] == pytest.approx(2.3 * (1 - 0.1 * np.interp(t_of(2.3), T, T**2)))


@pytest.mark.parametrize("exact", [False, True])
def test_draws_in_a_step_of_about_one_flip(exact):
    """Eqs. 115 and 116. Of a step with n flips, n // 2 + 1 of the n + 1 pieces are at home."""
    x, random = 0.8, np.random.default_rng(0)
    shares, flipped = np.transpose([flips.draw(x, exact, random) for _ in range(20_000)])
    assert (shares == 1).mean() == pytest.approx(np.exp(-x), abs=0.01)
    assert shares.mean() == pytest.approx((1 + np.exp(-x) * np.sinh(x) / x) / 2, abs=0.007)
    assert 1 - flipped.mean() == pytest.approx(np.exp(-x) * np.cosh(x), abs=0.01)
    if exact:
        assert shares[flipped == 1].mean() == pytest.approx(0.5, abs=0.01)
