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
from studies import (
    CASE,
    ONE_MAP,
    ROOT,
    bare_command,
    configure,
    launch_command,
    run_command,
    run_study,
    same_numbers,
)
from support import owners

STUDY = {"scattering": {"resolution": 6, "checkpoint_minutes": 0}}
MAP = f"results/small/{CASE}/flips.nc"


def pytest_generate_tests(metafunc):
    if "kill_seed" in metafunc.fixturenames:
        metafunc.parametrize("kill_seed", range(metafunc.config.getoption("--kills")))


@contextlib.contextmanager
def started(folder, way_in=launch_command):
    """A run that is killed, with all its jobs, when the block ends."""
    command = way_in(folder, MAP, configure(folder, ONE_MAP, STUDY))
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
    run_study(folder, MAP, configure(folder, ONE_MAP, STUDY))
    return folder / "results/small", time.monotonic() - began


def test_a_killed_run_resumes_to_the_same_result(tmp_path, uninterrupted, kill_seed):
    expected, seconds = uninterrupted
    way_in = (bare_command, launch_command)[kill_seed % 2]
    with started(tmp_path, way_in) as process:
        time.sleep(random.Random(kill_seed).uniform(0.2, 0.9) * seconds)
        print("still running when killed:", process.poll() is None)
    run_command(way_in(tmp_path, MAP, configure(tmp_path, ONE_MAP, STUDY)))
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
        bare = bare_command(tmp_path, MAP, configure(tmp_path, ONE_MAP, STUDY))
        assert "cannot be locked" in run_command(bare, succeeds=False)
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


@pytest.fixture
def installer(tmp_path, monkeypatch):
    """The module `run` in a folder of its own, and a function that gives an install's commands.

    That function takes what each call of pip, in turn, says as it fails; later calls succeed.
    """
    for name in ("run", "pyproject.toml", "envs/requirements.txt", "envs/requirements-dev.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    loader = importlib.machinery.SourceFileLoader("run", str(tmp_path / "run"))
    run = importlib.util.module_from_spec(importlib.util.spec_from_loader("run", loader))
    loader.exec_module(run)

    def install(*failures, task=""):
        commands, waiting = [], list(failures)

        def mock(command, **_):
            commands.append(command)
            run.PYTHON.parent.mkdir(parents=True, exist_ok=True)
            run.PYTHON.touch()
            said = waiting.pop(0) if waiting and command[2] == "pip" else ""
            return subprocess.CompletedProcess(command, bool(said), stderr=said)

        monkeypatch.setattr(subprocess, "run", mock)
        run.install(task)
        return commands

    return run, install


def test_an_interrupted_or_stale_install_is_done_again(installer):
    run, install = installer

    def steps(**options):
        return [command[2] for command in install(**options)]

    with pytest.raises(SystemExit, match="install failed"):
        install("Killed")
    assert [steps(), steps(), steps(task="test")] == [["venv", "pip"], [], ["pip"]]
    assert steps() == steps(task="test") == []
    run.PINS.write_text("numpy==2.0.0\n")
    assert steps() == ["venv", "pip"]


def test_without_wheels_other_versions_are_tried_and_nothing_is_compiled(installer, capsys):
    run, install = installer
    no_wheel = "ERROR: No matching distribution found for llvmlite==0.50.0"
    with pytest.raises(SystemExit, match="install failed"):
        install(f"WARNING: Retrying after connection broken\n{no_wheel}")
    with pytest.raises(SystemExit, match=r"(?s)no wheels.*conda create"):
        install(no_wheel, no_wheel)
    _, pinned, free = install(no_wheel)
    assert str(run.PINS) in pinned and str(run.PINS) not in free
    assert [word for word in free if "slurm" in word] == ["snakemake-executor-plugin-slurm>=2.0.3"]
    assert all("llvmlite" in pip[pip.index("--only-binary") + 1] for pip in (pinned, free))
    assert "not the tested versions" in capsys.readouterr().err
