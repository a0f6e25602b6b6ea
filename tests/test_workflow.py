"""The whole workflow on a small study, and what reruns after each kind of change."""

import contextlib
import csv
import json
import os
import re
import shutil
import sys

import numpy as np
import pytest
import xarray as xr

import radtorque
import radtorque.numerics.machine
from radtorque.studies.paper.comparison import verdict
from studies import (
    CASE,
    ONE_MAP,
    ROOT,
    SMALL,
    bare_command,
    configure,
    launch_command,
    planned,
    run_command,
    run_study,
    same_numbers,
)
from support import launch

MAPS = {"map_grain", "compute_torque_curves", "plot_torque_curves", "plot_paper_maps"}
OTHER_CASES = {"map_other_cases", "plot_other_cases"}
AFTER_SOLVING = {"derive_torques", "measure_claims", "compare"} | MAPS | OTHER_CASES
UNSOLVABLE = {"scattering": {"max_iterations": 1}}


def copy_checkout(root):
    for name in ("src", "workflow", "config", "envs", "profiles"):
        shutil.copytree(ROOT / name, root / name, copy_function=shutil.copy)
    for name in ("Snakefile", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    shutil.copy(ROOT / "src/radtorque/data/silicate.csv", root / "mine.csv")


def study_file(root, changes=None):
    return configure(root, SMALL, {"grains": {"material": "mine.csv"}}, changes or {})


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A copy of the checkout that may be edited, in which bare Snakemake has run the study."""
    root = tmp_path_factory.mktemp("checkout")
    copy_checkout(root)
    run_command([sys.executable, "-m", "snakemake", "--cores=32", study_file(root)], cwd=root)
    return root


@contextlib.contextmanager
def edited(path, old, new):
    original = path.read_text()
    assert old in original
    path.write_text(original.replace(old, new, 1))
    try:
        yield
    finally:
        path.write_text(original)


def test_it_gives_every_figure_and_the_comparison(finished):
    folder = finished / "results/small"
    for number in range(1, 17):
        assert (folder / f"figures/fig{number:02}.pdf").read_bytes().startswith(b"%PDF")
        assert b"source_sha256" in (folder / f"figures/fig{number:02}.png").read_bytes()
    rows = {
        row["quantity"]: row
        for row in csv.DictReader((folder / "comparison.csv").read_text().splitlines())
    }
    high, low = rows["high_attractor_plus_J"], rows["low_attractor_plus_J"]
    assert list(high) == ["quantity", "paper", "here", "uncertainty", "verdict"]
    assert abs(float(high["here"]) - 17.75) < float(high["uncertainty"])  # 17.75 at N = 53,248
    assert (high["verdict"], low["verdict"]) == ("agrees", "differs")
    for path in folder.rglob("*.nc"):
        held = radtorque.load(path).attrs
        assert json.loads(held["configuration"])["code_sha256"] and held["libraries"], path
    (scattered,) = folder.glob("tmatrices/*/*.nc")
    assert list(json.loads(radtorque.load(scattered).attrs["input_sha256"])) == [
        str(finished / "mine.csv")
    ]


def test_verdicts():
    assert [verdict("1.40", here, 0.002) for here in (1.408, 1.41, 1.48)] == [
        "agrees",
        "close",
        "differs",
    ]


def test_the_report_holds_the_captions(finished):
    run_study(finished, study_file(finished), f"--report={finished / 'report.html'}", root=finished)
    page = (finished / "report.html").read_text()
    assert (ROOT / "workflow/report/fig02.rst").read_text()[:30] in page
    assert "comparison.csv" in page


def test_nothing_reruns_after_changes_that_alter_no_result(finished):
    """Each file is touched, messages, comments and a docstring are edited, and unused keys set."""
    for path in [*finished.glob("src/**/*.*"), *finished.glob("workflow/**/*.*")]:
        os.utime(path)
    unused = {"scattering": {"checkpoint_minutes": 9, "store": "other", "ddscat": {"etasca": 0.1}}}
    with (
        edited(finished / "src/radtorque/results/atomic.py", "Free some space", "Make room"),
        edited(finished / "src/radtorque/dynamics/averaging/thermal.py", '"""', '# Read.\n"""So. '),
        edited(finished / "mine.csv", "#", "# Checked.\n#"),
    ):
        assert planned(finished, study_file(finished, unused), root=finished) == {}


def test_results_in_a_fresh_clone_are_not_made_again(finished, tmp_path):
    shutil.copytree(finished / "results", tmp_path / "results", copy_function=shutil.copy)
    copy_checkout(tmp_path)
    assert planned(tmp_path, study_file(tmp_path), root=tmp_path) == {}


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({"scattering": {"tolerance": 1e-4}}, {"scatter"} | AFTER_SOLVING),
        ({"light": {"psi_deg": [60]}}, MAPS | OTHER_CASES),
        ({"physics": {"h2_torque": True}}, AFTER_SOLVING - {"derive_torques"}),
    ],
)
def test_a_changed_setting_reruns_its_stage_and_what_follows(finished, changes, rules):
    assert planned(finished, study_file(finished, changes), root=finished).keys() == rules


@pytest.mark.parametrize(
    ("name", "old", "new", "rules"),
    [
        (
            "src/radtorque/scattering/dipoles/fft.py",
            "\nfrom typing",
            "\nEDITED = 1\nfrom typing",
            {"scatter"} | AFTER_SOLVING,
        ),
        ("src/radtorque/figures/paper/fig12.py", "\n", "\nEDITED = 1\n", {"plot_paper_maps"}),
    ],
)
def test_edited_code_reruns_its_stage_and_what_follows(finished, name, old, new, rules):
    with edited(finished / name, old, new):
        assert planned(finished, study_file(finished), root=finished).keys() == rules


def test_the_separate_steps_give_what_the_shared_job_does(finished, tmp_path):
    """By `./run` on one core, in batches, under names that a shell would take apart."""
    name, folder = 'it\'s "a" $(touch oops) a..b; `touch oops`', tmp_path / "scratch space's"
    shutil.copy(finished / "mine.csv", tmp_path / "my {dust} 'table'.csv")
    changes = {
        "study": name,
        "grains": {"material": "../my {dust} 'table'.csv"},
        "evolution": {"seeds_per_job": 12},
    }
    seed, one = f"{CASE}/flips/J30_cos-0.5_minus_r0.nc", "scattering/shape1_a0.2/1.2um.nc"
    results, expected = folder / "results" / name, finished / "results/small"
    targets = [f"results/{name}/{path}" for path in (seed, one, f"{CASE}/flips.pdf")]
    said = run_study(folder, configure(folder, ONE_MAP, changes), "--cores=1", *targets)

    batch = radtorque.load(results / CASE / "flips/batch0.nc")
    xr.testing.assert_equal(radtorque.load(results / seed), batch.isel(seed=[3]))
    torques = radtorque.load(expected / "torques/shape1_a0.2/1.2um.nc")
    xr.testing.assert_equal(radtorque.load(results / one), torques)
    for only_here in (results / CASE / "flips", results / "scattering"):
        shutil.rmtree(only_here)
    same_numbers(results, expected)
    assert not list(tmp_path.rglob("oops"))

    assert "0 of 9 done  scatter shape1_a0.2 1.2um" in said and f"are in {results}" in said
    assert len(said.splitlines()) < 25, said
    (log,) = folder.glob(".snakemake/log/*.log")
    assert "rule scatter:" in log.read_text() and "rule scatter:" not in said


def test_older_results_do_not_pass_for_current_after_a_failed_job(finished, tmp_path):
    for name in ("results", ".snakemake/metadata"):
        shutil.copytree(finished / name, tmp_path / name)
    failing = configure(tmp_path, SMALL, {"outputs": ["torques"]}, UNSOLVABLE)
    run_command(bare_command(tmp_path, failing, root=finished), succeeds=False)
    assert planned(tmp_path, failing, root=finished) == {"scatter": 1, "derive_torques": 1}


def test_a_failed_job_names_its_reason_and_can_be_repeated_by_itself(finished):
    """The table is damaged in its middle, where a receipt does not look."""
    table, target = finished / f"results/small/{CASE}/averages.nc", f"{CASE}/flips/J2_cos0_plus_r0"
    log = finished / f"results/small/logs/{target}.log"
    whole = table.read_bytes()
    try:
        table.write_bytes(whole[: 2**16] + bytes(len(whole) - 2**17) + whole[-(2**16) :])
        arguments = study_file(finished), f"results/small/{target}.nc"
        said = run_study(finished, *arguments, root=finished, succeeds=False)
    finally:
        table.write_bytes(whole)
    for text in (said, log.read_text()):
        assert "averages.nc is cut short or damaged" in text
    run_command([sys.executable, "workflow/scripts/evolve.py", log], cwd=finished)
    assert radtorque.load(finished / f"results/small/{target}.nc")["initial_J"] == 2


@pytest.mark.parametrize("command", [bare_command, launch_command])
def test_both_ways_in_read_a_study_alike_and_limit_its_memory(tmp_path, command):
    (tmp_path / "zero.yaml").write_text("outputs: [maps]\nlight:\n  psi_deg: [030]\n")
    said = run_command(command(tmp_path, "-n", f"--configfile={tmp_path / 'zero.yaml'}"))
    assert "psi30/flips.pdf" in said and "psi24" not in said

    large = {"outputs": ["torques"], "scattering": {"resolution": 300}}
    said = run_command(command(tmp_path, "-n", configure(tmp_path, large)))
    limit = radtorque.numerics.machine.usable_memory() // 10**6
    assert f"mem_mb={limit}," in said


def test_bare_snakemake_refuses_a_bad_key_before_any_job(tmp_path):
    said = run_command(bare_command(tmp_path, configure(tmp_path, {"light": {"psi": 3}})), False)
    assert "line 2: light.psi is not a known key" in said
    assert not (tmp_path / "results").exists()


def test_the_cluster_profile_is_found_and_its_memory_can_be_capped(tmp_path):
    study = configure(tmp_path, {"outputs": ["torques"], "scattering": {"resolution": 40}})
    capped = ["-n", study, "--attempt=4", "--resources", "mem_mb=9000"]
    bare = [sys.executable, "-m", "snakemake", "--profile=profiles/slurm", "-d", tmp_path, *capped]
    for said in (
        run_command(bare, cwd=ROOT),
        run_command(
            launch_command(tmp_path, *capped), env=os.environ | {"SNAKEMAKE_PROFILE": "slurm"}
        ),
    ):
        assert "profiles/slurm" in said
        assert max(map(int, re.findall(r"mem_mb=(\d+)", said))) == 9000


def test_run_takes_every_core_unless_a_profile_says_where_to_run(tmp_path, monkeypatch):
    def cores(profile):
        (tmp_path / "config.yaml").write_text(profile)
        monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
        return [word for word in launch.command(["-n", "-d", str(tmp_path)]) if "--cores=" in word]

    assert cores("keep-going: true\n") == [f"--cores={radtorque.numerics.machine.usable_threads()}"]
    assert cores("cores: 1\n") == cores("executor: slurm\n") == []


def test_the_manual_shows_the_workflows_own_rule_graph(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text()
    settings = re.findall(r"'((?:grains|physics|outputs)=.*?)'", page)
    dot = run_command(bare_command(tmp_path, "--rulegraph", "--config", *settings))
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    arrows = {(rules[a], rules[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}
    svg = (ROOT / "docs/figures/rulegraph.svg").read_text()
    drawn = dict(re.findall(r"(?s)<title>(\d+)</title>.*?>(\w+)</text>", svg))
    assert ("scatter", "derive_torques") in arrows
    assert {
        (drawn[a], drawn[b]) for a, b in re.findall(r"<title>(\d+)&#45;&gt;(\d+)<", svg)
    } == arrows


def test_another_codes_tmatrix_is_a_back_end_of_a_module(tmp_path):
    data = ROOT / "tests/data"
    config = {
        "outputs": ["torques"],
        "grains": {"shapes": [str(data / "chain4.targ")], "radii_um": [0.15]},
        "light": {"spectra": [0.9]},
        "scattering": {
            "backend": "tmatrix",
            "tmatrix": {"files": f"{data}/exchange/{{shape}}.tmat.h5"},
        },
    }
    (tmp_path / "Snakefile").write_text(
        f"module dust:\n    snakefile: {str(ROOT / 'workflow/Snakefile')!r}\n"
        f"    config: {config!r}\n    prefix: 'dust'\n"
        "use rule * from dust as dust_*\n"
        "rule mine:\n    default_target: True\n    input: rules.dust_all.input\n"
    )
    run_command([sys.executable, "-m", "snakemake", "--cores=2"], cwd=tmp_path)
    found = radtorque.load(tmp_path / "dust/results/paper/torques/chain4_a0.15/0.9um.nc")
    expected = radtorque.import_tmatrix(
        data / "exchange/chain4.tmat.h5", data / "chain4.targ", 0.15
    )
    np.testing.assert_allclose(found["Q_gamma"], expected["Q_gamma"], atol=1e-9)
    plan = [sys.executable, "-m", "snakemake", "-n"]
    assert "Nothing to be done" in run_command(plan, cwd=tmp_path)
    shutil.rmtree(tmp_path / "dust/results/paper/receipts/torques")
    assert "1 of dust_derive_torques: there is no receipt" in run_command(plan, cwd=tmp_path)
