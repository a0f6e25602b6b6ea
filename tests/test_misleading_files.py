"""Files whose titles, remarks, labels or order could mislead a reader."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import radtorque
from radtorque import InputFile, RadtorqueError, cli
from radtorque.io.inputs.materials import load_material
from radtorque.io.inputs.shapes import load_shape
from radtorque.io.inputs.spectra import load_spectrum

FILES = Path(__file__).parent / "data" / "inputs"
STAR = np.loadtxt(FILES / "title_with_comma.txt")
GLASS = "0.2 1.74 0.09\n0.5 1.62 0.02\n1.0 1.58 0.03\n5.0 1.49 0.06\n"


def mean_of(wavelengths, flux):
    """The mean wavelength of rows joined by straight lines, by a fine sum."""
    fine = np.linspace(min(wavelengths), max(wavelengths), 400_001)
    order = np.argsort(wavelengths)
    return np.average(fine, weights=np.interp(fine, wavelengths[order], flux[order]))


def saved(folder, text, name="table.txt"):
    (folder / name).write_text(text)
    return folder / name


def test_a_title_with_a_comma():
    found = load_spectrum(FILES / "title_with_comma.txt").mean_wavelength
    assert found == pytest.approx(mean_of(*STAR.T), rel=1e-4) == pytest.approx(0.8381, rel=1e-3)


@pytest.mark.parametrize("rows", [STAR, STAR[4:]], ids=["peaked", "falling"])
@pytest.mark.parametrize(
    "title",
    [
        "Model spectrum, wavelengths in microns",
        "Stellar flux, wavelength in um",
        "Flux of the star; wavelength (um)",
        "Spectrum, lambda in micron",
        "Intensity versus wavelength",
        "Increasing wavelength",
    ],
)
def test_a_sentence_is_not_taken_for_headings(tmp_path, title, rows):
    np.savetxt(tmp_path / "star.txt", rows, header=title)
    found = load_spectrum(tmp_path / "star.txt").mean_wavelength
    assert found == pytest.approx(mean_of(*rows.T), rel=1e-4)


@pytest.mark.parametrize("rows", [STAR, STAR[4:]], ids=["peaked", "falling"])
@pytest.mark.parametrize("names", ["flux density,wavelength (um)", "flux,wavelength in um"])
def test_headings_may_still_put_the_wavelength_last(tmp_path, names, rows):
    np.savetxt(tmp_path / "star.csv", rows[:, ::-1], delimiter=",", header=names)
    found = load_spectrum(tmp_path / "star.csv").mean_wavelength
    assert found == pytest.approx(mean_of(*rows.T), rel=1e-4)


@pytest.mark.parametrize("lead", ["Optical constants", "Olivine:", "Table of"])
@pytest.mark.usefixtures("as_command")
def test_names_after_prose_change_the_order_only_if_the_rows_demand_it(tmp_path, lead):
    title = f"# {lead} n, k, wavelength in microns\n"
    path = saved(tmp_path, title + "0.3 1.46 0.33\n0.5 1.5 0.2\n1 1.6 0.1\n2 1.8 0.05\n")
    with pytest.raises(RadtorqueError, match=r"may be a title.*--material-columns"):
        load_material(path)
    stated = load_material(InputFile(path, columns="wavelength n k"))
    assert stated.index(0.3) == pytest.approx(1.46 + 0.33j)
    for rows in (GLASS, "1.74 0.09 0.2\n1.62 0.02 0.5\n1.68 0.03 1\n"):
        assert load_material(saved(tmp_path, title + rows)).index(0.5) == pytest.approx(
            1.62 + 0.02j
        )


@pytest.mark.usefixtures("as_command")
def test_a_title_that_is_parted_like_two_ordered_columns(tmp_path):
    path, rows = tmp_path / "star.csv", STAR[4:]
    np.savetxt(path, rows * [1e3, 1], delimiter=",", header="Stellar flux, wavelength in nm")
    with pytest.raises(RadtorqueError, match=r"may be a title.*--spectrum-columns"):
        load_spectrum(path)
    found = load_spectrum(InputFile(path, columns="wavelength flux")).mean_wavelength
    assert found == pytest.approx(mean_of(*rows.T), rel=1e-4)


@pytest.mark.usefixtures("as_command")
def test_a_spectrum_in_metres_or_centimetres(tmp_path):
    np.savetxt(tmp_path / "cm.txt", STAR * [1e-4, 1])
    for path, unit in ((FILES / "spectrum_in_metres.txt", "m"), (tmp_path / "cm.txt", "cm")):
        with pytest.raises(RadtorqueError, match=rf"metres.*--spectrum-unit {unit}\."):
            load_spectrum(path)
        found = load_spectrum(InputFile(path, unit=unit)).mean_wavelength
        assert found == pytest.approx(mean_of(*STAR.T), rel=1e-4)


def test_a_skipped_column_may_hold_anything(tmp_path):
    path = FILES / "labels_in_some_rows.tsv"
    rydbergs, nu_f_nu = np.loadtxt(path, usecols=(0, 1)).T
    wavelengths = 0.0911267 / rydbergs
    found = load_spectrum(InputFile(path, columns="energy flux - -")).mean_wavelength
    assert found == pytest.approx(mean_of(wavelengths, nu_f_nu / wavelengths), rel=1e-4)
    assert found == pytest.approx(1.016, rel=1e-3)
    for text, columns in (
        ('1,H I,1\n2,,1\n3,"a, b",1\n4,7,1\n', "wavelength - flux"),
        ("1 1 Ly a 3\n2 1\n3 1 0\n4 1 0\n", "wavelength flux -"),
    ):
        flat = load_spectrum(InputFile(saved(tmp_path, text), columns=columns))
        assert flat.mean_wavelength == pytest.approx(2.5)


def test_skirt_joins_its_rows_by_power_laws(tmp_path, caplog):
    """The rows lie on λ⁻², whose mean from 0.1 to 10 is ln(100) / 9.9."""
    found = load_spectrum(FILES / "skirt_two_rows.txt").mean_wavelength
    assert found == pytest.approx(np.log(100) / 9.9) and not caplog.text
    load_spectrum(saved(tmp_path, "wavelength_um F_lambda\n0.1 100\n10 0.01\n"))
    assert "power laws would give a mean wavelength of 0.4652" in caplog.text


@pytest.mark.parametrize(
    ("name", "columns", "wavelength", "index"),
    [
        ("mcfost_remarks.dat", None, 0.5, 1.62 + 0.02j),
        ("name_and_two_numbers.nk", None, 0.55, 2.65 + 0.04j),
        ("name_and_two_numbers.nk", "wavelength n k", 0.55, 2.65 + 0.04j),
        ("permittivity_unnamed.txt", "wavelength eps1 eps2", 0.6, (-8 + 1.6j) ** 0.5),
    ],
)
def test_materials_give_their_own_rows(name, columns, wavelength, index):
    material = load_material(InputFile(FILES / name, columns=columns))
    assert material.index(wavelength) == pytest.approx(index)


@pytest.mark.parametrize("settings", ["3.1 1400", "4 3.1"])
@pytest.mark.parametrize(
    "remark", ["Four wavelengths only", "n, k, wavelength", "Glass (amorphous), Jena, wavelength"]
)
def test_a_formats_own_columns_win_over_a_remark(tmp_path, remark, settings):
    path = saved(tmp_path, f"# {remark}\n{settings}\n{GLASS}", "glass.lnk")
    assert load_material(path).index(0.5) == pytest.approx(1.62 + 0.02j)


def test_a_damaged_first_row_is_still_refused(tmp_path):
    with pytest.raises(RadtorqueError, match="incomplete or holds a word"):
        load_material(saved(tmp_path, "n/a 1.8 0.1\n" + GLASS))


@pytest.mark.usefixtures("as_command")
def test_a_metals_permittivity_gets_the_right_advice():
    with pytest.raises(RadtorqueError, match='--material-columns "wavelength eps1 eps2"'):
        load_material(FILES / "permittivity_unnamed.txt")


def test_a_core_that_is_listed_first_is_kept():
    """Rayleigh's coated sphere (Bohren & Huffman 1983, eq. 5.36) has Q_ext = 3.18e-3."""
    core, mantle, share = (2 + 1j) ** 2, (1.3 + 0.01j) ** 2, 0.7**3
    above = (mantle - 1) * (core + 2 * mantle) + share * (core - mantle) * (1 + 2 * mantle)
    below = (mantle + 2) * (core + 2 * mantle) + share * (2 * mantle - 2) * (core - mantle)
    found = radtorque.compute_cross_sections(
        FILES / "core_listed_first.txt", [2 + 1j, 1.3 + 0.01j], 0.01, 10, "random", resolution=6
    )
    rayleigh = 4 * (2 * np.pi * 0.01 / 10) * (above / below).imag
    assert found["Q_ext"].mean().item() == pytest.approx(rayleigh, rel=0.05)


def test_a_material_that_other_spheres_cover_gets_a_warning(tmp_path, caplog):
    load_shape(saved(tmp_path, "x y z radius material\n0 0 0 1 1\n0 0 0 1 2\n"))
    assert "Material 1 fills almost none" in caplog.text


def show_material(*words):
    return CliRunner().invoke(cli.radtorque, ["material", *words], catch_exceptions=False).stdout


@pytest.mark.parametrize(
    "words",
    [
        "--material silicate --wavelength 1 2",
        "silicate --wavelength=1 2",
        "--wavelength 1 2 silicate",
    ],
)
def test_a_second_wavelength_is_not_taken_for_an_index(words):
    expected = show_material("silicate", "--wavelength", "1", "--wavelength", "2")
    assert show_material(*words.split()) == expected and "at 2 µm" in expected


def test_two_subjects_are_refused():
    with pytest.raises(RadtorqueError, match="Name one"):
        cli.inputs.material_command.main(["2", "--material", "silicate"], standalone_mode=False)
