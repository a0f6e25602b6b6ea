"""The torques' error in an alignment, its way into later results, and refinement from a grain.

The expected values come from the exact torques of a cluster of spheres, which
benchmarks/exact/README.md describes, or from solving again with shifted torques.
"""

import csv
import re
from dataclasses import asdict, replace

import numpy as np
import pytest
import threadpoolctl
import xarray as xr

import radtorque
from radtorque import Environment, Grain, Physics, RadtorqueError, compute_alignment
from radtorque.dynamics.alignment import perturbation
from radtorque.dynamics.alignment.measures import MEASURES
from radtorque.optics import torque_errors, torque_file
from radtorque.polarisation import tables
from radtorque.results.estimate import Estimate
from radtorque.results.origin import caveats_of
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import AlignmentSettings, Averaging, Ensemble
from radtorque.settings.solving import Solver
from radtorque.stages import alignment, maps, refined_alignment
from radtorque.studies.survey import cases
from studies import ROOT, configure, run_study
from test_fronts import command

EXACT = ROOT / "benchmarks/exact/starlight"
CLUMP = EXACT / "clump.targ", "silicate", 0.09
DENSE = Environment(gas_density_cm3=150, gas_temperature_k=50)
IN_DENSE = Conditions(DENSE, Physics.with_noise())
R = "rayleigh_reduction"
PARTS = "_solver_error", "_torque_error", "_Q_iso_error"
SIZES = {"exponent": -3.5, "smallest_um": 0.085, "largest_um": 0.095, "volume_cm3_per_H": 4e-27}


def exact_reduction(psi_deg):
    """The clump's R in the dense gas after 10 Myr."""
    rows = csv.reader((EXACT / "alignment.csv").read_text().splitlines())
    return next(float(row[3]) for row in rows if row[:3] == ["clump", "dense", str(psi_deg)])


def align(torques, psi_deg=30, accuracy=0.01):
    return compute_alignment(torques, psi_deg, 1e7, environment=DENSE, accuracy=accuracy)


def without_parts(result):
    """An alignment as release 1.1.0 wrote it."""
    return result.drop_vars([name for name in result if name.endswith(PARTS)])


def only_caveat(result):
    (caveat,) = caveats_of(result)
    return caveat


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@pytest.fixture(scope="module")
def torques(store):
    return Grain(*CLUMP).solve(spectrum="isrf", accuracy=0.05, store=store).torques()


@pytest.fixture(scope="module")
def aligned(torques):
    return align(torques, [0, 30, 60, 150])


@pytest.fixture(scope="module")
def mean(torques):
    return align(torques, None, 0.02)


@pytest.fixture(scope="module")
def matrices():
    return Grain(*CLUMP).solve(10, resolution=4)


def test_the_exact_reduction_is_within_the_whole_error_and_not_the_solvers(aligned):
    ours = aligned.sel(psi=[0, 30, 60], time=1e7)
    missed = abs(ours[R] - [exact_reduction(psi) for psi in (0, 30, 60)])
    assert (missed < 1.5 * ours[f"{R}_error"]).all() and (ours[f"{R}_error"] < 5 * missed).all()
    assert (missed > 3 * ours[f"{R}_solver_error"]).all() and not caveats_of(aligned)


def test_the_parts_add_as_squares(mean):
    for name in (f"{when}{one}" for when in ("", "steady_", "mean_") for one in MEASURES):
        parts = np.hypot(mean[f"{name}_solver_error"], mean[f"{name}_torque_error"])
        np.testing.assert_allclose(mean[f"{name}_error"], parts)
    late = mean[f"history_{R}_error"].isel(history_time=-1)
    np.testing.assert_allclose(late, mean[f"steady_{R}_error"], rtol=0.01)


def test_each_part_is_the_change_with_shifted_torques(torques, aligned):
    field, ours = torque_file.to_field(torques), aligned.sel(psi=30)

    def half_the_largest_change(*shifts):
        fields = (replace(field, estimate=Estimate(field.coefficients + 2 * one)) for one in shifts)
        solved = [align(torque_file.from_fields([one]))[R].item() for one in fields]
        return abs(np.array(solved) - ours[R].item()).max() / 2

    iso = np.zeros_like(field.coefficients)
    iso[0, 0] = torques["Q_iso_error"].sel(axis="a1").item() * np.sqrt(4 * np.pi)
    rest = (iso == 0) * [1, 1, 1, 0, 0]
    lattice, quadrature = (rest * field.estimate.terms[one] for one in ("lattice", "quadrature"))
    from_iso = half_the_largest_change(iso, -iso)
    from_rest = half_the_largest_change(quadrature + lattice, quadrature - lattice)
    # The package takes these changes on its coarsest grid, and here they are extrapolated.
    assert ours[f"{R}_Q_iso_error"].item() == pytest.approx(from_iso, rel=0.1)
    assert ours[f"{R}_torque_error"].item() == pytest.approx(np.hypot(from_iso, from_rest), rel=0.1)


def test_q_isos_errors_do_not_cancel_between_wavelengths():
    def error(*at_nodes, shared=()):
        nodes, shared = np.array(at_nodes, float)[:, None], np.array(shared, float)[:, None]
        return torque_errors.Parts(*[None] * 4, nodes, shared, nodes[:0]).iso_error.item()

    assert error(3, -4) == 5
    assert error(*[1] * 36) == 12  # a third of the signed sum, where that is more than the noise
    assert error(3, -4, shared=(6, 6)) == 13


def test_reversing_the_light_keeps_the_error(aligned):
    errors = aligned[f"{R}_torque_error"]
    assert errors.sel(psi=150).item() == pytest.approx(errors.sel(psi=30).item(), rel=1e-3)


def test_no_light_and_a_symmetric_grain_leave_no_error_from_q_iso(torques):
    dark = compute_alignment(torques, 30, environment=Environment(light_intensity=0), accuracy=0.05)
    assert dark[f"{R}_torque_error"].max() < 1e-9
    spheroid = Grain("spheroid-2", "silicate", 0.04).alignment("isrf", 30, 1e7)
    assert spheroid[f"{R}_Q_iso_error"].max() < 1e-5 and not caveats_of(spheroid)


@pytest.mark.parametrize("psi_deg", [None, 0])
@pytest.mark.parametrize("time_yr", [None, 1e7])
def test_cross_sections_gain_the_error(mean, matrices, psi_deg, time_yr):
    """A grain far smaller than the wavelength polarises in proportion to R."""
    with_error, without = (
        matrices.cross_sections(one, psi_deg=psi_deg, time_yr=time_yr).sel(theta=90)
        for one in (mean, without_parts(mean))
    )
    name = "mean_" * (psi_deg is None) + "steady_" * (time_yr is None) + f"{R}_torque_error"
    expected = mean.sel(psi=0)[name].item()
    gained = with_error - without
    assert gained[f"{R}_error"].item() == pytest.approx(expected, rel=0.05)
    share = gained["Q_pol_error"] / with_error["Q_pol"]
    assert share.item() == pytest.approx(expected / with_error[R].item(), rel=0.1)


def test_sizes_add_their_errors_in_full(mean, store, tmp_path):
    """Three sizes with one alignment have its error, and not 1/√3 of that."""
    population = radtorque.Population(*CLUMP[:2], SIZES)
    options = {"time_yr": 1e7, "accuracy": 0.3, "store": store}
    new, old = (
        [one.assign_attrs(radius_um=radius) for radius in (0.085, 0.09, 0.095)]
        for one in (mean, without_parts(mean))
    )
    dust, old_dust = (population.polarisation(100, one, **options) for one in (new, old))
    expected = mean[f"mean_{R}_torque_error"].item()
    gained = dust["mass_weighted_R_error"] - old_dust["mass_weighted_R_error"]
    assert gained.item() == pytest.approx(expected, rel=0.05)
    row, old_row = (dict(zip(*tables.spectrum(one), strict=True)) for one in (dust, old_dust))
    share = (row["p_error"] - old_row["p_error"]) / row["p_cm2_per_H"]
    assert share == pytest.approx(expected / dust["mass_weighted_R"].item(), rel=0.1)
    assert "release 1.1.0" in old_row["caveats"] and "release 1.1.0" not in row["caveats"]

    population.export_polaris(path := tmp_path / "dust.dat", [100, 120], new, **options)
    assert f"+- {dust['mass_weighted_R_error'].item():.3f}." in path.read_text()


def test_torques_with_no_estimate_or_an_older_one_give_a_caveat(torques, matrices):
    unknown = align(torques.drop_vars("lattice_error"), accuracy=0.1)
    assert "no estimate" in only_caveat(unknown) and unknown[f"{R}_torque_error"].isnull().all()
    np.testing.assert_array_equal(unknown[f"{R}_error"], unknown[f"{R}_solver_error"])
    assert "no estimate" in only_caveat(matrices.cross_sections(unknown, time_yr=1e7))
    older = align(torques.drop_vars("quadrature_error"), accuracy=0.1)
    assert "release 1.1.0 or earlier" in only_caveat(older)


def test_an_older_alignment_among_new_ones_gives_a_caveat(mean, aligned, matrices):
    sizes = radtorque.compare_sizes([mean, without_parts(mean).assign_attrs(radius_um=0.1)])
    assert only_caveat(sizes).startswith("a = 0.1 µm: This alignment is from release 1.1.0")
    assert "could not be computed" not in sizes.attrs["caveats"]
    parts = [aligned.sel(psi=[0]), without_parts(aligned.sel(psi=[30]))]
    joined = xr.concat(parts, "psi", data_vars="minimal", compat="equals")
    sections = matrices.cross_sections(joined, psi_deg=30, time_yr=1e7)
    assert "release 1.1.0" in only_caveat(sections) and sections[f"{R}_error"] > 0


def test_interpolated_torques_keep_their_error(torques, aligned):
    grain = maps.tumbling_grain(torques, Averaging(interpolation="linear"))
    result = alignment.align(grain, IN_DENSE, AlignmentSettings(0.01, (1e7,)), [30], False)
    name = f"{R}_torque_error"
    assert result[name].item() == pytest.approx(aligned[name].sel(psi=30).item(), rel=0.1)


def test_a_trial_that_fails_leaves_the_result_and_a_caveat(torques, aligned, monkeypatch):
    evolve, blas_threads = perturbation.evolve, set()

    def failing(motion, *rest):
        pools = threadpoolctl.threadpool_info()
        blas_threads.update(one["num_threads"] for one in pools if one["user_api"] == "blas")
        if motion.psi_deg == 60:
            raise RadtorqueError("The alignment solver lost its precision.")
        return evolve(motion, *rest)

    monkeypatch.setattr(perturbation, "evolve", failing)
    with threadpoolctl.threadpool_limits(2, "blas"):
        result = align(torques, [30, 60])
    assert "too small at ψ = 60°" in only_caveat(result) and blas_threads <= {1}
    xr.testing.assert_equal(result[R], aligned[R].sel(psi=[30, 60]))
    xr.testing.assert_equal(*(one[f"{R}_error"].sel(psi=30) for one in (result, aligned)))
    assert all(result[name].notnull().all() for name in (f"{R}_error", "moments_torque_error"))


def test_a_map_says_when_an_attractor_is_in_doubt(torques):
    """At ψ = 60° the clump is near to having a second attractor at high J, and at 45° it is not."""

    def in_doubt(given, psi_deg):
        options = {"starts": [(20, 0.5, 1)], "duration_drag_times": 0.1}
        return "may or may not" in radtorque.compute_map(given, psi_deg, **options).caveats

    names = [name for name in torques if name.endswith("_error")]
    finer = torques.assign({name: torques[name] / 100 for name in names})
    assert in_doubt(torques, 60) and not in_doubt(torques, 45) and not in_doubt(finer, 60)


def test_the_survey_has_the_whole_error_or_says_that_it_has_not(torques):
    environments = {"dense": IN_DENSE, "quiet": Conditions(Environment(), Physics())}
    settings = AlignmentSettings(0.02), Ensemble(4, 20), Averaging(65, 65)
    plan = cases.SurveyPlan(environments, [60], *settings, seed=0)
    part = cases.survey_shape("clump", [("isrf", torques)], plan)
    solved, sampled = (part.isel(case=row, size=row) for row in (0, 1))
    expected = align(torques, None, 0.02)[f"mean_steady_{R}_error"].item()
    assert solved[f"size_steady_{R}_error"].item() == pytest.approx(expected, rel=0.1)
    assert "leave out the torques'" in sampled["caveats"].item() and not solved["caveats"].item()
    assert "may or may not" in sampled["map_caveats"].item()


def test_refinement_reaches_the_accuracy_or_says_what_stopped_it(aligned, store, monkeypatch):
    monkeypatch.setattr(refined_alignment, "_FIRST_ACCURACY", (0.05, 0.05))  # as in `torques`
    options = {"environment": DENSE, "accuracy": 0.035, "store": store}
    stopped, reached = (
        Grain(*CLUMP).alignment("isrf", 30, 1e7, refinement_minutes=minutes, **options)
        for minutes in (0, 2)
    )
    error = stopped[f"steady_{R}_error"].item()
    assert re.search(f"up to {error:.2g}, .* overrun refinement_minutes", only_caveat(stopped))
    assert stopped[R].item() == pytest.approx(aligned[R].sel(psi=30).item(), abs=0.003)
    assert reached[f"steady_{R}_error"] <= 0.035 < error and not caveats_of(reached)
    assert abs(reached[R].item() - exact_reduction(30)) < 0.035


def test_python_the_command_and_a_study_stop_alike(store, tmp_path):
    expected = Grain(*CLUMP).alignment(
        "isrf",
        30,
        1e7,
        environment=Environment(gas_density_cm3=100),
        accuracy=0.03,
        refinement_minutes=0,
        store=store,
    )
    assert "overrun refinement_minutes" in only_caveat(expected)

    words = "--material silicate --radius 0.09 --spectrum isrf --psi 30 --time-yr 1e7"
    words += " --gas-density-cm3 100 --accuracy 0.03 --refinement-minutes 0"
    output = tmp_path / "alignment.nc"
    said = command("alignment", "--shape", CLUMP[0], *words.split(), "--store", store, "-o", output)
    xr.testing.assert_equal(from_command := radtorque.load(output), expected)
    assert "overrun --refinement-minutes" in only_caveat(from_command)
    assert f"torques {expected[f'steady_{R}_torque_error'].item():.4f}" in said

    study = {
        "study": "refined",
        "outputs": ["alignment"],
        "grains": {"shapes": [str(CLUMP[0])], "material": "silicate", "radii_um": [0.09]},
        "light": {"spectra": ["isrf"], "psi_deg": [30]},
        "scattering": {"resolution": None, "tolerance": Solver.tolerance, "store": str(store)},
        "environment": {"gas_density_cm3": 100},
        "physics": asdict(Physics.with_noise()),
        "alignment": {"accuracy": 0.03, "time_yr": [1e7], "refinement_minutes": 0},
    }
    path = "results/refined/alignment/clump_a0.09/isrf/default.nc"
    assert "overrun refinement_minutes" in run_study(tmp_path, path, configure(tmp_path, study))
    from_study = radtorque.load(tmp_path / path).sel(psi=30)
    for name in (R, f"{R}_error"):
        assert from_study[name].item() == pytest.approx(expected[name].item(), rel=1e-9)
