"""The benchmark of exact cases: its stored answers, and its measure of errors."""

import sys
from pathlib import Path

import miepython
import numpy as np
import pytest

import radtorque

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))

import mean_torque
from exact_cases import ANSWERS, CASES, arguments, exact_mean_torque, true_errors


@pytest.fixture(scope="module")
def spheres_like_shape2():
    return radtorque.compute_torques(**arguments("shape2-spheres"), resolution=6, tolerance=1e-6)


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("sphere-")])
def test_the_spheres_answers_equal_another_mie_code(name):
    index = complex(CASES[name]["indices"][0]).conjugate()  # miepython's sign
    extinction, scattering, *_ = miepython.efficiencies_mx(index, CASES[name]["x"])
    stored = [ANSWERS[name]["Q_ext"], ANSWERS[name]["Q_abs"]]
    assert stored == pytest.approx([extinction, extinction - scattering], abs=1e-6 * extinction)


def test_the_smallest_spheroid_follows_rayleigh():
    case, flattening = CASES["spheroid-850um"], np.sqrt(1.4**2 - 1)
    along_axis = (1 + flattening**-2) * (1 - np.arctan(flattening) / flattening)
    depolarisation = np.array([along_axis, (1 - along_axis) / 2])
    contrast = complex(case["indices"][0]) ** 2 - 1
    along, across = 4 / 3 * case["x"] * (contrast / (1 + depolarisation * contrast)).imag
    assert case["Q_abs"] == pytest.approx([across, (along + across) / 2], rel=3e-4)


def test_both_mean_torques_of_a_chiral_cluster(spheres_like_shape2):
    """They are under 4e-4 of the largest torque. The answers come from treams."""
    found, exact = mean_torque.means(spheres_like_shape2), exact_mean_torque("shape2-spheres")
    assert np.linalg.norm(found[:3] - exact) < 0.05 * np.linalg.norm(exact)
    assert found[4] == pytest.approx(ANSWERS["shape2-spheres"]["Q_e1"], rel=0.05)


def test_a_known_error_is_measured(spheres_like_shape2):
    assert max(true_errors("shape2-spheres", spheres_like_shape2).values()) < 0.02
    halved = {key: spheres_like_shape2[key] / 2 for key in ("Q_gamma", "Q_ext")}
    errors = true_errors("shape2-spheres", spheres_like_shape2.assign(halved))
    assert [errors[key] for key in ("torque", "aligning", "Q_ext")] == pytest.approx(
        [0.5] * 3, abs=0.02
    )
