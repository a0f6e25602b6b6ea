"""The store changes how long a result takes, and never the result.

Each expected value is the same request's with no store and nothing in memory, to the last bit.
"""

import errno
import multiprocessing
import os
import shutil
import signal

import numpy as np
import pytest
import trimesh
from click.testing import CliRunner
from numpy.testing import assert_array_equal

import radtorque
from one_solve import afresh, solved, watch_work
from radtorque import cli
from radtorque.grain import meshes
from radtorque.grain.shapes import spheres, spheroid
from radtorque.scattering import responses
from radtorque.scattering import store as store_module
from radtorque.scattering.store import Store

# A fork needs no second import of the solver, and no thread of ours outlives a solve.
FORKING = multiprocessing.get_context("fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")

either_solver = pytest.mark.parametrize("tolerance", [1e-4, 1e-6], ids=["response", "direct"])


@pytest.fixture
def work(monkeypatch):
    return watch_work(monkeypatch)


def entries(folder):
    return sorted(folder.glob("*/*.npz"))


@either_solver
def test_a_stored_solve_is_not_repeated(tmp_path, tolerance, work):
    expected = afresh(1.7, tolerance=tolerance)
    solved(1.7, store=tmp_path, tolerance=tolerance)  # a response comes from memory, and is stored
    work.clear()
    assert_array_equal(afresh(1.7, store=tmp_path, tolerance=tolerance), expected)
    assert work == []


def test_torques_in_starlight_do_not_depend_on_the_store(tmp_path, work):
    def torques(material, radius_um, store=None):
        responses.forget()
        settings = {"spectrum": "isrf", "accuracy": 0.2, "threads": 1, "store": store}
        return radtorque.compute_torques("shape1", material, radius_um, **settings)

    expected, alone = torques("silicate", 0.02), len(work)
    torques(1.9 + 0.05j, 0.025, tmp_path)
    work.clear()
    assert torques("silicate", 0.02, tmp_path).equals(expected)
    assert len(work) < alone


def test_different_problems_share_no_entry(tmp_path):
    centres, radii = np.array([[0, 0, 0], [2, 0, 0], [0, 2.5, 0]]), np.array([1, 1, 1.5])
    one, two = np.zeros(3, int), np.array([0, 0, 1])
    box = trimesh.creation.box((1, 2, 3))
    cluster = spheres("s", centres, radii, one)
    shapes = [
        cluster,
        spheres("s", 7.3 * centres + 100, 7.3 * radii, one),
        spheres("s", centres[::-1], radii[::-1], one),
        spheres("s", centres[:, ::-1], radii, one),
        spheres("s", -centres, radii, one),
        spheroid("s", 2),
        spheroid("s", 0.5),
        meshes.solid("s", box),
        meshes.solid("s", trimesh.Trimesh(7.3 * box.vertices[:, ::-1], box.faces)),
    ]
    changes = [{"shape": shape} for shape in shapes] + [
        {"x": 0.50001},
        {"resolution": 3},
        {"tolerance": 1e-3},
        {"surface": "staircase"},
        {"polarizability": "lattice_dispersion"},
        {"polarizability": "filtered_ddscat"},
        {"order": 2},
        {"order": 3},
        {"order": 3, "index": 1.6},
    ]
    for numbers in (two, 1 - two):
        shape = spheres("s", centres, radii, numbers)
        changes += [{"shape": shape, "index": pair} for pair in ([1.5, 2], [2, 1.5])]
    cases = [{"index": 1.5, "x": 0.5, "shape": cluster} | change for change in changes]
    together = [solved(**case, store=tmp_path).matrix for case in cases]
    for case, found in zip(cases, together, strict=True):
        assert_array_equal(found, afresh(**case))


def flip_a_bit(entry, _):
    content = bytearray(entry.read_bytes())
    content[len(content) // 2] ^= 1
    entry.write_bytes(content)


def drop_an_array(entry, _):
    with np.load(entry) as stored:
        kept = {name: stored[name] for name in stored if name != "dipoles"}
    np.savez(entry, **kept)


DAMAGE = {
    "empty": lambda entry, _: entry.write_bytes(b""),
    "truncated": lambda entry, _: os.truncate(entry, entry.stat().st_size // 2),
    "a bit": flip_a_bit,
    "an array": drop_an_array,
    "swapped": lambda entry, other: shutil.copy(other, entry),
}


@either_solver
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_solved_again_and_mended(tmp_path, damage, tolerance, caplog, work):
    ours, others = tmp_path / "ours", tmp_path / "others"
    expected = afresh(1.7, 1.0, store=ours, tolerance=tolerance)
    afresh(1.7, 1.01, store=others, tolerance=tolerance)
    DAMAGE[damage](*entries(ours), *entries(others))
    assert_array_equal(afresh(1.7, 1.0, store=ours, tolerance=tolerance), expected)
    assert "is damaged" in caplog.text
    work.clear()
    assert_array_equal(afresh(1.7, 1.0, store=ours, tolerance=tolerance), expected)
    assert work == []


def test_another_versions_entries_are_ignored_and_counted(tmp_path, monkeypatch, work):
    afresh(1.7, store=tmp_path)
    once, size = len(work), entries(tmp_path)[0].stat().st_size
    monkeypatch.setattr(store_module, "_code", lambda: "edited")
    afresh(1.7, store=tmp_path)
    assert len(work) == 2 * once
    (holding,) = Store(tmp_path).holdings()
    assert holding[1:] == (2, 2 * size, size)
    shown = CliRunner().invoke(cli.radtorque, ["store", str(tmp_path)]).output
    assert "2 solves" in shown and "from other versions" in shown


@either_solver
def test_the_store_may_be_deleted_during_a_solve(tmp_path, tolerance):
    class Vanishing(Store):
        def offer(self, *given):
            super().offer(*given)
            shutil.rmtree(tmp_path)

    found = afresh(2.5, store=Vanishing(tmp_path, 0), tolerance=tolerance)
    assert_array_equal(found, afresh(2.5, tolerance=tolerance))
    assert len(entries(tmp_path)) == 1


@pytest.mark.parametrize(
    ("calls", "code"),
    [(["fsync"], errno.ENOSPC), (["mkdir"], errno.EROFS), (["mkdir", "stat"], errno.EACCES)],
    ids=["full", "read-only", "unreadable"],
)
def test_a_store_that_refuses_does_not_stop_the_solve(tmp_path, monkeypatch, caplog, calls, code):
    """The refusals are feigned, since the superuser meets no permissions."""

    def refusing(real):
        def call(path, *rest, **options):
            if isinstance(path, int) or str(path).startswith(str(tmp_path)):
                raise OSError(code, os.strerror(code))
            return real(path, *rest, **options)

        return call

    expected = afresh(2.5)
    with monkeypatch.context() as patch:
        for name in calls:
            patch.setattr(os, name, refusing(getattr(os, name)))
        found = afresh(2.5, store=Store(tmp_path / "store", 0))
    assert_array_equal(found, expected)
    assert caplog.text.count("adds nothing more") == 1
    assert not any(path.stat().st_size for path in tmp_path.rglob("*") if path.is_file())


def test_a_file_is_refused_as_a_store(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(radtorque.RadtorqueError, match="Name a folder"):
        Store(tmp_path / "file")


@either_solver
def test_processes_that_add_at_once_solve_an_entry_once(tmp_path, tolerance, work):
    expected = afresh(2.5, tolerance=tolerance)
    once, start = len(work), FORKING.Barrier(3)
    work.clear()

    def add(number):
        start.wait()
        found = afresh(2.5, store=tmp_path / "store", tolerance=tolerance)
        np.savez(tmp_path / str(number), found=found, work=len(work))

    children = [FORKING.Process(target=add, args=[number]) for number in range(3)]
    for child in children:
        child.start()
    for child in children:
        child.join()
    results = [dict(np.load(tmp_path / f"{number}.npz")) for number in range(3)]
    assert sorted(result["work"] for result in results) == [0, 0, once]
    assert_array_equal([result["found"] for result in results], 3 * [expected])


def solve_until_killed(array_number, folder, tolerance):
    """Save at every chance, and die with this array unwritten and its file incomplete."""
    written, real = [], np.lib.format.write_array

    def write_array(*given, **options):
        written.append(1)
        if len(written) == array_number:
            os.kill(os.getpid(), signal.SIGKILL)
        real(*given, **options)

    np.lib.format.write_array = write_array
    afresh(2.5, store=Store(folder, 0), tolerance=tolerance)


@either_solver
def test_a_killed_solve_ends_as_an_unbroken_one(tmp_path, tolerance, caplog, work):
    expected = afresh(2.5, tolerance=tolerance)
    whole, kills, resumed = len(work), 0, 0
    for array_number in (1, 4, 8, 11, 20, 45, 100):
        folder = tmp_path / str(array_number)
        child = FORKING.Process(target=solve_until_killed, args=[array_number, folder, tolerance])
        child.start()
        child.join()
        killed = child.exitcode == -signal.SIGKILL
        saved = bool(entries(folder))
        kills, resumed = kills + killed, resumed + (killed and saved)
        work.clear()
        assert_array_equal(afresh(2.5, store=folder, tolerance=tolerance), expected)
        assert work.count("step") < whole or not saved
        assert len(list(folder.glob("*/*"))) == 1  # no incomplete file is left
    assert kills > resumed > 0
    assert "damaged" not in caplog.text
