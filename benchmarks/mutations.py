"""Break the physics on purpose, and list the breaks that no test notices.

    python benchmarks/mutations.py [MODULE[:LINE,LINE...] ...]     # such as dynamics/terms

Each break changes one number, sign or operator of a module in TESTS. The tests are
imported once. Each break then runs in a forked process, through only the tests that call the broken
function, and stops at the first failure.
"""

import ast
import gc
import importlib
import json
import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np
import pytest

from radtorque.numerics import compiled

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "radtorque"
TESTS = {
    "dynamics/scales": "test_rates.py test_rotation.py",
    "dynamics/terms": "test_rates.py test_rotation.py",
    "numerics/frames": "test_rotation.py",
    "dynamics/torque_free": "test_rotation.py",
    "dynamics/averaging/direct": "test_table.py",
    "dynamics/averaging/thermal": "test_table.py",
    "dynamics/averaging/precession": "test_table.py",
    "dynamics/averaging/interpolation": "test_table.py",
    "dynamics/model": "test_table.py test_portraits.py",
    "dynamics/table": "test_table.py",
    "dynamics/flips": "test_steps.py test_flips.py::test_the_branches_have_the_papers_means",
    "dynamics/integrator": "test_steps.py",
    **{
        f"dynamics/{name}": "test_portraits.py"
        for name in [
            "equations",
            "starts",
            "stationary",
            "trajectories",
            "maps",
            "map_caveats",
            "basins",
        ]
    },
}
UNCOMPILED = ("dynamics/flips", "dynamics/integrator")  # Numba would not see their breaks
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
LONGEST_TEST_S = 4  # of processor time; a break that makes a test hang is noticed


class Break(NamedTuple):
    """The module's code with one change, in the function or the constant named `owner`."""

    line: int
    change: str
    owner: str
    code: CodeType


def sites(node: ast.AST, owner: str = "") -> Iterator[tuple[ast.AST, str]]:
    """Every node with its owner, but for indices, axes, annotations, messages and defaults."""
    if isinstance(node, ast.Assign):
        owner = owner or ast.unparse(node.targets[0]).strip("()").split(",")[0]
    yield node, owner
    if isinstance(node, ast.FunctionDef):
        children: list[Any] = node.body
        owner = owner or node.name
    elif isinstance(node, ast.Subscript):
        children = [node.value]
    elif isinstance(node, ast.JoinedStr | ast.Raise) or getattr(node, "arg", "") == "axis":
        children = []
    elif isinstance(node, ast.ClassDef):
        children = [child for child in node.body if isinstance(child, ast.FunctionDef)]
    else:
        children = list(ast.iter_child_nodes(node))
    for child in children:
        yield from sites(child, owner)


def breaks(path: Path) -> Iterator[Break]:
    """Double each number that is not 0, drop each minus sign, and swap + with - and * with /."""
    tree = ast.parse(path.read_text())
    new: Any
    for node, owner in sites(tree):
        if isinstance(node, ast.Constant) and type(node.value) in (int, float) and node.value:
            field, new = "value", 2 * node.value  # type: ignore[operator]
        elif isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in SWAPS:
            field, new = "op", SWAPS[type(node.op)]()
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            field, new = "op", ast.UAdd()
        else:
            continue
        old, before = getattr(node, field), ast.unparse(node)
        setattr(node, field, new)
        change = f"column {node.col_offset}: {before[:50]} -> {ast.unparse(node)[:50]}"
        yield Break(node.lineno, change, owner, compile(tree, str(path), "exec"))
        setattr(node, field, old)


def apply(broken: Break, module: Any, functions: list[FunctionType]) -> None:
    """Change the loaded functions and constants in place, so that every importer sees them."""
    if broken.owner.isupper():
        fresh = {"__name__": module.__name__}
        exec(broken.code, fresh)
        for name in filter(str.isupper, fresh):
            old = getattr(module, name)
            for key, other in list(sys.modules.items()):
                if key.startswith("radtorque") and vars(other).get(name) is old:
                    setattr(other, name, fresh[name])
        return
    codes = [broken.code]
    for code in codes:
        codes += [item for item in code.co_consts if isinstance(item, CodeType)]
    by_name = {code.co_qualname: code for code in codes}
    for function in functions:
        function.__code__ = by_name[function.__code__.co_qualname]


def in_a_fork(task: Callable[[], Any]) -> Any:
    """The task's result, or None if it crashed or hung."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.write(writing, json.dumps(task()).encode())
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return json.loads(answer or "null")


class Runner:
    """A pytest plugin that runs the collected tests against each break of one module."""

    def __init__(self, name: str, lines: set[int]) -> None:
        self.name, self.lines, self.path = name, lines, PACKAGE / f"{name}.py"
        self.made = self.survived = 0

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        """In place of pytest's own loop."""
        self.items = session.items
        uses, seconds = zip(*map(self.observe, range(len(self.items))), strict=True)
        module = importlib.import_module("radtorque." + self.name.replace("/", "."))
        functions = [
            item
            for item in gc.get_objects()
            if isinstance(item, FunctionType) and item.__code__.co_filename == str(self.path)
        ]
        gc.freeze()  # so that a fork need not copy the heap
        killers: dict[str, list[int]] = {}
        for broken in breaks(self.path):
            if self.lines and broken.line not in self.lines:
                continue
            relevant = [n for n in np.argsort(seconds).tolist() if broken.owner in uses[n]]
            earlier = killers.setdefault(broken.owner, [])
            order = list(dict.fromkeys(earlier[::-1] + relevant))
            killer = in_a_fork(partial(self.first_failure, broken, module, functions, order))
            self.made += 1
            if killer == "none":
                self.survived += 1
                print(f"{self.name}:{broken.line} {broken.change}", flush=True)
            elif killer is not None:
                earlier.append(killer)
        return True

    def run(self, number: int) -> None:
        """One test, which raises if it fails. The fixtures that tests share stay alive."""
        item: Any = self.items[number]
        item.session._setupstate.teardown_exact(item)
        item._initrequest()
        item.ihook.pytest_runtest_setup(item=item)
        item.ihook.pytest_runtest_call(item=item)
        item.ihook.pytest_runtest_teardown(item=item, nextitem=item.parent)

    def observe(self, number: int) -> tuple[set[str], float]:
        """The functions and constants that an unbroken test uses, and the time that it takes."""
        called: set[CodeType] = set()
        clear_caches()
        start = time.process_time()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        self.run(number)
        sys.settrace(None)
        ours = [code for code in called if code.co_filename.startswith(str(PACKAGE))]
        names = {name for code in ours for name in (code.co_name, *code.co_names)}
        return names, time.process_time() - start

    def first_failure(
        self, broken: Break, module: Any, functions: list[FunctionType], order: list[int]
    ) -> int | str:
        """The number of the first test that notices the break."""
        apply(broken, module, functions)
        clear_caches()
        warnings.simplefilter("ignore")
        for number in order:
            signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_TEST_S)
            try:
                self.run(number)
            except (Exception, pytest.fail.Exception):
                return number
        return "none"


def clear_caches() -> None:
    """A result kept from the unbroken code would hide a break."""
    for name, module in list(sys.modules.items()):
        if name.startswith("radtorque.dynamics.averaging"):
            for value in vars(module).values():
                getattr(value, "cache_clear", lambda: None)()


def try_module(name: str, lines: set[int]) -> tuple[int, int]:
    """The number of breaks, and of survivors."""
    if name in UNCOMPILED:
        for decorator in ("kernel", "inner", "jitable", "allocating"):
            setattr(compiled, decorator, lambda function: function)
    runner = Runner(name, lines)
    tests = [str(ROOT / "tests" / test) for test in TESTS[name].split()]
    if pytest.main([*tests, "-s", "-qq", "-p", "no:cacheprovider"], plugins=[runner]):
        raise RuntimeError
    return runner.made, runner.survived


def main() -> None:
    """Every module, or those named."""
    totals = np.zeros(2, int)
    for argument in sys.argv[1:] or TESTS:
        name, _, lines = argument.partition(":")
        counts = in_a_fork(partial(try_module, name, {int(n) for n in lines.split(",") if n}))
        if counts is None:
            sys.exit(f"The tests of {name} fail with no break. Mend them first.")
        print(f"{name}: {counts[0]} breaks, {counts[1]} survive", flush=True)
        totals += counts
    print(f"In all: {totals[0]} breaks, {totals[1]} survive")


if __name__ == "__main__":
    main()
