"""The writer and the parser always; DDSCAT itself where it is installed."""

import re
from pathlib import Path

import numpy as np
import pytest

import radtorque
from radtorque import RadtorqueError
from radtorque.io.ddscat import reading, running, writing
from radtorque.io.ddscat.importing import import_run
from radtorque.io.ddscat.runs import Ddscat
from radtorque.io.inputs.grains import load_grain
from radtorque.io.inputs.materials import load_material
from radtorque.io.inputs.shapes import load_shape
from radtorque.numerics import frames, harmonics
from radtorque.optics.torque_field import on_grid
from radtorque.optics.torque_file import to_field
from radtorque.scattering.dipoles.problem_size import ProblemSize
from studies import ONE_MAP, configure, run_study

SCA = Path(__file__).parent / "data" / "ddscat_orientation.sca"
GRAIN = load_grain("shape1", "silicate", 0.2)


def write_inputs(folder, settings, betas, resolution=4):
    folder.mkdir(exist_ok=True)
    for name, text in writing.input_files(GRAIN, 1.2, resolution, settings, betas).items():
        (folder / name).write_text(text)
    return list(folder.iterdir())


def made_up_run(folder, field, thetas, betas, cases=((1.2, 0.2),), phi=0.0, axes=None):
    """Files in DDSCAT's form that hold this field, times 1 + the case's number."""
    write_inputs(folder, Ddscat(), range(1))
    (folder / "ddscat.par").unlink()
    axes = field.inertia.axes if axes is None else axes
    wavelengths, radii = (sorted(set(column)) for column in zip(*cases, strict=True))
    for number, (wavelength, radius) in enumerate(cases):
        for k, (theta, beta) in enumerate((t, b) for t in thetas for b in betas):
            body = (
                field.inertia.axes
                @ axes.T
                @ frames.body_in_scattering(*np.radians([theta, beta, phi]))
            )
            values = (1 + number) * harmonics.synthesise(field.coefficients, body[:, 0])
            text = SCA.read_text()
            for name, value in {
                "WAVE": wavelength,
                "AEFF": radius,
                "THETA": theta,
                "BETA": beta,
                "PHI": phi,
            }.items():
                text = re.sub(rf"(?m)^( *{name} *=) *\S+", rf"\g<1>{value:8.3f}", text)
            for n in (1, 2):
                vector = " ".join(f"{x:8.5f}" for x in axes[n - 1])
                text = re.sub(rf"\(.*\)(?= = target axis A{n} in Target)", f"({vector} )", text)
            text = text.replace(
                "  1.680E-03  2.951E-02  7.216E-03",
                "".join(f"{x:11.3E}" for x in values[:3] @ body),
            )
            text = text.replace("4.2848E-01  9.9707E-02", f"{values[3]:.4E}  {values[4]:.4E}")
            (
                folder / f"w{wavelengths.index(wavelength):03}r{radii.index(radius):03}k{k:03}.sca"
            ).write_text(text)
    return folder


def even_in_cosine(count):
    return np.degrees(np.arccos(np.linspace(1, -1, count)))


def test_the_parser_reads_a_real_file():
    one = reading.read_orientation(SCA)
    assert (one.wavelength_um, one.radius_um, one.theta, one.beta, one.dipoles) == (
        1.2,
        0.2,
        90,
        90,
        832,
    )
    assert one.values.tolist() == [1.680e-3, 2.951e-2, 7.216e-3, 0.42848, 0.099707]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 = JTRQ", "0 = JTRQ", "has no torques.*DOTORQ"),
        ("0 = JPBC", "1 = JPBC", "periodic"),
        ("NAMBIENT=    1.0", "NAMBIENT=    1.3", "in a medium"),
        ("JO=2:", "JO=3:", "one polarisation"),
        ("      3   1000", "   1000   1000", "did not converge"),
        ("  7.216E-03", "***********", "line 49: a number is cut short or has overflowed"),
        (r"(?s)E-03\n +Mueller.*", "", "cut short"),
        (r"(?s)  Qsca\*g.*", "", "cut short"),
    ],
)
def test_the_parser_refuses_what_it_cannot_use(tmp_path, old, new, message):
    (tmp_path / "a.sca").write_text(re.sub(old, new, SCA.read_text()))
    with pytest.raises(RadtorqueError, match=message):
        reading.read_orientation(tmp_path / "a.sca")


def test_the_writer_states_the_grain_and_the_orientations(tmp_path):
    write_inputs(tmp_path, Ddscat(polarizability="GKDLDR", etasca=0.3), range(4, 8))
    lines = (tmp_path / "ddscat.par").read_text().splitlines()
    low, high, count = map(float, lines[lines.index("0 180 33") - 1].split())
    middles = low + (high - low) * (np.arange(count) + 0.5) / count
    np.testing.assert_allclose(middles, 11.25 * np.arange(4, 8))
    assert {"'DOTORQ'", "'GKDLDR'", "0.3"} <= set(lines)
    np.testing.assert_array_equal(
        load_shape(tmp_path / "shape.dat").lattice(1).sites, GRAIN.shape.lattice(4).sites
    )
    assert load_material(tmp_path / "material1.tab").index(1.2) == pytest.approx(
        GRAIN.indices(1.2)[0]
    )


@pytest.mark.parametrize("minutes", [1e-3, 1, 7, 1e5])
def test_the_jobs_cover_each_beta_once(minutes):
    jobs = Ddscat(minutes_per_job=minutes).jobs(ProblemSize.of(GRAIN, 1.2, 8, 1e-4))
    assert [beta for job in jobs for beta in job] == list(range(32))
    assert min(map(len, jobs)) >= max(1, max(map(len, jobs)) - 1)


@pytest.mark.parametrize(("phi", "axes"), [(0, None), (40, None), (0, np.eye(3))])
def test_an_import_recovers_the_field(tmp_path, paper_field, caplog, phi, axes):
    made_up_run(
        tmp_path, paper_field, even_in_cosine(19), 18 * np.arange(20) + 9, phi=phi, axes=axes
    )
    imported = to_field(import_run(tmp_path))
    np.testing.assert_allclose(
        on_grid(imported.coefficients), on_grid(paper_field.coefficients), atol=1e-4
    )
    assert ("not the grain's principal axes" in caplog.text) == (axes is not None)
    assert "too coarse" not in " ".join(imported.origin.caveats)


def test_several_wavelengths_and_radii_on_a_coarse_grid(tmp_path, paper_field):
    cases = [(1.0, 0.1), (1.0, 0.2), (2.0, 0.1), (2.0, 0.2)]
    torques = import_run(
        made_up_run(tmp_path, paper_field, even_in_cosine(3), [0, 120, 240], cases)
    )
    assert "too coarse" in torques.attrs["caveats"]
    assert torques["Q_gamma"].dims == ("radius", "wavelength", "cos_theta", "beta", "component")
    ratios = torques["Q_ext"] / torques["Q_ext"][0, 0]
    np.testing.assert_allclose(ratios[..., 1, 1], [[1, 3], [2, 4]], rtol=1e-4)
    radtorque.save(torques, tmp_path / "q.nc")
    assert to_field(radtorque.load(tmp_path / "q.nc"), 2.0, 0.1).radius_um == 0.1
    with pytest.raises(RadtorqueError, match=r"radius 0\.1, 0\.2 µm"):
        to_field(torques, 2.0)


def test_missing_orientations_are_named(tmp_path, paper_field):
    made_up_run(tmp_path, paper_field, even_in_cosine(3), [0, 120, 240])
    write_inputs(tmp_path, Ddscat(cos_theta_nodes=5), range(3))
    with pytest.raises(RadtorqueError, match=r"lacks 6 of its 15 orientations: w000r000k009.sca"):
        import_run(tmp_path)
    for name in ("ddscat.par", "w000r000k008.sca"):
        (tmp_path / name).unlink()
    with pytest.raises(RadtorqueError, match=r"lacks 1 of its 9 orientations: w000r000k008.sca"):
        import_run(tmp_path)


def test_a_fatal_error_with_exit_status_0_is_a_failure(tmp_path):
    program = tmp_path / "mock"
    program.write_text("#!/bin/sh\necho ' >>>>> FATAL ERROR IN PROCEDURE: REAPAR'\necho ' why'\n")
    program.chmod(0o755)
    with pytest.raises(RadtorqueError, match="REAPAR / why"):
        running.run(str(program), [], tmp_path / "output")


def test_a_real_run_imports():
    torques = import_run(SCA.parent / "ddscat" / "run")
    assert torques["Q_gamma"].sel(cos_theta=0, beta=90, method="nearest").values.tolist() == [
        [1.680e-3, 2.951e-2, 7.216e-3]
    ]
    ours = radtorque.compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    expected = ours["Q_gamma"].sel(
        cos_theta=torques["cos_theta"], beta=torques["beta"], method="nearest"
    )
    np.testing.assert_allclose(torques["Q_gamma"], expected, atol=4e-3)  # LATTDR's false torque
    np.testing.assert_allclose(torques["alpha"], ours["alpha"])


def test_ddscats_own_example_is_within_the_lattice_error(shared):
    """The bound is the scatter between lattices of its size; see docs/ddscat.md."""
    theirs = reading.read_orientation(
        shared / "samples" / "ddscat_example" / "w000r000k000.sca.sav"
    )
    shape = shared / "samples" / "shapes" / "BAM2.16.1.targ"
    field = to_field(
        radtorque.compute_torques(shape, "1.33+0.01j", 0.25198, wavelength_um=0.6, resolution=10)
    )
    body = field.inertia.axes @ np.array([*theirs.axes, np.cross(*theirs.axes)]).T
    ours = field.torque(body[:, 0]) @ body
    assert abs(ours - theirs.values[:3]).max() < 0.1 * np.linalg.norm(theirs.values[:3])


def test_the_workflow_with_ddscat_matches_the_built_in_solver(ddscat, tmp_path):
    own = {"executable": ddscat, "cos_theta_nodes": 17, "beta_nodes": 16, "minutes_per_job": 0.02}
    common = {"resolution": 3, "polarizability": "filtered_ddscat"}
    spin_maps = []
    for name, scattering in {
        "ours": common,
        "theirs": common | {"backend": "ddscat", "ddscat": own},
    }.items():
        run_study(tmp_path, configure(tmp_path, ONE_MAP, {"study": name, "scattering": scattering}))
        spin_maps.append(radtorque.load(next(tmp_path.glob(f"results/{name}/**/flips.nc"))))
    assert len(list(tmp_path.glob("results/theirs/**/orientations.nc"))) > 1
    np.testing.assert_allclose(spin_maps[1]["point_J"], spin_maps[0]["point_J"], rtol=0.02)


def test_a_ddscat_solve_that_does_not_converge(ddscat, tmp_path):
    settings = Ddscat(max_iterations=1, tolerance=1e-7, cos_theta_nodes=3)
    with pytest.raises(RadtorqueError, match=r"max_iterations|did not converge"):
        running.run(
            ddscat, write_inputs(tmp_path / "input", settings, range(1)), tmp_path / "output"
        )
