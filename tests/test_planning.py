"""What is decided before any job, and what a job's rerun depends on. No Snakemake is started."""

import importlib.metadata
import re
import sys

import pytest

from radtorque import RadtorqueError
from radtorque.io.ddscat.runs import Ddscat
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.studies.planning import costs
from radtorque.studies.planning import study as studies
from radtorque.studies.planning.ddscat import DdscatPlan
from radtorque.studies.planning.study import Study
from support import configuration, software, sources
from support.resources import Needs

TABLE = "# wavelength_um n k\n0.5 1.7 0.03\n2.0 1.6 0.04\n"
SPHERES = "# x y z radius\n0 0 0 1\n2 0 0 1\n2 2 0 1\n"
LAMP = "# wavelength_um F_lambda\n0.9 1\n1.4 2\n"


def content(folder, table=TABLE, spheres=SPHERES, lamp=LAMP):
    """What the solve of a grain from these three files depends on."""
    folder.mkdir()
    for name, text in {"table.txt": table, "spheres.targ": spheres, "lamp.txt": lamp}.items():
        (folder / name).write_text(text)
    grains = {"shapes": "spheres.targ", "material": "table.txt"}
    changes = {"grains": grains, "light": {"spectra": "lamp.txt"}}
    study = Study(configuration.complete(changes, [folder / "study.yaml"]))
    return study.grain_content("spheres_a0.2"), study.light_checksum("lamp")


def test_a_solve_depends_on_the_numbers_in_its_files_and_not_on_their_form(tmp_path):
    first = content(tmp_path / "first")
    retyped = [text.replace("\n", "\r\n") + "# checked\n" for text in (TABLE, SPHERES, LAMP)]
    assert content(tmp_path / "moved", *retyped) == first
    assert content(tmp_path / "brighter", lamp="0.9 10\n1.4 20\n") == first
    assert content(tmp_path / "k", table=TABLE.replace("0.04", "0.0401")) != first
    assert content(tmp_path / "shifted", spheres=SPHERES.replace("2 2 0", "2 2.001 0")) != first
    assert content(tmp_path / "redder", lamp=LAMP.replace("1.4 2", "1.4 2.001")) != first


def test_planning_builds_one_random_shape_of_each_family(monkeypatch):
    built, load = [], studies.load_shape
    monkeypatch.setattr(studies, "load_shape", lambda spec: built.append(spec) or load(spec))
    grains = {"shapes": [], "random_ellipsoids": 40, "random_aggregates": 40}
    study = Study(configuration.complete({"grains": grains}))
    study.check_solves()
    assert costs.solve(study, "aggregate-40_a0.2", "1.2um").seconds > 0
    assert len({study.grain_content(name)["shape"] for name in study.grains}) == 80
    assert built == ["ellipsoid-1", "aggregate-1"]


def test_a_built_in_shape_keeps_its_whole_name():
    study = Study(configuration.complete({"grains": {"shapes": ["spheroid-1.4", "spheroid-1.6"]}}))
    assert list(study.grains) == ["spheroid-1.4_a0.2", "spheroid-1.6_a0.2"]


def test_a_retry_gets_twice_the_memory_and_time():
    needs = Needs(costs.JobCost(seconds=600, megabytes=1000, megabytes_per_thread=100))
    assert needs.threads({}) == 5 and needs.group("short")({}) is None
    assert [needs.resources["mem_mb"]({}, 5, attempt) for attempt in (1, 2)] == [1400, 2800]
    assert [needs.resources["runtime"]({}, 1, attempt) for attempt in (1, 2)] == [32, 64]


@pytest.mark.parametrize(
    ("key", "refused", "accepted"),
    [("cos_theta_nodes", 101, 99), ("etasca", 1e-3, 1.1e-3), ("tolerance", 9e-11, 1e-10)],
)
def test_values_on_which_ddscat_stops_are_refused_in_planning(key, refused, accepted):
    def plan(value):
        ddscat = {"executable": sys.executable, key: value}
        changes = {"scattering": {"backend": "ddscat", "ddscat": ddscat}}
        return DdscatPlan(Study(configuration.complete(changes)))

    assert plan(accepted).wavelengths("shape1_a0.2", "1.2um") == ["1.2"]
    with pytest.raises(RadtorqueError, match=f"scattering.ddscat.{key} is .* DDSCAT does not"):
        plan(refused)


def test_no_run_of_ddscat_has_more_than_its_100_values_of_beta():
    grain = Study(configuration.complete({})).stand_in("shape1_a0.2")
    runs = Ddscat(beta_nodes=250, minutes_per_job=1e6).jobs(ProblemSize.of(grain, 1.2, 2, 1e-4))
    assert [beta for run in runs for beta in run] == list(range(250))
    assert max(map(len, runs)) <= 100


@pytest.mark.parametrize(
    ("files", "message"),
    [("{shape}_{radius}.h5", "shape1_a0.2 needs .*shape1_0.2.h5"), ("shape1_0.1.h5", "to both")],
)
def test_each_grain_needs_a_tmatrix_file_of_its_own(tmp_path, files, message):
    (tmp_path / "shape1_0.1.h5").touch()
    scattering = {"backend": "tmatrix", "tmatrix": {"files": files}}
    changes = {"grains": {"radii_um": [0.1, 0.2]}, "scattering": scattering}
    study = Study(configuration.complete(changes, [tmp_path / "study.yaml"]))
    with pytest.raises(RadtorqueError, match=message):
        study.check_tmatrix_files()


def test_a_solve_counts_the_solvers_code_and_no_other():
    counted = {
        str(file.relative_to(sources.PACKAGE))
        for file in sources.counted_files(sources.SCRIPTS / "scatter.py")
        if file.is_relative_to(sources.PACKAGE)
    }
    solver = {
        f"scattering/dipoles/{file.name}"
        for file in (sources.PACKAGE / "scattering/dipoles").glob("*.py")
    }
    assert len(solver) > 10
    assert solver | {"grain/random_shapes.py", "grain/meshes.py", "numerics/compiled.py"} <= counted
    others = "results/(?!estimate)|io/(?!__init__)|figures|dynamics|cli|api|studies|errors|__init__"
    assert [name for name in counted if re.match(others, name)] == []


@pytest.fixture
def checksum_of(tmp_path, monkeypatch):
    """The checksum of a script in a small package, as a function of two modules' text."""
    package = tmp_path / "radtorque"
    (package / "inner").mkdir(parents=True)
    (package / "__init__.py").write_text("from radtorque.inner.deep import f")
    (tmp_path / "script.py").write_text("from radtorque.inner import first")
    monkeypatch.setattr(sources, "PACKAGE", package)
    monkeypatch.setattr(sources, "SCRIPTS", tmp_path)
    cached = sources.code_checksum, sources._read, sources._files_of

    def checksum(first, deep):
        (package / "inner/first.py").write_text(first)
        (package / "inner/deep.py").write_text(deep)
        for function in cached:
            function.cache_clear()
        return sources.code_checksum("script.py")

    yield checksum
    for function in cached:
        function.cache_clear()


@pytest.mark.parametrize(
    "statement",
    [
        "import radtorque.inner.deep",
        "import os, radtorque.inner.deep as d",
        "from radtorque.inner.deep import *",
        "from radtorque.inner import (\n    deep as d,\n)",
        "from . import deep",
        "from .deep import f",
        "from ..inner.deep import f",
        "from radtorque import f",
        "import radtorque",
        "def g():\n    if True: from radtorque.inner import deep",
        "importlib.import_module('radtorque.inner.deep')",
        "importlib.import_module('.deep', __package__)",
    ],
)
def test_an_import_in_any_style_is_followed(checksum_of, statement):
    assert checksum_of(statement, "x = 1") != checksum_of(statement, "x = 2")


def test_neither_a_message_nor_an_unused_module_counts(checksum_of):
    code = "if x > {}:\n    log.info('{}')\n    raise RadtorqueError({})\n"
    before = checksum_of(code.format(1, "λ", "'Too big.'"), "")
    assert checksum_of(code.format(1, "µ!", "\n f'{x} µm is too big.'\n"), "y = 1") == before
    assert checksum_of(code.format(2, "λ", "'Too big.'"), "") != before


def test_a_python_without_our_libraries_is_told_how_to_get_them(monkeypatch):
    assert software.complaint(jobs_use_conda=False) is None
    real = importlib.metadata.version

    def version(name):
        return real("absent-library" if name == "numba" else name) if name != "xarray" else "2023.1"

    monkeypatch.setattr(importlib.metadata, "version", version)
    assert re.search("lacks numba .*, xarray .*run --install", software.complaint(False))
    assert software.complaint(jobs_use_conda=True) is None
