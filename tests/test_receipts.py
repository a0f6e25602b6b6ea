"""No stale result: copies of a small study, without Snakemake's own record, and the store."""

import contextlib
import os
import random
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest

import radtorque
import scatter_shape
from radtorque.polarisation.size_table import SizeTable
from radtorque.studies.planning.receipts import Receipts
from studies import bare_command, configure, planned, run_command, same_numbers
from support.configuration import complete

CORED = "# x y z radius material\n0 0 0 1 1\n1.5 0 0 0.8 1\n1.5 1.2 0 0.6 1\n0 0 0 {} 2\n"
STUDY = {
    "study": "small",
    "outputs": ["torques", "polarisation"],
    "grains": {"shapes": ["shape1"], "radii_um": [0.05, 0.2, 0.1, 0.15], "material": "1.7+0.03j"},
    "scattering": {"resolution": 3, "tolerance": 1e-4, "checkpoint_minutes": 0},
    "polarisation": {
        "sizes": {
            "exponent": -3.5,
            "smallest_um": 0.02,
            "largest_um": 0.2,
            "volume_cm3_per_H": 1e-27,
        },
        "wavelengths_um": [1, 2],
        "computed": False,
        "prescribed": {"perfect": "perfect"},
        "accuracy": 0.3,
        "radii_per_octave": 1,
    },
}
SUMS = {"sum_sizes": 1, "average_shapes": 1, "plot_polarisation": 1}
TORQUES = {"scatter_shape": 1, "derive_shape_torques": 1}
EVERYTHING = TORQUES | {"solve_sizes": 1} | SUMS
FOLDER = "results/small/sizes/shape1/tmatrices"


def pytest_generate_tests(metafunc):
    if "kill_seed" in metafunc.fixturenames:
        metafunc.parametrize("kill_seed", range(metafunc.config.getoption("--kills")))


def command(folder, *changes):
    return bare_command(folder, "--cores=1", configure(folder, STUDY, *changes))


def plan(folder, *changes):
    return planned(folder, configure(folder, STUDY, *changes))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The study's results, and the seconds they took."""
    folder, began = tmp_path_factory.mktemp("finished"), time.monotonic()
    run_command(command(folder))
    return folder / "results/small", time.monotonic() - began


@pytest.fixture
def copy(finished, tmp_path):
    """A copy whose dates are in reverse order, so that every input is newer than its result."""
    results = shutil.copytree(finished[0], tmp_path / "results/small")
    for age, path in enumerate(sorted(results.rglob("*"), key=os.path.getmtime)):
        os.utime(path, (1e9 - age, 1e9 - age))
    return tmp_path


def test_an_unchanged_copy_reruns_nothing_even_renamed_and_pruned(copy):
    assert plan(copy) == {}
    results = (copy / "results/small").rename(copy / "results/other")
    for name in ("store", "logs", "tmatrices"):
        shutil.rmtree(results / name)
    assert plan(copy, {"study": "other", "scattering": {"store": "elsewhere"}}) == {}


def test_a_new_material_reruns_a_copy_and_a_dry_run_writes_nothing(copy):
    def state():
        return {path: path.stat().st_mtime_ns for path in (copy / "results").rglob("*")}

    shutil.rmtree(copy / "results/small/tmatrices")  # the torques must not outlive their source
    before = state()
    assert plan(copy, {"grains": {"material": "1.5+0.03j"}}) == EVERYTHING
    assert state() == before


def test_results_with_no_receipt_or_a_damaged_one_are_made_again(copy):
    (copy / "results/small/receipts/polarisation.nc.json").write_text('{"settings"')
    assert plan(copy) == {"average_shapes": 1, "plot_polarisation": 1}
    shutil.rmtree(copy / "results/small/receipts")
    assert plan(copy) == EVERYTHING


def test_a_half_filled_folder_of_sizes_is_refused_and_made_again(copy, finished):
    lost = sorted((copy / FOLDER).glob("*.nc"))[1]
    lost.unlink()
    with pytest.raises(radtorque.RadtorqueError, match=f"lacks {lost.name}, so a sum"):
        SizeTable.from_folder(copy / FOLDER)
    assert plan(copy) == {"solve_sizes": 1} | SUMS
    run_command(command(copy))
    same_numbers(finished[0], copy / "results/small")


def test_a_result_is_held_to_inputs_that_were_made_again_without_it(copy):
    finer = {"scattering": {"resolution": 4, "store": "shared/solves"}}
    run_command([*command(copy, finer), "results/small/tmatrices/shape1_a0.2/1.2um.nc"])
    assert any(copy.glob("shared/solves/*/*.npz"))
    shutil.rmtree(copy / ".snakemake")
    assert plan(copy, finer) == {"derive_shape_torques": 1}


def test_a_larger_core_reruns_the_solve(tmp_path):
    grains = {"shapes": ["cored.targ"], "radii_um": [0.05], "material": ["1.7+0.03j", "1.5+0.1j"]}
    changes = {"outputs": ["torques"], "grains": grains, "scattering": {"resolution": 6}}
    (tmp_path / "cored.targ").write_text(CORED.format(0.095))
    run_command(command(tmp_path, changes))
    assert any(tmp_path.glob("results/small/store/*/*.npz"))
    shutil.rmtree(tmp_path / ".snakemake")
    assert plan(tmp_path, changes) == {}
    (tmp_path / "cored.targ").write_text(CORED.format(0.12))
    assert plan(tmp_path, changes) == {"scatter": 1, "derive_torques": 1}


def test_a_killed_study_is_copied_and_ends_with_the_same_numbers(tmp_path, finished, kill_seed):
    expected, seconds = finished
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command(tmp_path / "killed"), start_new_session=True, **quiet)
    if kill_seed:
        time.sleep(random.Random(kill_seed).uniform(0.2, 0.9) * seconds)
    else:  # the worst moment: among the sizes
        while process.poll() is None and not any(tmp_path.glob("**/sizes/shape1/*/*.nc")):
            time.sleep(0.005)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    if (tmp_path / "killed" / FOLDER).exists():
        SizeTable.from_folder(tmp_path / "killed" / FOLDER)
    if (tmp_path / "killed/results").exists():
        shutil.copytree(tmp_path / "killed/results", tmp_path / "results")
    run_command(command(tmp_path))
    same_numbers(tmp_path / "results/small", expected)
    same_numbers(expected, tmp_path / "results/small")


def test_one_job_solves_each_size_the_largest_first(monkeypatch):
    calls = []
    monkeypatch.setattr(
        scatter_shape, "scatter", lambda grain, _, __, path, *___: calls.append((grain, path))
    )
    scatter_shape.scatter_shape({}, [0.1, 0.3, 0.2], ["isrf"], {}, ["a", "b", "c"])
    assert calls == [({"radius_um": a}, path) for a, path in [(0.3, "b"), (0.2, "c"), (0.1, "a")]]


def test_one_spectrum_adds_nothing_to_the_tables(finished):
    assert pd.read_csv(finished[0] / "spectrum.csv").columns[-1] == "caveats"


def test_a_users_file_is_read_whole_and_a_result_at_both_ends(tmp_path):
    receipts = Receipts(str(tmp_path / "results"))
    (tmp_path / "results").mkdir()
    for name, places in (("mine.h5", [0, 500_000, -1]), ("results/a.nc", [0, -1])):
        (tmp_path / name).write_bytes(bytes(10**6))
        blank = receipts.fingerprint(str(tmp_path / name))
        for place in places:
            content = bytearray(10**6)
            content[place] = 1
            (tmp_path / name).write_bytes(content)
            assert receipts.fingerprint(str(tmp_path / name)) != blank


def test_a_store_that_is_a_file_is_refused_before_any_job(tmp_path):
    (tmp_path / "solves").touch()
    with pytest.raises(radtorque.RadtorqueError, match=r"scattering.store: .*solves is a file"):
        complete({"scattering": {"store": "solves/mine"}}, [tmp_path / "study.yaml"])
