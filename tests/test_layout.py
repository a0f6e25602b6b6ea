"""The order of the package's folders, its names, and what follows from one declaration."""

import ast
import shutil
import sys
from collections import defaultdict

import pytest

from studies import ROOT, run_command
from support import sources

ORDER = [
    *("errors", "settings", "numerics", "results", "grain", "optics", "scattering", "dynamics"),
    *("polarisation", "io", "stages", "studies", "figures", "api", "cli"),
]
MODULES = {
    file: ast.parse(file.read_text())
    for file in sorted(sources.PACKAGE.rglob("*.py"))
    if file != sources.PACKAGE / "__init__.py"
}


def layer(file):
    return file.relative_to(sources.PACKAGE).parts[0].removesuffix(".py")


def test_imports_run_one_way():
    """Those within functions and those for annotations count too."""
    assert {layer(file) for file in MODULES} == set(ORDER)
    breaches = [
        f"{file.relative_to(sources.PACKAGE)} imports {name}"
        for file, tree in MODULES.items()
        for node in ast.walk(tree)
        for name in sources._imports(node, file)
        if name.split(".")[0] == "radtorque" and name != "radtorque.__version__"
        if name.partition(".")[2].split(".")[0] not in ORDER[: ORDER.index(layer(file)) + 1]
    ]
    assert breaches == []


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    workflow = {file: ast.parse(file.read_text()) for file in (ROOT / "workflow").rglob("*.py")}
    for file, tree in (MODULES | workflow).items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(str(file.relative_to(ROOT)))
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}


@pytest.mark.parametrize("script", ["scatter.py", "solve_sizes.py"])
def test_no_solve_depends_on_the_dynamics(script):
    files = sources.counted_files(sources.SCRIPTS / script)
    layers = {layer(file) for file in files if file.is_relative_to(sources.PACKAGE)}
    assert "scattering" in layers and not layers & {"dynamics", "figures"}


@pytest.fixture
def checkout(tmp_path):
    """A copy of the code, to edit."""
    for folder in ("src/radtorque", "workflow", "config"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pyc*"))
    return tmp_path


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


def printed(checkout, program):
    start = f"import sys; sys.path[:0] = {[str(checkout / one) for one in ('src', 'workflow')]}\n"
    return run_command([sys.executable, "-c", start + program])


def test_a_jobs_checksum_ignores_comments_and_docstrings(checkout):
    def checksums():
        program = "from support.sources import code_checksum\n"
        return printed(checkout, program + "print(*map(code_checksum, ['align.py', 'scatter.py']))")

    thermal, before = checkout / "src/radtorque/dynamics/averaging/thermal.py", checksums().split()
    thermal.write_text("# A reader's note.\n\n" + thermal.read_text().replace('"""', '"""So. ', 1))
    edit(thermal, '\n    """', '\n    # Another.\n    """Reworded. ')
    assert checksums().split() == before
    edit(thermal, "Z_SCALE = ", "Z_SCALE = 2 * ")
    align, scatter = checksums().split()
    assert align != before[0] and scatter == before[1]


def test_a_new_field_of_environment_reaches_its_flag_schema_and_docstring(checkout):
    field = '    charge: float = setting(2.5, "The charge in electrons.", least=0)\n'
    first = "    gas_density_cm3: float"
    edit(checkout / "src/radtorque/settings/conditions.py", first, field + first)
    program = """
import radtorque
from radtorque.cli import radtorque as group
from support import configuration

assert "charge : float, default 2.5\\n    The charge in electrons." in radtorque.Environment.__doc__
for name in ("map", "alignment", "ensemble"):
    (option,) = (one for one in group.commands[name].params if one.name == "charge")
    assert (option.opts, option.default) == (["--charge"], 2.5)
    assert option.help == "The charge in electrons."
assert configuration.schema()["properties"]["environment"]["properties"]["charge"]["minimum"] == 0
assert configuration.complete({})["environment"]["charge"] == 2.5
configuration.complete({"environments": {"charged": {"charge": 7}}})
try:
    radtorque.Environment(charge=-1)
except radtorque.RadtorqueError as error:
    print(error)
"""
    assert printed(checkout, program) == "charge is -1. Give a number, 0 or more.\n"
