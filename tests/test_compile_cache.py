"""Compiled kernels: kept, shared, never stale, and compiled again whatever befalls the cache."""

import errno
import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from numba.core import event

from radtorque.numerics import compile_cache, compiled

SOURCES = {
    "plain.py": """
from typing import NamedTuple
SCALE = 2
OFFSET = 0
MESSAGE = ["a plain message"]
class Pair(NamedTuple):
    first: float; second: float
""",
    "steps.py": """
from radtorque.numerics.compiled import allocating, inner, jitable
from toy.plain import SCALE
@allocating
def one(): return len([0])
@jitable
def same(x): return x * one()
@inner
def scaled(x): return SCALE * same(x)
""",
    "main.py": """
from radtorque.numerics.compiled import kernel
from toy import plain
from toy.steps import scaled
@kernel
def compute(pair): return scaled(pair.first) + plain.OFFSET
def run(): return compute(plain.Pair(first=3.0, second=5.0))
""",
}


class Toy:
    """A small package with one kernel, whose answer is 6."""

    def __init__(self, root):
        self.root, self.cache, self.temporary = root, root / "home/radtorque", root / "tmp"
        self.temporary.mkdir()
        self.package = root / "checkout/toy"
        self.package.mkdir(parents=True)
        for name, text in {"__init__.py": "", **SOURCES}.items():
            (self.package / name).write_text(text)

    def edit(self, name, old, new):
        text = (self.package / name).read_text()
        assert old in text
        (self.package / name).write_text(text.replace(old, new))

    def run(self):
        """Import it afresh. Gives the answer, and whether anything was compiled."""
        sys.path.insert(0, str(self.package.parent))
        try:
            with event.install_recorder("numba:compile") as compilations:
                return importlib.import_module("toy.main").run(), bool(compilations.buffer)
        finally:
            sys.path.pop(0)
            for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
                del sys.modules[name]

    def run_apart(self, first="", **environment):
        """The same in a process of its own, after the statements `first`."""
        program = f"""{first}
from numba.core import event
import toy.main
with event.install_recorder("numba:compile") as compilations:
    print(toy.main.run(), bool(compilations.buffer))
"""
        command = [sys.executable, "-B", "-c", program]
        return subprocess.Popen(
            command, cwd=self.package.parent, env=os.environ | environment, stdout=subprocess.PIPE
        )


def printed(process):
    return process.communicate()[0].decode().strip()


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(toy.cache.parent))
    monkeypatch.setattr(tempfile, "tempdir", str(toy.temporary))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    compile_cache._warn_once.cache_clear()
    return toy


def test_checkouts_share_a_kernel_and_plain_python_does_not_count(toy):
    assert toy.run() == (6, True)
    toy.package = shutil.copytree(toy.package, toy.root / "elsewhere/toy")
    toy.edit("plain.py", "a plain message", "another message")
    assert toy.run() == (6, False)
    assert not os.listdir(toy.temporary)


def test_no_edit_leaves_a_stale_kernel(toy):
    toy.run()
    for edit, answer in (
        (("steps.py", "SCALE * same", "SCALE + same"), 5),
        (("plain.py", "SCALE = 2", "SCALE = 4"), 7),
        (("plain.py", "OFFSET = 0", "OFFSET = 1"), 8),
        (("plain.py", "first: float; second: float", "second: float; first: float"), 8),
    ):
        toy.edit(*edit)
        assert toy.run() == (answer, True), edit


def test_a_damaged_file_is_replaced(toy):
    toy.run()
    (file,) = toy.cache.glob("*.kernel")
    whole = file.read_bytes()
    name = whole.rindex(b"compute")  # a change here still unpickles
    for damaged in (b"", whole[:1000], whole[:name] + b"C" + whole[name + 1 :]):
        file.write_bytes(damaged)
        assert [toy.run(), toy.run()] == [(6, True), (6, False)]


def test_an_unwritable_home_leaves_one_folder_for_all_runs(toy):
    toy.cache.parent.write_text("a file, so that even root can make no folder here")
    assert [toy.run(), toy.run()] == [(6, True), (6, False)]
    (spare,) = toy.temporary.iterdir()
    spare.chmod(0o777)  # now others could put code there
    assert toy.run() == (6, True)


def test_a_cache_over_its_quota(toy, monkeypatch, caplog):
    full, write = [toy.cache], Path.write_bytes

    def write_within_quota(path, content):
        if any(path.is_relative_to(folder) for folder in full):
            write(path, content[:100])
            raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_within_quota)
    assert [toy.run(), toy.run()] == [(6, True), (6, False)]
    assert not caplog.text
    full.append(toy.temporary)
    toy.edit("plain.py", "SCALE = 2", "SCALE = 4")
    assert toy.run() == (12, True)
    assert "set NUMBA_CACHE_DIR" in caplog.text
    assert not list(toy.cache.glob("*.kernel"))


def test_one_job_compiles_for_each_kind_of_processor(toy):
    together = [toy.run_apart() for _ in range(2)]
    assert sorted(map(printed, together)) == ["6.0 False", "6.0 True"]
    assert printed(toy.run_apart(NUMBA_CPU_NAME="generic")) == "6.0 True"
    assert toy.run() == (6, False)


def test_a_numba_without_its_private_option(toy):
    without = """
from numba.core import cpu
del cpu.CPUTargetOptions.__base__._nrt
"""
    assert printed(toy.run_apart(without)) == "6.0 True"


def test_a_kernel_that_cannot_be_compiled_gets_a_message(toy):
    toy.edit("steps.py", "SCALE * same(x)", "open(x)")
    with pytest.raises(compiled.CannotCompile, match=r"cannot compile `compute`.*Install"):
        toy.run()


def test_the_tuned_kernel_can_be_switched_off(monkeypatch):
    monkeypatch.delenv("RADTORQUE_PLAIN", raising=False)
    assert compiled.can_tune()
    monkeypatch.setenv("RADTORQUE_PLAIN", "1")
    assert not compiled.can_tune()
