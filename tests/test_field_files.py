"""Files in the layouts of other codes, and the commands that show what was read."""

import logging
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
from click.testing import CliRunner

from radtorque import InputFile, RadtorqueError
from radtorque.api.inputs import inspect_material, inspect_spectrum
from radtorque.cli import inputs, radtorque
from radtorque.io.inputs.grains import load_grain
from radtorque.io.inputs.materials import load_material
from radtorque.io.inputs.shapes import load_shape
from radtorque.io.inputs.spectra import load_spectrum

FILES = Path(__file__).parent / "data" / "inputs"
CHAIN, ICOSAHEDRON = (2.5866, 2.3811, 1.1835), (1.3524, 1.1215, 0.8246)


@pytest.mark.parametrize(
    ("name", "alpha"),
    [
        ("draine_diameters.targ", CHAIN),
        ("diameter_column.targ", CHAIN),
        ("radius_first.pos", CHAIN),
        ("radius_first_centred.pos", CHAIN),
        ("icosahedron_ascii.ply", ICOSAHEDRON),
        ("icosahedron_binary.ply", ICOSAHEDRON),
        ("icosahedron.off", ICOSAHEDRON),
    ],
)
def test_shapes_whatever_they_are_called(tmp_path, name, alpha):
    (tmp_path / "shape.dat").write_bytes((FILES / name).read_bytes())
    for path in (FILES / name, tmp_path / "shape.dat"):
        assert load_shape(path).inertia.alpha == pytest.approx(alpha, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "wavelength", "index", "warning"),
    [
        ("two_line_units_cm.nk", 0.5, 1.65 + 0.01j, ""),
        ("polaris.nk", 1, 1.70 + 0.03j, ""),
        ("radmc.lnk", 0.5, 1.65 + 0.01j, ""),
        ("misspelt_lambda.dat", 0.5, 1.65 + 0.01j, ""),
        ("mcfost.dat", 0.5, 1.65 + 0.01j, ""),
        ("mcfost_density_3.5.dat", 0.5, 1.65 + 0.01j, ""),
        ("refractiveindex.yml", 0.5, 1.65 + 0.01j, ""),
        ("refractiveindex_export.csv", 0.5, 1.65 + 0.01j, ""),
        ("ddscat_row_remark.tab", 0.5, 1.65 + 0.01j, "line 5: the text after the numbers"),
        ("text_column.csv", 0.5, 1.65 + 0.01j, "line 2: the text after the numbers"),
        ("count_one_short.lnk", 0.5, 1.65 + 0.01j, "2 rows are announced, but 3 follow"),
        ("rounded_repeat.lnk", 0.2, 1.70 + 0.03j, "line 4: this wavelength appears twice"),
    ],
)
def test_materials(caplog, name, wavelength, index, warning):
    assert load_material(FILES / name).index(wavelength) == pytest.approx(index)
    assert warning in caplog.text if warning else not caplog.text


def test_an_index_as_adda_gives_it():
    assert load_material("2 0.5").index(1) == 2 + 0.5j


@pytest.mark.parametrize(
    "name",
    [
        "lambda_J_lambda.dat",
        "skirt_neutral.txt",
        "photons.txt",
        "skirt_angstrom.txt",
        "skirt_per_hz.txt",
        "dustem_isrf.dat",
        "skirt_nm.txt",
        "spectrum_remark_after_names.txt",
        "polaris_isrf.dat",
    ],
)
def test_spectra(caplog, name):
    assert load_spectrum(FILES / name).mean_wavelength == pytest.approx(1.1)
    assert not caplog.text


@pytest.mark.parametrize(
    ("load", "name", "message"),
    [
        (load_shape, "adda_noncubic.geom", "line 3: a non-cubic lattice"),
        (load_shape, "bad_first_sphere.csv", "line 2: 'nan'"),
        (load_shape, "centres_only.pos", 'radius is missing.*--shape-columns "x y z radius=1"'),
        (load_material, "cm_no_header.lnk", "X-rays.*--material-unit"),
        (load_material, "polaris_count_commented.nk", "X-rays.*--material-unit"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_refusals(load, name, message):
    with pytest.raises(RadtorqueError, match=message):
        load(FILES / name)


def test_the_cures_work():
    centres = load_shape(InputFile(FILES / "centres_only.pos", columns="x y z radius=1"))
    assert centres.inertia.alpha == pytest.approx(CHAIN, abs=1e-4)
    in_cm = load_material({"file": FILES / "cm_no_header.lnk", "unit": "cm"})
    in_m = load_material(InputFile(FILES / "polaris_count_commented.nk", unit="m"))
    assert [in_cm.index(0.5), in_m.index(1)] == pytest.approx([1.70 + 0.03j] * 2)


@pytest.mark.parametrize(
    ("name", "mean", "statements"),
    [
        ("unnamed_angstrom.txt", "11000", {"unit": "angstrom"}),
        ("unnamed_fnu.txt", "1.4981", {"quantity": "F_nu"}),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_a_guess_is_announced_and_can_be_overruled(caplog, name, mean, statements):
    load_spectrum(FILES / name)
    for words in (f"mean wavelength {mean} µm", "wavelengths in µm", "F_lambda", "--spectrum-unit"):
        assert words in caplog.text
    found = load_spectrum(InputFile(FILES / name, **statements))
    assert found.mean_wavelength == pytest.approx(1.1)


def test_each_file_gets_one_line(caplog):
    caplog.set_level(logging.INFO, "radtorque")
    load_grain(FILES / "radius_first.pos", FILES / "polaris.nk", 0.1, [1.0])
    shape, material = caplog.messages
    assert "4 spheres of radius 0.1" in shape
    assert "POLARIS" in material and "0.1 to 2e+05 µm; m = 1.7 + 0.03i at 1 µm" in material


def run(*words, command=radtorque):
    return CliRunner().invoke(command, [*map(str, words)], catch_exceptions=False).stdout


def test_the_commands_show_and_plot(tmp_path):
    figure = tmp_path / "figure.png"
    shown = run("material", FILES / "cm_no_header.lnk", "--material-unit", "cm", "-o", figure)
    assert "0.1 to 1e+05 µm" in shown and "m = 1.7 + 0.03i at 0.5 µm" in shown
    assert figure.read_bytes().startswith(b"\x89PNG")
    assert "m = 2 + 0.5i at 3 µm" in run("material", "--material", "2 0.5", "--wavelength", 3)
    figure.unlink()
    shown = run("spectrum", FILES / "unnamed_fnu.txt", "--spectrum-quantity", "F_nu", "-o", figure)
    assert "mean wavelength = 1.1 µm" in shown
    assert figure.read_bytes().startswith(b"\x89PNG")
    shown = run("shape", FILES / "centres_only.pos", "--shape-columns", "x y z radius=1")
    assert "alpha = 2.5866 2.3811 1.1835" in shown
    with pytest.raises(RadtorqueError, match="--spectrum-unit describes a file"):
        run("spectrum", "isrf", "--spectrum-unit", "nm")


def test_inspecting_from_python():
    assert inspect_spectrum(FILES / "photons.txt")["u_lambda"] == pytest.approx(1 / 1.8)
    np.testing.assert_allclose(inspect_material(FILES / "radmc.lnk")["index"][1], 1.65 + 0.01j)


def test_each_statement_goes_to_its_own_material():
    received = []
    command = click.command("keep")(
        inputs.material_options()(lambda material: received.extend(material))
    )
    one, other = str(FILES / "radmc.lnk"), str(FILES / "cm_no_header.lnk")
    words = ["--material", one, "--material", "silicate", "--material", other]
    run(*words, "--material-unit", "auto", "--material-unit", "cm", command=command)
    assert received == [InputFile(one), "silicate", InputFile(other, unit="cm")]
    with pytest.raises(RadtorqueError, match=r"given 1 time\(s\), for 2 file"):
        run(*words, "--material-unit", "cm", command=command)


def test_tables_are_read_without_the_slow_libraries():
    script = (
        "import sys; from radtorque.io.inputs.grains import load_grain;"
        f"load_grain('{FILES}/radius_first.pos', '{FILES}/radmc.lnk', 0.1);"
        "print({'trimesh', 'yaml', 'matplotlib'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
