import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import sph_harm_y

from radtorque.numerics import frames, harmonics

RANDOM = np.random.default_rng(1)
POINTS = Rotation.random(20, rng=1).apply([0, 0, 1])


def test_real_harmonics_match_scipy():
    ell, m = harmonics.indices(12)
    theta, phi = np.arccos(POINTS[:, 2]), np.arctan2(POINTS[:, 1], POINTS[:, 0])
    expected = harmonics.complex_from_real(12).T @ sph_harm_y(ell[:, None], m[:, None], theta, phi)
    np.testing.assert_allclose(harmonics.evaluate(12, POINTS), expected, atol=1e-12)
    kept = (m % 3 != 0) & (np.random.default_rng(2).random(m.size) < 0.5)
    np.testing.assert_allclose(harmonics.evaluate(12, POINTS, kept), expected[kept], atol=1e-12)


@pytest.mark.parametrize("degree", [0, 1, 6, 31])
def test_analysis_inverts_synthesis(degree):
    coefficients = RANDOM.normal(size=((degree + 1) ** 2, 2))
    values = harmonics.synthesise(coefficients, harmonics.gauss_grid(degree))
    np.testing.assert_allclose(harmonics.analyse(values), coefficients, atol=1e-11)


def test_the_direction_operators_multiply_by_the_direction():
    field = np.pad(RANDOM.normal(size=(25, 1)), ((0, 11), (0, 0)))
    for axis, operator in enumerate(harmonics.direction(5)):
        product = harmonics.synthesise(harmonics.in_real_basis(operator) @ field, POINTS)
        expected = POINTS[:, [axis]] * harmonics.synthesise(field, POINTS)
        np.testing.assert_allclose(product, expected, atol=1e-12)


def test_frames_are_the_rotations_that_the_paper_describes():
    """Expected values are SciPy's compositions of the same turns."""
    for a, b, c in RANDOM.uniform(0.1, 3, (10, 3)):
        tumbling = Rotation.from_euler("ZXZ", [c, b, a]).as_matrix().T[[2, 0, 1]]
        np.testing.assert_allclose(frames.body_in_momentum(a, b, c), tumbling, atol=1e-12)
        lit = Rotation.from_euler("XZX", [c, a, b]).as_matrix().T
        np.testing.assert_allclose(frames.body_in_scattering(a, b, c), lit, atol=1e-12)
        np.testing.assert_allclose(frames.scattering_angles(lit[:, 0]), (a, b))
        spin = Rotation.from_euler("ZY", [b, a]).as_matrix().T
        np.testing.assert_allclose(frames.momentum_in_alignment(a, b), spin, atol=1e-12)
