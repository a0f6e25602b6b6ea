"""The whole workflow on a small study, and what reruns after each kind of change."""

import csv
import json
import shutil
import sys

import pytest
import xarray as xr

import radtorque
from radtorque.paper.comparison import verdict
from studies import (
    CASE,
    ONE_MAP,
    ROOT,
    SMALL,
    configure,
    planned,
    run_command,
    run_study,
    same_numbers,
)

AFTER_AVERAGES = {"tabulate_averages", "compute_torque_curves", "evolve", "assemble_map", "plot"}
CLAIMS = {"map_other_cases", "measure_claims", "compare"}
AFTER_SCATTERING = {"scatter", "average_spectrum"} | AFTER_AVERAGES | CLAIMS


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A copy of the checkout that may be edited, with the small study run in it."""
    root = tmp_path_factory.mktemp("checkout")
    for name in ("src", "workflow", "config", "envs"):
        shutil.copytree(ROOT / name, root / name)
    shutil.copy(ROOT / "Snakefile", root)
    shutil.copy(ROOT / "src/radtorque/data/silicate.csv", root / "mine.csv")
    run_study(root, study_file(root), root=root)
    return root


def study_file(root, changes=None):
    return configure(root, SMALL, {"grains": {"material": "mine.csv"}}, changes or {})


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
    (scattered,) = folder.glob("scattering/*/*.nc")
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
    assert "two repellors are saddles" in page and "comparison.csv" in page


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({}, set()),
        (
            {
                "scattering": {"checkpoint_minutes": 9, "ddscat": {"etasca": 0.1}},
                "ensemble": {"grains": 9},
            },
            set(),
        ),
        ({"scattering": {"tolerance": 1e-4}}, AFTER_SCATTERING),
        ({"light": {"psi_deg": [60]}}, AFTER_AVERAGES),
        ({"physics": {"h2_torque": True}}, AFTER_AVERAGES | CLAIMS),
        ({"seed": 5}, {"evolve", "assemble_map", "plot"} | CLAIMS),
        ({"maps": {"cos_xi_seeds": 7}}, {"evolve", "assemble_map", "plot"}),
    ],
)
def test_a_changed_parameter_reruns_its_stage_and_what_follows(finished, changes, rules):
    assert planned(finished, study_file(finished, changes), root=finished).keys() == rules


@pytest.mark.parametrize(
    ("name", "rules", "plots"),
    [
        ("mine.csv", AFTER_SCATTERING, 10),
        ("src/radtorque/dipoles/fft.py", AFTER_SCATTERING, 10),
        ("src/radtorque/averaging/precession.py", AFTER_AVERAGES | CLAIMS, 10),
        ("src/radtorque/dynamics/integrator.py", {"evolve", "assemble_map", "plot"} | CLAIMS, 5),
        ("src/radtorque/dynamics/stationary.py", {"assemble_map", "plot"} | CLAIMS, 5),
        ("src/radtorque/figures/paper/fig14.py", {"plot"}, 1),
        ("src/radtorque/figures/radtorque.mplstyle", {"plot"}, 17),
        ("src/radtorque/cli/maps.py", set(), None),
    ],
)
def test_an_edited_file_reruns_its_stage_and_what_follows(finished, name, rules, plots):
    original = (finished / name).read_bytes()
    try:
        (finished / name).write_bytes(original + b"# edited\n")
        jobs = planned(finished, study_file(finished), root=finished)
    finally:
        (finished / name).write_bytes(original)
    assert (jobs.keys(), jobs.get("plot")) == (rules, plots)


def test_one_figure_plans_only_what_it_needs(tmp_path):
    chain = ("scatter", "average_spectrum", "tabulate_averages", "evolve", "assemble_map", "plot")
    assert planned(tmp_path, "results/paper/figures/fig14.pdf") == dict.fromkeys(chain, 1)
    assert planned(tmp_path, "results/paper/figures/fig02.png") == {
        "compute_rotation_curves": 1,
        "plot": 1,
    }


def test_one_seed_as_a_target_equals_that_seed_in_its_batch(finished):
    target = f"results/small/{CASE}/flips/J30_cos-0.5_minus_r0.nc"
    run_study(finished, study_file(finished), target, root=finished)
    alone, batch = (
        radtorque.load(finished / name)
        for name in (target, f"results/small/{CASE}/flips/batch0.nc")
    )
    xr.testing.assert_equal(alone, batch.isel(seed=[3]))


def test_a_damaged_input_is_named_in_the_log(finished):
    table, target = finished / f"results/small/{CASE}/averages.nc", f"{CASE}/flips/J2_cos0_plus_r0"
    shutil.copy2(table, finished / "kept.nc")
    try:
        table.write_bytes(table.read_bytes()[:5000])
        said = run_study(
            finished,
            study_file(finished),
            f"results/small/{target}.nc",
            root=finished,
            succeeds=False,
        )
    finally:
        shutil.copy2(finished / "kept.nc", table)
    for text in (said, (finished / f"results/small/logs/{target}.log").read_text()):
        assert "averages.nc is cut short or damaged" in text


def test_odd_names_stay_text_and_cores_change_nothing(tmp_path):
    name, folder = 'it\'s "a" $(touch oops) a..b; `touch oops`', tmp_path / "scratch space's"
    folder.mkdir()
    shutil.copy(ROOT / "src/radtorque/data/silicate.csv", tmp_path / "my {dust} 'table'.csv")
    changes = {
        "grains": {"material": "../my {dust} 'table'.csv"},
        "evolution": {"seeds_per_job": 12},
    }
    run_study(folder, configure(folder, ONE_MAP, changes, {"study": name}), "--cores=32")
    run_study(folder, configure(folder, ONE_MAP, changes), "--cores=1")
    same_numbers(folder / "results" / name, folder / "results/small")
    assert {path.name for path in folder.iterdir()} == {".snakemake", "results", "study.yaml"}
    assert not list(tmp_path.rglob("oops"))


def test_the_scheduler_wakes_only_for_jobs_unless_the_user_limits_their_rate(tmp_path):
    study = configure(tmp_path, SMALL, {"outputs": ["torques"], "grains": {"radii_um": [0.1, 0.2]}})
    arguments = [study, "--cores=1", "--verbose", "--forceall"]
    said = run_study(tmp_path, *arguments)
    assert 0 < said.count("Resources before job selection") <= said.count("Finished jobid") + 1
    assert "rate limit reached" in run_study(tmp_path, *arguments, "--max-jobs-per-timespan=1/3s")


def test_bare_snakemake_refuses_a_bad_key_before_any_job(tmp_path):
    command = [sys.executable, "-m", "snakemake", "--cores=32", f"--directory={tmp_path}"]
    said = run_command([*command, configure(tmp_path, {"light": {"psi": 3}})], False, cwd=ROOT)
    assert "light.psi is not a known key" in said
    assert not (tmp_path / "results").exists()
    assert "fig16.pdf" in run_command([*command, "-n"], cwd=ROOT)


def test_use_as_a_module(tmp_path):
    config = {**SMALL, "outputs": ["torques"]}
    (tmp_path / "Snakefile").write_text(
        f"module dust:\n    snakefile: {str(ROOT / 'workflow/Snakefile')!r}\n"
        f"    config: {config!r}\n"
        "use rule * from dust as dust_*\n"
        "rule mine:\n    default_target: True\n    input: rules.dust_all.input\n"
    )
    run_command([sys.executable, "-m", "snakemake", "--cores=2"], cwd=tmp_path)
    assert radtorque.load(tmp_path / "results/small/torques/shape1_a0.2/1.2um.nc")["dipoles"] == 832


def test_a_small_survey_shares_its_scattering(tmp_path):
    (tmp_path / "lamp.txt").write_text("0.9 1\n1.4 1\n")
    changes = {
        "outputs": ["survey"],
        "light": {"spectra": ["lamp.txt"], "psi_deg": [70]},
        "scattering": {"accuracy": 0.2, "spectrum_effort": 2},
        "environments": {"noisy": {"gas_noise": True}, "quiet": {}},
        "ensemble": {"grains": 20},
    }
    jobs = planned(tmp_path, configure(tmp_path, SMALL, changes))
    alone = planned(tmp_path, configure(tmp_path, SMALL, changes, {"outputs": ["torques"]}))
    assert jobs["scatter"] == alone["scatter"] > 1
    assert (jobs["average_spectrum"], jobs["evolve_ensemble"]) == (1, 2)
    run_study(tmp_path, configure(tmp_path, SMALL, changes))
    noisy, quiet = csv.DictReader(
        (tmp_path / "results/small/alignment.csv").read_text().splitlines()
    )
    assert float(quiet["J_alignment_error"]) < float(noisy["J_alignment_error"])
    assert "<alpha_Q> " in (tmp_path / "results/small/polaris.txt").read_text()
    assert len(list(tmp_path.glob("results/small/figures/*.png"))) == 4
