"""The alignment solver in the dark, where J is Gaussian at all times, over all real conditions."""

from dataclasses import replace

import numpy as np
import pytest

from radtorque import Environment, RadtorqueError, compute_alignment
from radtorque.dynamics.alignment import evolution
from radtorque.dynamics.model import rates_for
from radtorque.settings.conditions import Physics

# Powers of ten, from hot halo gas to a disc's midplane.
RANGES = {
    "gas_density_cm3": (-3, 10),
    "gas_temperature_k": (0.7, 6),
    "dust_temperature_k": (0.5, 3),
    "superparamagnetic_factor": (0, 6),
}


def gaussian_alignment(ratio):
    """(3⟨cos²ξ⟩ - 1)/2 where the variance across B over that along it is `ratio`.

    The closed form is that of Jones & Spitzer (1967).
    """
    e = complex(1 - ratio)
    return (1.5 * (1 - np.sqrt(ratio) / np.sqrt(e) * np.arcsin(np.sqrt(e))) / e - 0.5).real


def exact(rates, time):
    """Each component of J is an Ornstein-Uhlenbeck process."""

    def variance(damping, diffusion):
        steady = diffusion / (2 * damping)
        return steady + (1 / rates.alpha[0] - steady) * np.exp(-2 * damping * time)

    across = (
        rates.total.drag + rates.total.dissipation,
        rates.total.diffusion + rates.total.diffusion_across,
    )
    return gaussian_alignment(variance(*across) / variance(rates.total.drag, rates.total.diffusion))


def with_ratio(field, environment, physics, ratio):
    """The environment, with the field that makes τ_drag/τ_DG equal to `ratio`."""
    rates = rates_for(field, environment, physics)
    scale = np.sqrt(ratio * rates.total.drag / rates.total.dissipation)
    return replace(environment, magnetic_field_ug=environment.magnetic_field_ug * scale)


@pytest.mark.parametrize("decade", range(-3, 11))
def test_the_closed_form_holds_at_any_strength(paper_torques, paper_field, decade):
    random = np.random.default_rng(decade + 3)
    drawn = {name: 10 ** random.uniform(*ends) for name, ends in RANGES.items()}
    dark = Environment(light_intensity=0, atomic_fraction=random.integers(2), **drawn)
    physics = Physics.with_noise(paramagnetic_noise=decade % 4 != 1)
    environment = with_ratio(paper_field, dark, physics, 10.0**decade)
    rates = rates_for(paper_field, environment, physics)
    times = [0.2 / (rates.total.drag + rates.total.dissipation), 0.3 / rates.total.drag]
    result = compute_alignment(
        paper_torques, 30, times, environment=environment, physics=physics, accuracy=0.01
    ).isel(psi=0)
    found = np.append(result["J_alignment"], result["steady_J_alignment"])
    errors = np.append(result["J_alignment_error"], result["steady_J_alignment_error"])
    missed = abs(found - [exact(rates, time) for time in [*times, np.inf]])
    # Changes between grids can cancel by chance, so an estimate far below the accuracy is rough.
    assert (missed < np.minimum(2 * errors + 1e-3, 0.01)).all()
    assert result["steady_distribution"].sum() == pytest.approx(1, abs=1e-4)


def test_a_strong_field_and_iron_align_the_papers_grain(paper_torques, paper_field):
    environment = Environment(
        light_intensity=0, magnetic_field_ug=2000, superparamagnetic_factor=1e4
    )
    result = compute_alignment(paper_torques, 30, environment=environment, accuracy=0.05)
    assert result["steady_J_alignment"].item() == pytest.approx(0.676, abs=0.01)
    rates = rates_for(paper_field, environment, Physics.with_noise())
    then = exact(rates, result["alignment_time_yr"].item()) / exact(rates, np.inf)
    assert then == pytest.approx(1 - 1 / np.e, abs=0.03)


def test_thermal_equilibrium_gives_no_alignment(paper_torques):
    environment = Environment(
        light_intensity=0,
        magnetic_field_ug=2000,
        superparamagnetic_factor=1e4,
        dust_temperature_k=100,
        atomic_fraction=0,
    )
    result = compute_alignment(paper_torques, 30, environment=environment, accuracy=0.05)
    assert abs(result["steady_J_alignment"].item()) < 0.01


def test_dissipation_beyond_the_solver_is_refused(paper_torques, paper_field):
    environment = with_ratio(paper_field, Environment(), Physics.with_noise(), 1e13)
    with pytest.raises(RadtorqueError, match="lower magnetic_field_ug"):
        compute_alignment(paper_torques, 30, environment=environment)


def test_a_nan_does_not_pass_for_an_accurate_result(paper_torques, monkeypatch):
    monkeypatch.setattr(evolution, "_positive", lambda states: states * np.nan)
    with pytest.raises(RadtorqueError, match="lost its precision"):
        compute_alignment(paper_torques, 30, accuracy=0.1)
