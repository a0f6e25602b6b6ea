"""The integrator against SciPy's, on the paper's own form of the equations."""

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import simpson, solve_ivp
from scipy.interpolate import RegularGridInterpolator

from radtorque import RadtorqueError
from radtorque.dynamics import maps, trajectories
from radtorque.dynamics.averaging import direct, thermal
from radtorque.dynamics.equations import equations
from radtorque.dynamics.integrator import integrate
from radtorque.dynamics.starts import Seed, SeedGrid
from radtorque.settings.dynamics import Stepping


def evolved(table, method, j, cos_xi, flip, step, steps, seed=0):
    path, start = np.empty((1, 3)), (j * float(np.sqrt(1 - cos_xi**2)), 0.0, j * cos_xi)
    integrate(
        equations(table, method),
        start,
        flip,
        step,
        np.array([steps]),
        np.random.default_rng(seed),
        path,
    )
    return path[0]


@pytest.mark.parametrize("flip", [1, -1])
@pytest.mark.parametrize(
    "extras", [{}, {"drag_scales_with_q": True, "h2_torque": True, "infrared_drag": True}]
)
def test_eqs_108_and_109(table_for, flip, extras):
    table = table_for(environment={"h2_axis_cosine": 0.01}, physics=extras)
    rates, own = table.model.rates, table.to_dataset().sel(flip=flip)
    columns = xr.broadcast(own["F_over_sin_xi"], own["H"], own["C1"], own["q_mean"])
    look_up = RegularGridInterpolator(
        (np.linspace(0, 1, 257), own["cos_xi"]), np.stack(columns, axis=-1)
    )

    def velocity(_, state):
        j, sine, cosine = state[0], np.sin(state[1]), np.cos(state[1])
        f, h, c1, q = look_up((j / (j + 4 * rates.dust_momentum), cosine))
        drag = rates.total.drag * (q if extras else 1) + rates.total.dissipation * sine**2
        return [
            rates.total.directed * h - drag * j + flip * rates.total.along_a1 * c1,
            (rates.total.directed * f / j - rates.total.dissipation * cosine) * sine,
        ]

    j, xi = solve_ivp(velocity, (0, 3e5), [6, np.arccos(0.3)], rtol=1e-8, atol=1e-10).y[:, -1]
    coarse, fine = (
        evolved(table, "no_flips", 6.0, 0.3, flip, 3e5 / n, n)[:2] - (j, np.cos(xi))
        for n in (1000, 30_000)
    )
    assert abs(fine).max() < 1e-3
    assert abs(fine).max() < abs(coarse).max() / 3


def test_below_the_period_the_motion_follows_eq_107(table_for, paper_field):
    table = table_for(environment={"magnetic_field_ug": 2e-3})
    rates = table.model.rates
    series = thermal.average(paper_field, table.model.averages.z)

    def velocity(_, state):
        j, xi, phi = state
        fgh = series.torque(direct.light_in_momentum_frame(np.radians(70), xi, phi))[0]
        f, g, h, c1, q = (
            np.interp(j, table.model.j, v) for v in (*fgh.T, series.c1, series.q_mean)
        )
        return [
            rates.total.directed * h - rates.total.drag * j + rates.total.along_a1 * c1,
            rates.total.directed * f / j,
            q * rates.total.precession + rates.total.directed * g / (j * np.sin(xi)),
        ]

    phi = 2 * np.pi * np.random.default_rng(0).random()  # the integrator's first draw
    j, xi, _ = solve_ivp(velocity, (0, 7000), [3, np.arccos(0.3), phi], rtol=1e-8).y[:, -1]
    found = evolved(table, "no_flips", 3.0, 0.3, 1, 2.0, 3500)
    assert found[:2] == pytest.approx((j, np.cos(xi)), abs=1e-3)
    assert abs(found[1] - evolved(table, "no_flips", 3.0, 0.3, 1, 2.0, 3500, seed=5)[1]) > 0.02


def test_both_modes_agree_when_precession_is_fast(paper_table):
    averaged, followed = (
        evolved(paper_table, "no_flips", 3.0, 0.3, 1, 3e4 / n, n) for n in (3000, 60_000)
    )
    assert followed == pytest.approx(averaged, abs=3e-3)
    assert abs(averaged[1] - 0.3) > 0.1


def test_a_grain_at_a_pole_settles_at_g(paper_table):
    j, cos_xi, _ = evolved(paper_table, "no_flips", 17.6, 1.0, 1, 50.0, 2000)
    rates, row = paper_table.model.rates, paper_table.to_dataset().sel(flip=1, pole=1).interp(J=j)
    g = rates.total.directed * row["F0"] / (j * row["q_mean"] * rates.total.precession)  # eq. C8
    assert np.sqrt(1 - cos_xi**2) == pytest.approx(g.item(), rel=0.01)


def test_paper_iis_crossover_keeps_a1_and_reverses_j(paper_table):
    stepping = Stepping(10, duration_drag_times=1, samples=3000)
    path = trajectories.run(paper_table, "paper2", [Seed(3, -0.7, 1, 0)], stepping, 0).isel(seed=0)
    at = np.flatnonzero(np.diff(path["flip"]))[0]
    j, cos_xi = path["J"].values[at : at + 2], path["cos_xi"].values[at : at + 2]
    assert j.max() < 0.05
    assert cos_xi == pytest.approx((-0.748, 0.748), abs=0.01)


def test_a_seed_does_not_depend_on_its_batch(table_for):
    table, seeds = table_for(physics={"gas_noise": True}), SeedGrid((6.0,), 3, 2).seeds()
    together, backwards, other = (
        trajectories.run(table, "flips", batch, Stepping(200, duration_drag_times=1), seed)
        for batch, seed in ((seeds, 7), (seeds[:4:-1], 7), (seeds, 8))
    )
    xr.testing.assert_identical(together.isel(seed=slice(None, 4, -1)), backwards)
    ends = np.concatenate([together["J"][:, -1], other["J"][:, -1]])
    assert np.unique(ends).size == 2 * len(seeds)


@pytest.mark.parametrize("method", ["paper2", "no_flips", "flips"])
def test_trajectories_end_on_the_roots(paper_table, method):
    spin_map = maps.assemble(
        paper_table,
        [trajectories.run(paper_table, method, SeedGrid((30, 1), 6).seeds(), Stepping(50), 0)],
    )
    arrived = spin_map.isel(seed=spin_map["end_point"] >= 0, sample=-1)
    assert arrived.sizes["seed"] >= 20
    points = spin_map[["point_J", "point_cos_xi"]].isel(point=arrived["end_point"])
    np.testing.assert_allclose(arrived["J"], points["point_J"], rtol=2e-3)
    np.testing.assert_allclose(arrived["cos_xi"], points["point_cos_xi"], atol=2e-3)


def test_each_point_behaves_as_its_kind_says(paper_table):
    """Grains beside an attractor all come nearer. Beside any other point, some leave."""
    spin_map = maps.features(paper_table, "no_flips")
    assert {kind for *_, kind in maps.points_of(spin_map)} == {"attractor", "saddle", "repellor"}
    for (j, cos_xi, flip, kind), growth in zip(
        maps.points_of(spin_map), spin_map["point_growth"].values, strict=True
    ):
        if abs(cos_xi) < 1:
            steps = int(4 / abs(growth[1]) / 20)
            nudges = 3e-3 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
            ends = np.array(
                [
                    evolved(paper_table, "no_flips", j + a, cos_xi + b, flip, 20.0, steps)[:2]
                    for a, b in nudges
                ]
            )
            farthest = np.linalg.norm(ends - (j, cos_xi), axis=1).max()
            assert (farthest < 3e-3) == (kind == "attractor")


@pytest.mark.parametrize(
    ("psi", "interpolation", "method", "expected"),
    [
        (70, "exact", "paper2", "semi-cyclic"),
        (70, "exact", "flips", "non-cyclic"),
        (30, "exact", "paper2", "cyclic"),
        (30, "exact", "flips", "non-cyclic"),
        (0, "linear", "paper2", "semi-cyclic"),
        (0, "exact", "paper2", "cyclic"),  # the one that §7 states otherwise
    ],
)
def test_the_classes_of_section_7(table_for, psi, interpolation, method, expected):
    table = table_for(psi, interpolation=interpolation, j_nodes=65)
    assert maps.features(table, method).attrs["map_class"] == expected


@pytest.mark.parametrize(("psi", "intensity"), [(0, 0.01), (60, 0.003), (120, 0.01), (89, 0.3)])
def test_a_weakly_driven_grain_rests_where_the_mean_torque_meets_the_drag(
    table_for, paper_torques, psi, intensity
):
    """Near J = 0 a grain takes every orientation, so it feels the mean of Q_e1, along the light.

    Precession removes the part across B.
    """
    table = table_for(psi, {"light_intensity": intensity})
    rates, spin_map = table.model.rates, maps.features(table, "flips")
    q1 = paper_torques["Q_gamma"].mean("beta").values[0, :, 0]
    expected = (
        rates.total.directed * simpson(q1, dx=1 / 32) * np.cos(np.radians(psi)) / rates.total.drag
    )
    ((j, cos_xi, *_),) = maps.points_of(spin_map, "attractor")
    assert j * cos_xi == pytest.approx(expected, rel=0.01)
    assert j < 0.03 and spin_map.attrs["map_class"] == "non-cyclic"


@pytest.mark.parametrize("method", ["no_flips", "flips"])
def test_every_trajectory_in_dim_light_ends_on_a_listed_attractor(table_for, method):
    random = np.random.default_rng(0)
    for psi, exponent in random.uniform([0, -2.5], [180, -1], (4, 2)):
        table = table_for(psi, {"light_intensity": 10**exponent}, j_nodes=65, cos_xi_nodes=65)
        seeds = [Seed(1, cos_xi, flip, 0) for cos_xi in (-0.6, 0.5) for flip in (1, -1)]
        stepping = Stepping(duration_drag_times=400, step_fraction=0.05)
        spin_map = maps.assemble(table, [trajectories.run(table, method, seeds, stepping, 0)])
        assert (spin_map["end_point"] >= 0).all(), (psi, exponent)


def test_points_where_precession_is_too_slow_get_a_warning(table_for, paper_table):
    assert not maps.features(paper_table, "flips").attrs["caveats"]
    slow = table_for(90, {"light_intensity": 400, "magnetic_field_ug": 0.03})
    assert "may be spurious" in maps.features(slow, "flips").attrs["caveats"]


def test_steps_that_cannot_work_are_refused(paper_table):
    for step, message in ((1e5, "too long for a drag time"), (1e-4, "many minutes")):
        with pytest.raises(RadtorqueError, match=message):
            trajectories.run(paper_table, "flips", [Seed(1, 0, 1, 0)], Stepping(step), 0)
