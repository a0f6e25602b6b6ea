"""Points, basins and warnings, for torques so simple that the answers have closed forms.

Times are in drag times, with F/sin ξ = a (cos ξ - c₀) and H = h₀ + h₁ cos ξ. Then cos ξ = c₀ is
a path, and J is stationary where it equals H.
"""

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from radtorque import RadtorqueError
from radtorque.dynamics import basins, maps, stationary, trajectories
from radtorque.dynamics.equations import equations, flip_rate, highest_j
from radtorque.dynamics.starts import Seed, SeedGrid
from radtorque.dynamics.table import AveragedTorques
from radtorque.results.origin import caveats_of
from radtorque.settings.dynamics import Stepping
from tables import switched, with_rates

C0 = 0.3
QUIET = {"isotropic_torque": False, "paramagnetic_dissipation": False}


@pytest.fixture(scope="module")
def small_table(table_for):
    return table_for(j_nodes=33, cos_xi_nodes=17)


@pytest.fixture(scope="module")
def simple(small_table):
    def table(f=lambda c: -2 * (c - C0), h=lambda c, flip: 3 + 1.5 * c + flip / 2, **physics):
        quiet = switched(small_table, **QUIET | physics)
        result, total = quiet.to_dataset(), quiet.model.rates.total
        unit, result["F0"] = total.drag / total.directed, 0 * result["F0"]
        for prefix, c in (("", result["cos_xi"]), ("aligned_", result["fine_cos_xi"])):
            for name, values in (("F_over_sin_xi", f(c)), ("H", h(c, result["flip"]))):
                result[prefix + name] = 0 * result[prefix + name] + unit * values
        return AveragedTorques.from_dataset(result)

    return table


def mapped(table, method, *starts, duration=20, build=maps.collect):
    stepping = Stepping(table.model.rates.drag_time / 100, duration_drag_times=duration, samples=20)
    seeds = [Seed(*start, 0) for start in starts]
    return build(table, [trajectories.run(table, method, seeds, stepping, 0)])


@pytest.mark.parametrize("method", ["no_flips", "paper2"])
def test_the_equations_hold_each_term_of_eq_109(small_table, method):
    averaged = switched(small_table, h2_torque=True, drag_scales_with_q=True)
    model, rates, table = equations(averaged, method), averaged.model.rates, averaged.to_dataset()
    prefix, c1, q = ("aligned_", 1, 1) if method == "paper2" else ("", table["C1"], table["q_mean"])
    f = rates.total.directed * table[prefix + "F_over_sin_xi"]
    h = rates.total.directed * table[prefix + "H"] + rates.total.along_a1 * c1 * table["flip"]
    for column, expected in enumerate((f, h)):
        found = model.averaged[:, 0, :, column] if prefix else model.averaged[..., column]
        np.testing.assert_allclose(found, expected)
    np.testing.assert_allclose(model.drag, rates.total.drag * q)
    np.testing.assert_allclose(model.precession, rates.total.precession * q)
    np.testing.assert_allclose(model.pole, rates.total.directed * table["F0"])
    extra = model.series - rates.total.directed * table["series"].values
    np.testing.assert_allclose(extra[..., 0, 0], rates.total.along_a1 * table["flip"] * table["C1"])
    assert model.light == pytest.approx([-np.sin(np.radians(70)), 0, np.cos(np.radians(70))])
    assert highest_j(model) == pytest.approx(abs(h).max().item() / rates.total.drag)
    assert flip_rate(model, 1.0) < 1e-300


def test_the_flip_rate_is_read_at_the_tables_own_j(small_table):
    j = small_table.model.j[[3, 20]]
    expected = np.exp(small_table.model.rates.log_flip_rate(j))
    assert flip_rate(equations(small_table, "flips"), j) == pytest.approx(expected)


def test_points_and_their_growth_rates(simple):
    table = simple(paramagnetic_dissipation=True)
    rates, spin_map = table.model.rates, maps.features(table, "no_flips")
    p = rates.total.dissipation / rates.total.drag

    def j_at(c):
        return (3.5 + 1.5 * c) / (1 + p * (1 - c**2))

    c = brentq(lambda c: -2 * (c - C0) / j_at(c) - p * c, 0, 1)
    j, sine = j_at(c), np.sqrt(1 - c**2)
    jacobian = [  # in ln J and ξ
        [-1 - p * sine**2, -sine * (1.5 / j + 2 * p * c)],
        [2 * (c - C0) / j * sine, sine**2 * (2 / j + p)],
    ]
    own = spin_map.isel(point=spin_map["point_flip"] == 1)
    assert own["point_kind"].values.tolist() == ["attractor", "saddle", "attractor"]
    assert own["point_J"].values == pytest.approx([2, j, 5])
    assert own["point_cos_xi"].values == pytest.approx([-1, c, 1])
    growth = [[-2.6 / 2 - p, -1], np.sort(np.linalg.eigvals(jacobian)), [-1, -1.4 / 5 - p]]
    np.testing.assert_allclose(own["point_growth"] / rates.total.drag, growth, rtol=1e-5)
    assert (spin_map.attrs["map_class"], spin_map.attrs["caveats"]) == ("non-cyclic", "")


def test_rapid_flipping_takes_the_mean_of_the_two_states(simple):
    found = maps.points_of(maps.features(simple(), "flips"))
    np.testing.assert_allclose([p[:3] for p in found], [[1.5, -1, 0], [3.45, C0, 0], [4.5, 1, 0]])


def test_with_no_torque_a_grain_comes_to_rest(simple):
    table = simple(lambda c: 0 * c, lambda c, flip: 0 * c)
    spin_map = mapped(table, "no_flips", (2, 0.5, -1), build=maps.assemble)
    assert maps.points_of(spin_map) == [(0, 0, 1, "attractor"), (0, 0, -1, "attractor")]
    assert spin_map["point_growth"].values == pytest.approx(-table.model.rates.total.drag)
    assert spin_map["end_point"].item() == 1
    assert (spin_map["basin"] == xr.DataArray([0, 1], dims="basin_flip")).all()


@pytest.mark.parametrize(
    ("sign", "h0", "crossovers", "name"),
    [
        (1, -2, [(-1, 0), (C0, 1), (1, 0)], "cyclic"),
        (-1, -2, [(-1, 1), (C0, 0), (1, 1)], "cyclic"),
        (-1, 0, [(-1, 1)], "semi-cyclic"),
        (-1, -1, [(-1, 1), (C0, 0)], "cyclic"),  # H is 0 at one pole only
        (-1, 1, [], "non-cyclic"),
        (-1, 2, [], "non-cyclic"),
    ],
)
def test_crossovers_lie_where_f_vanishes_and_h_is_negative(simple, sign, h0, crossovers, name):
    spin_map = maps.features(simple(lambda c: sign * (c - C0), lambda c, _: h0 + c), "paper2")
    found = np.column_stack([spin_map["crossover_cos_xi"], spin_map["crossover_attracting"]])
    np.testing.assert_allclose(found, np.reshape(2 * crossovers, (-1, 2)))
    assert spin_map.attrs["map_class"] == name and (spin_map["point_J"] > 0).all()


def test_phi_can_lock_where_the_torque_across_j_is_half_the_precessions(small_table):
    model, j, cos_xi = equations(small_table, "no_flips"), small_table.model.j[28], 0.6
    series = np.zeros_like(model.series)
    # U and V go as μ, and the largest μ √(1 - μ²) is 1/2.
    series[1, 28, 1:, 1] = np.array([0.6, 0.8]) * j * 0.8 * model.precession[28]
    for factor, precesses in ((0.99, True), (1.01, False)):
        flow = stationary.Flow(model._replace(series=factor * series), -1)
        assert flow.precesses(j, cos_xi) == precesses


@pytest.mark.parametrize("method", ["no_flips", "paper2"])
def test_a_straight_border_parts_the_basins(simple, method):
    """By Paper II's method the side with H < 0 leads to a crossover, and so is no basin."""
    table = simple(h=lambda c, flip: 3 * c + (flip / 2 if method == "paper2" else 4))
    spin_map = mapped(table, method, (9, 0.5, 1), build=maps.assemble)
    ends = np.append(spin_map["point_cos_xi"], np.nan)[spin_map["basin"].values]
    left = np.nan if method == "paper2" else -1
    expected = np.where(spin_map["basin_cos_xi"] > C0, 1, left)
    np.testing.assert_array_equal(ends, np.broadcast_to(expected, ends.shape))
    own_state = spin_map["point_flip"].values[spin_map["basin"].values[:, -1, -1]]
    assert own_state.tolist() == spin_map["basin_flip"].values.tolist()
    for flip in (1, -1):
        border = spin_map.isel(border=spin_map["border_flip"] == flip)
        assert border["border_cos_xi"].values == pytest.approx(C0, abs=1e-3)
        assert border["border_J"].min() < 0.05 and border["border_J"].max() > 9
    j = spin_map["basin_J"].values
    assert j[0] == 0 and j[-1] > 9 and (np.diff(j, 2) > -1e-9).all()


def test_a_curved_border_is_the_path_into_its_saddle(simple):
    """With F/sin ξ = J - 2 - 3 cos ξ; the path is from SciPy's integrator, run backward."""
    table = simple(h=lambda c, _: 2 + c)
    held, total = table.to_dataset(), table.model.rates.total
    j, unit = held["J"].clip(max=30), total.drag / total.directed
    held["F_over_sin_xi"] = 0 * held["H"] + unit * (j - 2 - 3 * held["cos_xi"])
    table = AveragedTorques.from_dataset(held)
    spin_map = maps.features(table, "no_flips")
    found = maps.basins_of(table, spin_map, np.linspace(0, 4, basins.NODES))

    def backward(_, place):
        j, c = place
        return [j - 2 - c, (1 - c**2) * (j - 2 - 3 * c) / j]

    path = solve_ivp(backward, (0, 14), [2.001, 0], rtol=1e-8, max_step=0.05).y
    assert path[0, -1] > 4
    own = found.isel(border=(found["border_flip"] == 1) & (abs(found["border_J"] - 3) < 0.9))
    assert own.sizes["border"] > 5
    assert own["border_cos_xi"].values == pytest.approx(np.interp(own["border_J"], *path), abs=3e-3)
    row = found["basin"].sel(basin_flip=1, basin_J=3.5)
    (edge,) = row["basin_cos_xi"].values[:-1][np.diff(row) != 0]
    assert edge == pytest.approx(np.interp(3.5, *path), abs=0.01)


@pytest.mark.parametrize(
    ("flips", "warned"),
    [(0.004, False), (0.008, True), (0.7, True), (1.4, True), (70, True), (200, False)],
)
def test_an_attractor_between_rapid_and_rare_flips_gets_a_warning(simple, flips, warned):
    """Each state has one attractor, near J = 1.5, where grains settle at 0.6 and 1 a drag time."""

    def table(factor, gap):
        return simple(lambda c: c - C0, lambda c, s: 1.5 + gap * s + 0 * c, flip_rate_factor=factor)

    usual = table(1, 0).model.rates
    factor = flips / usual.drag_time / float(np.exp(usual.log_flip_rate(1.5)))
    spin_map = maps.features(table(factor, 0.1), "flips")
    assert ("neither rapid nor rare at J = 1." in spin_map.attrs["caveats"]) == warned
    assert bool(spin_map.attrs["caveats"]) == warned
    assert {p[2] for p in maps.points_of(spin_map, "attractor")} == ({0} if flips > 1 else {1, -1})
    assert not maps.features(table(factor, 0.01), "flips").attrs["caveats"]  # flips change nothing


@pytest.mark.parametrize(
    ("physics", "method", "start", "duration", "cause"),
    [
        ({}, "no_flips", (2, 0.5, 1), 0.1, "not settled"),
        ({}, "no_flips", (2, 1, 1), 20, "unstable point at a pole"),
        ({"gas_noise": True}, "no_flips", (2, 0.5, 1), 0.1, "Random torques"),
        ({"flip_rate_factor": 1e-5}, "flips", (2, 0.5, 1), 1, "keep moving them"),
    ],
)
def test_a_trajectory_that_reaches_no_attractor_is_explained(
    simple, physics, method, start, duration, cause
):
    table = simple(lambda c: 2 * (c - C0), **physics)
    spin_map = mapped(table, method, start, duration=duration, build=maps.assemble)
    assert spin_map["end_point"].item() == -1
    last = caveats_of(spin_map)[-1]
    assert last.startswith("1 of 1 trajectories") and cause in last


def test_a_trajectory_has_the_exact_j_at_each_of_its_times(simple):
    table = simple(h=lambda c, _: 3 + 0 * c)
    spin_map = mapped(table, "no_flips", (9, C0, -1), (9, 0.9, 1), duration=6)
    time = spin_map["time"] / spin_map.attrs["drag_time_yr"]
    np.testing.assert_allclose(spin_map["J"], 3 + 6 * np.exp(-time), rtol=4e-3)
    assert (time[:, 0] == 0).all() and (abs(time[:, -1] - 6.005) < 0.0051).all()
    np.testing.assert_allclose(spin_map["cos_xi"][:, 0], [C0, 0.9])
    assert abs(np.diff(spin_map["J"][0])).max() < 0.6  # the samples are spread along the curve


def test_the_step_is_a_share_of_the_time_that_the_fastest_term_takes(simple):
    still = equations(simple(lambda c: 0 * c, lambda c, _: 0 * c), "no_flips")
    drag_time, scale = 1 / still.drag[0], still.j_scale / 4
    pushed = still.averaged + np.array([0, 10 * scale / drag_time, 0])
    t = np.linspace(0, 1, 33)[:, None, None]
    turned = still.averaged + (t == 0.5) * np.array([20 * scale / drag_time, 0, 0])
    typical_sine = np.sqrt(np.mean(1 - np.linspace(-1, 1, 17) ** 2))
    for model, speed in (
        (still._replace(averaged=turned), 10 * typical_sine),  # at t = 1/2 the table is wider
        (still, 1),
        (still._replace(averaged=pushed), 10),
        (still._replace(paramagnetic=7 / drag_time), 7),
        (still._replace(diffusion=5 * (2 * scale) ** 2 / drag_time), 5),
    ):
        step, count = trajectories.time_steps(model, drag_time, Stepping(None, 0.01, 3))
        assert step == pytest.approx(0.01 * drag_time / speed)
        assert count == pytest.approx(300 * speed, abs=1)
    for period, expected in ((0.004, 0.01), (0.006, 0.012), (0.19, 0.38), (0.21, 0.01)):
        slow = still._replace(precession=np.full(33, 2 * np.pi / period / drag_time))
        step = trajectories.time_steps(slow, drag_time, Stepping(None, 0.01, 3))[0]
        assert step == pytest.approx(expected * drag_time)  # two periods, if that is near


def test_the_grid_of_starts():
    assert len(grid := SeedGrid((4.0, "high"), 3, 2)) == 24
    assert grid.seeds() == [
        (j, c, flip, n) for j in (4, "high") for c in (-1, 0, 1) for flip in (1, -1) for n in (0, 1)
    ]


def test_steps_that_are_too_long_or_too_many_are_refused(simple):
    model = equations(simple(), "no_flips")
    drag_time, period = 1 / model.drag[0], 2 * np.pi / model.precession.min()

    def attempt(step, steps):
        trajectories.time_steps(
            model, drag_time, Stepping(step, duration_drag_times=steps * step / drag_time)
        )

    # A step that follows φ costs as much as 100 that do not.
    for step, steps in ((0.49 * drag_time, 1), (2 * period, 1.9e9), (period / 2, 1.9e7)):
        attempt(step, steps)
    for step, steps in ((0.51 * drag_time, 1), (2 * period, 2.1e9), (period / 2, 2.1e7)):
        with pytest.raises(RadtorqueError, match=r"too long|many minutes"):
            attempt(step, steps)


def test_paper_iis_method_needs_one_largest_moment(small_table):
    with pytest.raises(RadtorqueError, match="largest moments are equal"):
        equations(with_rates(small_table, alpha=np.array([1.5, 1.5, 1.0])), "paper2")


def test_a_trajectory_has_arrived_within_5_percent(simple):
    table = simple(h=lambda c, _: 20 + 0 * c)
    spin_map = mapped(table, "no_flips", (20.8, 1, 1), (21.2, 1, 1), duration=0.01)
    assert (spin_map["end_point"] >= 0).values.tolist() == [True, False]
    assert spin_map.attrs["suprathermal_j"] == 5


@pytest.mark.parametrize(("j", "listed"), [(0.017, False), (0.024, True)])
def test_where_phi_locks_no_point_is_sought_below_the_tables_resolution(simple, j, listed):
    j_scale = equations(simple(), "no_flips").j_scale
    table = simple(lambda c: c - C0, lambda c, _: j * j_scale + 0 * c, barnett_precession=False)
    assert bool(maps.points_of(maps.features(table, "no_flips"), "attractor")) == listed


def test_basins_with_flips_follow_the_mean_torque_below_the_passage(simple):
    """Flipping stops at J = 6. The mean H is 8, but the negative state's own is only 4.

    So grains of either state rise to J = 6, and go on only once they are in the positive state.
    """
    table = simple(h=lambda c, flip: 8 + 4 * flip + 0 * c)
    spin_map = mapped(table, "flips", (2, 0.9, -1), build=maps.assemble)
    assert spin_map["point_J"][spin_map["end_point"].item()] == pytest.approx(12)
    assert np.append(spin_map["point_J"], 0)[np.unique(spin_map["basin"])] == pytest.approx(12)


def portrait_of(table, method):
    model = equations(table, method)
    points = [p for flow in stationary.flows_of(model, method).values() for p in flow.points()]
    return basins.Portrait(model, points, table.model.rates.drag_time, 10)


def test_a_portrait_takes_steps_of_second_order(simple):
    """A midpoint step and its reverse cancel to a far smaller error than Euler's would."""
    portrait, side = portrait_of(simple(), "no_flips"), np.array([0, 1])
    start = np.array([[0.5, 2.0], [0.6, 2.2]])
    there = portrait._stepped(start, side)
    assert abs(portrait._stepped(there, side, -1) - start).max() < 2e-3 * abs(there - start).max()


def test_borders_leave_their_saddles_along_the_stable_direction(small_table):
    """The paper's grain has a saddle at the pole in each state, and one inside in the + state."""
    portrait = portrait_of(small_table, "no_flips")
    j, cos_xi, flip = portrait.borders()
    ends = np.flatnonzero(np.isnan(j))
    starts = np.append(0, ends[:-1] + 1)
    assert flip[starts].tolist() == [1, 1, 1, -1] and (ends - starts).max() < 1500
    for first in starts:
        centre, ahead = np.transpose([np.log(j), np.arccos(cos_xi)])[first : first + 2]
        here = np.exp(ahead[0]), np.cos(ahead[1])
        flow = stationary.Flow(equations(small_table, "no_flips"), int(flip[first]))
        velocity = flow.rates(*here) * [1, np.sin(ahead[1])]
        assert velocity @ (centre - ahead) > 0.9 * np.hypot(*velocity) * np.hypot(*centre - ahead)


def test_an_attractor_at_very_low_j_has_its_basin(simple):
    table = simple(lambda c: 0.002 * (c - C0), lambda c, _: 0.002 + 0 * c)
    fates = portrait_of(table, "no_flips").fates(np.array([[0.0], [2.0]]), np.array([0]))
    reached = maps.points_of(maps.features(table, "no_flips"))[fates[0]]
    assert fates[0] >= 0 and reached[:3] == pytest.approx((0.002, C0, 1))
