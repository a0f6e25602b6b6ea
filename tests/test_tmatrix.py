"""The stored T-matrix gives back what was solved for."""

import numpy as np
import pytest

import radtorque
from radtorque.optics import tmatrix_file
from radtorque.optics.tmatrix import TMatrix, TMatrixSet


def through_a_file(dataset, folder):
    radtorque.save(dataset, folder / "t.nc")
    return radtorque.load(folder / "t.nc")


@pytest.mark.parametrize(
    "light",
    [
        {"wavelength_um": [0.4, 30], "resolution": 4},
        {"wavelength_um": 1.5, "accuracy": 0.1},
        {"wavelength_um": 1.5, "resolution": 3, "tolerance": 1e-7},
    ],
)
def test_stored_matrices_give_the_torques_of_a_fresh_solve(light, tmp_path):
    grain = "shape2", "silicate", 0.15
    fresh = radtorque.compute_torques(*grain, **light)
    kept = through_a_file(radtorque.compute_tmatrix(*grain, **light), tmp_path)
    found = radtorque.torques_from_tmatrix(kept)
    assert set(found.variables) == set(fresh.variables)
    assert found.attrs["configuration"] == fresh.attrs["configuration"]
    allowed = 0.1 * light.get("tolerance", 1e-4)
    for name in ("Q_gamma", "Q_ext", "Q_abs"):
        for one, other in zip(found[name].values, fresh[name].values, strict=True):
            assert abs(one - other).max() < allowed * abs(other).max()
    if "accuracy" in light:
        np.testing.assert_allclose(found["relative_error"], fresh["relative_error"], rtol=1e-3)


def test_a_spectrum_keeps_its_weights(tmp_path):
    (tmp_path / "lamp.txt").write_text("wavelength_um u\n0.8 1\n3 4\n")
    light = {"spectrum": tmp_path / "lamp.txt", "accuracy": 0.1}
    fresh = radtorque.compute_torques("shape2", "silicate", 0.1, **light)
    kept = through_a_file(radtorque.compute_tmatrix("shape2", "silicate", 0.1, **light), tmp_path)
    found = radtorque.torques_from_tmatrix(kept)
    for name in ("wavelength", "node_weight", "Q_gamma", "relative_error"):
        np.testing.assert_allclose(found[name], fresh[name], rtol=1e-3, atol=1e-7)


def test_a_matrix_without_symmetry_is_kept_whole(paper_field, tmp_path):
    random = np.random.default_rng(0)
    matrix = random.normal(size=(30, 30)) + 1j * random.normal(size=(30, 30))
    dataset = tmatrix_file.to_dataset(TMatrixSet((TMatrix(matrix, 1.0, 0.5, paper_field.inertia),)))
    (found,) = tmatrix_file.from_dataset(through_a_file(dataset, tmp_path)).members
    np.testing.assert_array_equal(found.matrix, matrix)


def test_a_large_matrix_takes_far_less_than_its_dense_size(tmp_path):
    dataset = radtorque.compute_tmatrix(
        "shape2", 1.3 + 0.1j, 0.2, wavelength_um=0.25, resolution=5, tolerance=0.01
    )
    through_a_file(dataset, tmp_path)
    (member,) = tmatrix_file.from_dataset(dataset).members
    assert (tmp_path / "t.nc").stat().st_size < (
        member.matrix.nbytes + member.coarser.matrix.nbytes
    ) / 8


def test_a_torque_file_is_not_taken_for_a_tmatrix(paper_torques):
    with pytest.raises(radtorque.RadtorqueError, match="Give a tmatrix file"):
        radtorque.torques_from_tmatrix(paper_torques)
