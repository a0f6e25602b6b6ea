import re
import sys

import numpy as np
import pytest

import radtorque
from studies import ROOT, run_command

GRAIN = ["--shape", "shape1", "--material", "silicate", "--radius", "0.2"]


@pytest.fixture
def command(tmp_path):
    def run(*arguments, succeeds=True):
        start = [sys.executable, "-c", "from radtorque.cli import main; main()"]
        return run_command([*start, *arguments], succeeds, cwd=tmp_path)

    return run


def test_from_torques_to_a_map(command, tmp_path):
    command(
        "torques",
        *GRAIN,
        "--wavelength",
        "1.2",
        "2",
        "3",
        "--resolution",
        "4",
        "--threads",
        "64",
        "-o",
        "q.nc",
    )
    torques = radtorque.load(tmp_path / "q.nc")
    assert torques["Q_gamma"].sizes == {
        "wavelength": 3,
        "cos_theta": 33,
        "beta": 32,
        "component": 3,
    }
    np.testing.assert_allclose(torques["beta"][:2], [0, 11.25])
    assert "Choose one with --wavelength" in command(
        "map", "q.nc", "--psi", "70", "-o", "m.nc", succeeds=False
    )
    said = command(
        "map", "q.nc", "--psi", "70", "--wavelength", "1.2", "-o", "m.nc", "--figure", "m.png"
    )
    assert re.search(r"attractor +1\.3\d+ +-0\.58\d  rapid flipping", said)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.nc", "m.png", "q.nc"]
    assert "named twice" in command("map", "q.nc", "--psi", "70", "-o", "q.nc", succeeds=False)


def test_shape(command, tmp_path):
    assert "alpha = 1.5607 1.4638 0.8887" in command("shape", "shape2", "--figure", "s.png")
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([], "either --wavelength or --spectrum"),
        (["--wavelength", "0.05"], "covers 0.09016 to 10000 µm"),
        (["--wavelength", "1", "--radius", "-1"], "radius is -1"),
        (["--wavelength", "nan"], "wavelength is nan"),
        (["--wavelength", "1", "--shape", "shape3"], "shape3"),
        (["--wavelength", "1", "--resolution", "2000"], "GB of memory for 104,000,000,000 dipoles"),
        (["--wavelength", "0.1", "--radius", "50"], "smaller radius or a longer wavelength"),
        (["--wavelength", "0.1", "--resolution", "2"], "too coarse"),
        (
            ["--wavelength", "1", "--accuracy", "5"],
            "--accuracy is 5.0. Give a number from 0.0001 to 0.5",
        ),
        (["--wavelength", "1", "-o", "."], "Cannot write"),
    ],
)
def test_a_mistake_gets_one_message(command, tmp_path, changes, message):
    said = command("torques", *GRAIN, "-o", "q.nc", *changes, succeeds=False)
    assert message in said and len(said.splitlines()) == 1
    assert not list(tmp_path.iterdir())


def test_mistakes_in_python_are_named(paper_torques):
    grain = {"shape": "shape1", "material": "silicate", "radius_um": 0.2, "wavelength_um": 1}
    for mistake, message in (
        (lambda: radtorque.compute_map("q.nc", 70), "radtorque.load"),
        (lambda: radtorque.compute_map(paper_torques, 70, seed=-1), "seed is -1"),
        (
            lambda: radtorque.compute_map(paper_torques, 70, duration_drag_times=0),
            "duration_drag_times is 0",
        ),
        (lambda: radtorque.compute_torques(**grain, resolution=2.5), "resolution is 2.5"),
        (lambda: radtorque.Environment(anisotropy="high"), "anisotropy is 'high'"),
        (lambda: radtorque.Physics(gas_drag="false"), "gas_drag is 'false'"),
    ):
        with pytest.raises(radtorque.RadtorqueError, match=message):
            mistake()


def test_very_strong_light_can_be_mapped_for_a_shorter_time(paper_torques):
    """NumPy's integers are what a loop over an array gives."""
    bright = radtorque.Environment(light_intensity=np.int64(1000), magnetic_field_ug=500)
    with pytest.raises(radtorque.RadtorqueError, match="Shorten duration_drag_times"):
        radtorque.compute_map(paper_torques, 70, environment=bright, duration_drag_times=4000)
    spin_map = radtorque.compute_map(
        paper_torques, 70, environment=bright, duration_drag_times=0.01
    )
    assert spin_map["time"].max() == pytest.approx(0.01 * spin_map.attrs["drag_time_yr"], rel=1e-3)


@pytest.mark.parametrize("box", [(5, 5, 5), (3, 6, 6), (7, 4, 4)])
def test_grains_with_equal_moments_come_to_rest(tmp_path, box):
    """A box has mirror planes, so nothing spins it up."""
    np.savetxt(tmp_path / "box.geom", np.argwhere(np.ones(box)), "%d")
    torques = radtorque.compute_torques(tmp_path / "box.geom", "silicate", 0.1, wavelength_um=1.2)
    assert torques["dipoles"].item() == np.prod(box)
    spin_map = radtorque.compute_map(torques, 50)
    assert set(spin_map["point_J"].values) == {0}
    assert np.isfinite(spin_map["cos_xi"]).all() and (spin_map["end_point"] >= 0).all()
    if box[0] >= box[1]:
        with pytest.raises(radtorque.RadtorqueError, match="moments are equal"):
            radtorque.compute_map(torques, 50, method="paper2")


def test_the_example_runs_and_is_the_one_in_the_docs(tmp_path):
    example = ROOT / "examples" / "grain_to_map.py"
    assert "attractor" in run_command([sys.executable, example], cwd=tmp_path)
    assert (tmp_path / "map.png").exists()
    assert (
        example.read_text().split('"""')[2].strip() in (ROOT / "docs" / "own-grains.md").read_text()
    )
