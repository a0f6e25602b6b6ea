"""Kills, locks and interrupted installs."""

import contextlib
import importlib.machinery
import importlib.util
import os
import random
import signal
import socket
import subprocess
import time

import psutil
import pytest

from radtorque import RadtorqueError
from studies import ONE_MAP, ROOT, configure, launch_command, run_study, same_numbers
from support import owners

STUDY = {
    "scattering": {"resolution": 8, "checkpoint_minutes": 0},
    "evolution": {"seeds_per_job": 10},
}


def pytest_generate_tests(metafunc):
    if "kill_seed" in metafunc.fixturenames:
        metafunc.parametrize("kill_seed", range(metafunc.config.getoption("--kills")))


@contextlib.contextmanager
def started(folder):
    """A run that is killed, with all its jobs, when the block ends."""
    command = launch_command(folder, configure(folder, ONE_MAP, STUDY))
    process = subprocess.Popen(
        command, start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory, paper_table):
    """A finished study, and the seconds it took. The table's fixture has compiled the solver."""
    folder, began = tmp_path_factory.mktemp("whole"), time.monotonic()
    run_study(folder, configure(folder, ONE_MAP, STUDY))
    return folder / "results/small", time.monotonic() - began


def test_a_killed_run_resumes_to_the_same_result(tmp_path, uninterrupted, kill_seed):
    expected, seconds = uninterrupted
    with started(tmp_path) as process:
        time.sleep(random.Random(kill_seed).uniform(0.05, 0.85) * seconds)
        print("still running when killed:", process.poll() is None)
    run_study(tmp_path, configure(tmp_path, ONE_MAP, STUDY))
    found = tmp_path / "results/small"
    same_numbers(found, expected)
    assert {p.name for p in found.rglob("*")} == {p.name for p in expected.rglob("*")}


def test_a_second_run_beside_a_live_one_is_refused(tmp_path):
    with started(tmp_path) as process:
        while not any(tmp_path.glob(".snakemake/locks/*")):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGSTOP)
        assert "Another ./run is already working" in run_study(tmp_path, succeeds=False)
        with pytest.raises(RadtorqueError, match=f"Process {process.pid} is already running"):
            owners.clear_dead_lock(tmp_path)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ("elsewhere 1 0", "on elsewhere"),
        (None, "by whom is unknown"),
        (
            f"{socket.gethostname()} {os.getpid()} {psutil.Process().create_time()}",
            "already running",
        ),
        (f"{socket.gethostname()} {os.getpid()} 0", None),  # the number now belongs to another
    ],
    ids=["other host", "no record", "alive", "dead"],
)
def test_a_lock_is_cleared_only_if_its_owner_is_certainly_dead(tmp_path, record, message):
    lock = tmp_path / ".snakemake/locks/0.output.lock"
    for path in (lock, *([tmp_path / ".snakemake/owners" / record] if record else [])):
        path.parent.mkdir(parents=True)
        path.touch()
    with pytest.raises(RadtorqueError, match=message) if message else contextlib.nullcontext():
        owners.clear_dead_lock(tmp_path)
    assert lock.exists() == bool(message)


def test_an_interrupted_or_stale_install_is_done_again(tmp_path, monkeypatch):
    for name in ("run", "pyproject.toml", "envs/requirements.txt", "envs/requirements-dev.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    loader = importlib.machinery.SourceFileLoader("run", str(tmp_path / "run"))
    run = importlib.util.module_from_spec(importlib.util.spec_from_loader("run", loader))
    loader.exec_module(run)

    def steps_taken(testing=False, pip_status=0):
        steps = []

        def mock(command, **_):
            steps.append(command[2])
            run.PYTHON.parent.mkdir(parents=True, exist_ok=True)
            run.PYTHON.touch()
            return subprocess.CompletedProcess(command, pip_status if command[2] == "pip" else 0)

        monkeypatch.setattr(subprocess, "run", mock)
        run.install(testing)
        return steps

    with pytest.raises(SystemExit, match="install failed"):
        steps_taken(pip_status=-9)
    assert [steps_taken(), steps_taken(), steps_taken(True), steps_taken()] == [
        ["venv", "pip"],
        [],
        ["pip"],
        [],
    ]
    run.PINS.write_text("numpy==2.0.0\n")
    assert steps_taken() == ["venv", "pip"]
