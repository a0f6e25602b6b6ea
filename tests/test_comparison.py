"""The verdicts, and the measurements that they rest on."""

from dataclasses import replace

import pytest

from radtorque import Environment, Physics
from radtorque.dynamics import maps
from radtorque.dynamics.starts import Seed
from radtorque.settings.dynamics import Averaging, Stepping
from radtorque.studies.paper import claims, comparison, inferred
from radtorque.studies.paper.printed import POINTS

LOW_J = [name for name in POINTS if name.startswith("low_attractor")]


@pytest.fixture(scope="module")
def case(paper_field):
    return claims.PaperCase(
        paper_field, Environment(), Physics(), Averaging(129, 129), Stepping(200), 0
    )


def test_the_omission_gives_the_independent_points(case):
    """The values are from a separate code, whose low-J points are good to about 0.01."""
    omitted = replace(case, physics=Physics(omit_isotropic_in_positive_state=True))
    found, printed = claims.measure_points(omitted), claims.measure_points(case)
    expected = [1.426, -0.596, 0.674, -0.483, 1.117, -0.490]
    assert [found[name] for name in LOW_J] == pytest.approx(expected, abs=0.01)
    assert found["high_attractor_plus_J_with_thermal_averages"] == pytest.approx(15.7, abs=0.05)
    left = [printed[f"torque_at_printed_low_attractor_{state}"] for state in ("plus", "flipping")]
    assert left == pytest.approx([1.08, 0.39], abs=0.02)
    assert all(found[name] == printed[name] for name in POINTS if name not in LOW_J)
    assert claims.measure_points(case, inferred.with_omission(case.table())) == found


@pytest.mark.parametrize(("omit", "independent"), [(False, 1.59), (True, 1.69)])
def test_the_lowest_start_that_ends_high_is_the_saddle_at_the_pole(case, omit, independent):
    table = replace(case, physics=Physics(omit_isotropic_in_positive_state=omit)).table()
    found = claims.measure_low_starts(case, table)
    saddles = maps.points_of(maps.features(table, "flips"), "saddle")
    (saddle,) = (j for j, cos_xi, *_ in saddles if cos_xi == 1)
    assert found["lowest_start_J_ending_high"] == pytest.approx(saddle, abs=3e-3)
    assert saddle == pytest.approx(independent, abs=0.01)
    assert 0.98 < found["share_of_starts_below_J_2_ending_low"] < 0.998
    assert found["share_of_starts_at_J_1_ending_low"] == 1


def test_some_starts_below_j_2_end_high(case):
    seeds = [Seed(*start, 1, 0) for start in ((1.7, 0.95), (1.8, 0.9), (1.99, 0.85))]
    assert (case.evolve(case.table(), "flips", seeds)["J"][:, -1] > 14).all()


def test_q_iso_across_a1_depends_on_the_rule_of_the_papers_grid(paper_field):
    """Simpson's rule is near the exact mean. The trapezoid rule's values are independent ones."""
    simpson, trapezoid = (list(v.values()) for v in claims.q_iso_on_the_grid(paper_field).values())
    assert simpson == pytest.approx(paper_field.isotropic[:3], abs=1e-7)
    assert trapezoid[1:] == pytest.approx([-0.04e-6, 2.5e-6], abs=1e-7)


def test_verdicts():
    values = dict.fromkeys(POINTS, 1.0) | {
        "lowest_start_J_ending_high": 1.59,  # which would round to the paper's 2
        "share_of_starts_below_J_2_ending_low": 0.997,
        "share_of_starts_at_J_1_ending_low": 1.0,
        "high_attractor_plus_J": 17.74,
        "high_attractor_minus_J": 14.86,
        "repellor_plus_J": 8.8,
        "flipping_sets_in_at_J": 5.55,
        "flipping_sets_in_at_J_sampling_error": 0.03,
    }
    converging = "half_the_table half_the_resolution two_orders_fewer twice_the_time_step"
    runs = dict.fromkeys(["study", "by_evolving", *converging.split()], values)
    verdicts = {row[0]: row[-1] for row in comparison.comparison(runs)}
    assert [verdicts[name] for name in list(values)[len(POINTS) : -1]] == [
        "differs",
        "differs",
        "agrees",
        "agrees",
    ]
    attractors = "high_attractor_plus_J", "high_attractor_minus_J", "repellor_plus_J"
    assert [verdicts[name] for name in attractors] == ["agrees", "close", "differs"]
