"""Random torques, and the statistics of ensembles."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from radtorque.averaging.table import rates_of
from radtorque.dynamics import maps
from radtorque.survey import alignment, ensemble, polaris
from radtorque.survey.settings import Ensemble

DARK = {"directed_torque": False, "isotropic_torque": False, "paramagnetic_dissipation": False}
NOISY = {"gas_noise": True, "h2_noise": True, "infrared_noise": True, "infrared_drag": True}
COARSE = {"j_nodes": 65, "cos_xi_nodes": 65}


@pytest.mark.parametrize(
    ("physics", "temperature"),
    [
        ({"gas_noise": True}, (100 + 15) / 2),
        ({"gas_noise": True, "h2_noise": True}, (100 + 15 / 6) / 2 + 2321 / 4 / 1.2),  # 0.2 eV
        ({"gas_drag": False, "infrared_drag": True, "infrared_noise": True}, 0.639 * 15),
    ],
)
def test_drag_and_noise_alone_give_a_maxwellian(table_for, physics, temperature):
    table = table_for(physics=DARK | physics, **COARSE)
    end = ensemble.run(table, Ensemble(4000, 6, 0.005, 5), 1).isel(time=-1)
    spread = np.sqrt(temperature / 100 / table["alpha"].values[0])  # the variance is I1 k T
    assert stats.kstest(end["J"], stats.maxwell(scale=spread).cdf).pvalue > 1e-3
    assert stats.kstest(end["cos_xi"], stats.uniform(-1, 2).cdf).pvalue > 1e-3


def test_paramagnetic_dissipation_narrows_the_spread_across_the_field(table_for):
    physics = DARK | {"gas_noise": True, "paramagnetic_dissipation": True}
    table = table_for(environment={"superparamagnetic_factor": 300}, physics=physics, **COARSE)
    end, rates = ensemble.run(table, Ensemble(4000, 6, 0.005, 5), 1).isel(time=-1), rates_of(table)
    along, across = (end["J"] * end["cos_xi"]) ** 2, end["J"] ** 2 * (1 - end["cos_xi"] ** 2) / 2
    expected = rates.drag / (rates.drag + rates.paramagnetic)  # two Ornstein-Uhlenbeck processes
    assert (across.mean() / along.mean()).item() == pytest.approx(expected, rel=0.1)


def test_without_noise_an_ensemble_follows_the_map(paper_table):
    result = ensemble.run(paper_table, Ensemble(60, 20), 1)
    ((j, cos_xi, *_),) = [p for p in maps.points_of(result, "attractor") if p[0] < 5]
    row, cos2_gamma = alignment.summarise(result), paper_table["cos2_gamma"].interp(J=j).item()
    assert maps.separation(result["J"][:, -1], result["cos_xi"][:, -1], j, cos_xi).median() < 2e-3
    assert row["rayleigh_reduction"] == pytest.approx(
        (3 * cos_xi**2 - 1) * (3 * cos2_gamma - 1) / 4,
        abs=2e-3 + 3 * row["rayleigh_reduction_error"],
    )


@pytest.mark.parametrize("change", ["step", "sampler"])
def test_a_halved_step_or_exact_flips_change_no_statistic(table_for, change):
    environment, settings = {"light_intensity": 3}, Ensemble(500, 6)
    table = table_for(environment=environment, physics=NOISY, **COARSE)
    one = alignment.summarise(ensemble.run(table, settings, 1))
    if change == "step":
        settings = replace(settings, step_fraction=settings.step_fraction / 2)
    else:
        table = table_for(
            environment=environment, physics=NOISY | {"flip_sampler": "exact"}, **COARSE
        )
    other = alignment.summarise(ensemble.run(table, settings, 2))
    assert 0.02 < one["high_J_share"] < 0.98
    for name in ("high_J_share", "J_alignment", "axis_alignment", "rayleigh_reduction"):
        assert abs(one[name] - other[name]) < 3 * np.hypot(
            one[f"{name}_error"], other[f"{name}_error"]
        )


def test_the_statistics_of_a_made_up_ensemble(paper_table):
    """A quarter of the grains sit on a high attractor; all align as 1 - exp(-t/τ)."""
    made_up = ensemble.run(paper_table, Ensemble(400, 1), 0)
    time = made_up["time"].values
    order = 0.9 * -np.expm1(-time / (time[-1] / 20))
    made_up["cos_xi"][:] = np.sqrt((2 * order + 1) / 3)
    made_up["J"][:] = np.where(np.arange(400) < 100, 17, 1)[:, None]
    made_up["cos2_gamma"][:] = 2 / 3
    row = alignment.summarise(made_up)
    assert (row["high_J_share"], row["J_alignment"], row["rayleigh_reduction"]) == pytest.approx(
        (0.25, 0.9, 0.45), rel=1e-4
    )
    assert row["high_J_share_error"] == pytest.approx(np.sqrt(0.25 * 0.75 / 399))
    assert row["alignment_time_yr"] == pytest.approx(time[-1] / 20, rel=0.01)


def test_the_fit_recovers_polariss_law():
    """Q_ref = 0.4 and alpha_Q = 3 are POLARIS's defaults."""
    ratio = np.geomspace(0.5, 100, 30)
    torque = np.where(ratio <= 1.8, 0.4, 0.4 * (ratio / 1.8) ** -3) + (ratio > 20)
    assert polaris.fit(ratio, torque) == pytest.approx((0.4, 0, 3, 0), abs=1e-9)
    assert np.isnan(polaris.fit(ratio[:3], torque[:3])).all()


def test_the_high_j_share_is_a_mean_over_the_sphere():
    psi = np.linspace(0, 90, 31)
    mean, _ = polaris.high_j_share(psi, np.cos(np.radians(psi)) ** 2, 0 * psi)
    assert mean == pytest.approx(1 / 3, abs=1e-3)


def test_q_max_compares_the_two_means_over_beta(paper_torques, paper_field):
    largest = abs(paper_torques["Q_gamma"].mean("beta")).max("cos_theta").values[0]
    assert alignment.torque_measures(paper_field)["q_max"] == pytest.approx(
        largest[0] / largest[1], rel=0.01
    )
