import numpy as np
import pytest

from radtorque import InputFile, RadtorqueError
from radtorque.io.inputs.materials import load_material
from resaving import RESAVED

WAVELENGTHS, INDICES = np.array([0.5, 1.0, 2.0]), np.array([1.7 + 0.04j, 1.6 + 0.01j, 1.5 + 0.09j])
EPS, ENERGY = INDICES**2, 1.23984198 / WAVELENGTHS


def rows(*columns):
    return "".join(
        " ".join(f"{value:.7E}" for value in row) + "\n" for row in zip(*columns, strict=True)
    )


PLAIN = rows(WAVELENGTHS, INDICES.real, INDICES.imag)
N_K = (INDICES.real, INDICES.imag)
LESS_ONE = (EPS.real - 1, EPS.imag, INDICES.real - 1, INDICES.imag)
ENTRY = "DATA:\n  - type: "
FORMS = {
    "plain": PLAIN,
    "falling": rows(WAVELENGTHS[::-1], INDICES.real[::-1], INDICES.imag[::-1]),
    "named": "# k, wavelength (nm), n\n" + rows(INDICES.imag, 1e3 * WAVELENGTHS, INDICES.real),
    "bare_unit": "nm n k\n" + rows(1e3 * WAVELENGTHS, INDICES.real, INDICES.imag),
    "bare_metres": "m n k\n" + rows(1e-6 * WAVELENGTHS, *N_K),
    "sentences": "# Wavelength range: 0.2 to 2 microns\n# resolution 1 cm-1\n" + PLAIN,
    "e1_e2": "wavelength e1 e2\n" + rows(WAVELENGTHS, EPS.real, EPS.imag),
    "remark": "# grains of 10 nm, at wavelengths from 500 nm\n" + PLAIN,
    "lnk": "# a mineral\n3 2.5\n" + PLAIN,
    "ddscat": "a mineral\n1 3 2 0 0 = columns\nwave b a\n"
    + rows(WAVELENGTHS, INDICES.imag, INDICES.real),
    "ddscat_eps": "a mineral\n1 0 0 2 3\nnames\n" + rows(WAVELENGTHS, EPS.real, EPS.imag),
    "ddscat_ev": "a mineral\n-1 0 0 -2 3 = columns\nnames\n" + rows(ENERGY, *LESS_ONE[:2]),
    "draine_eps": "ICOMP=1: a mineral\n 1.0E-01 = radius(micron)\n  3 = wavelengths\n"
    "w(micron) Re(eps-1) Im(eps) Re(m-1) Im(m)\n" + rows(WAVELENGTHS, *LESS_ONE),
    "draine_eps_2": "a mineral\nwave(um) eps_1-1 eps_2 Re(n)-1 Im(n)\n"
    + rows(WAVELENGTHS, *LESS_ONE),
    "draine_index": "9 =ICOMP: a mineral\nE(eV) Re(n)-1 Im(n) Re(eps)-1 Im(eps)\n"
    + rows(ENERGY, *LESS_ONE[2:], *LESS_ONE[:2]),
    "ddscat_nm": "a mineral\n1 2 3 0 0\nwave(nm) Re(n) Im(n)\n" + rows(1e3 * WAVELENGTHS, *N_K),
    "polaris": "#name\nice 2\n#counts\n3 1 1 900 150 0 0\n" + rows(1e-6 * WAVELENGTHS, *N_K),
    "mcfost": "# ice\n0.92 150.0\n\n" + PLAIN,
    "aria": "#SUBSTANCE=ice\n#FORMAT=WAVN N DN K\n"
    + rows(1e4 / WAVELENGTHS, N_K[0], ENERGY, N_K[1]),
    "jena": "Column 1: wavelength in nm\nColumn 2: k\nColumn 3: n\n*****\n"
    + rows(1e3 * WAVELENGTHS, *N_K[::-1]),
    "unit_in_prose": "# wavelengths in nm\nwavelength n k\n" + rows(1e3 * WAVELENGTHS, *N_K),
    "unit_below": "wavelength n k\n(mm)\n" + rows(1e-3 * WAVELENGTHS, *N_K),
    "frequency": "freq(THz) n k\n" + rows(299.792458 / WAVELENGTHS, *N_K),
    "wavenumber": "# we list wavenumber [cm^-1], k and n here\n"
    + rows(1e4 / WAVELENGTHS, *N_K[::-1]),
    "quoted": '"Wavelength, nm","n","k"\n' + rows(1e3 * WAVELENGTHS, *N_K),
    "words": "Waveleng (mic)\tImag Index\tReal Index\n" + rows(WAVELENGTHS, *N_K[::-1]),
    "two_axes": "wavenumber wavelength(um) n k\n" + rows(1e4 / WAVELENGTHS, WAVELENGTHS, *N_K),
    "pandas": ",wavelength_um,n,k\n" + rows([0, 1, 2], WAVELENGTHS, *N_K),
    "title": "# Optical constants n and k of a mineral, as a function of wavelength\n" + PLAIN,
    "n_apart_from_k": "wl n\n" + rows(WAVELENGTHS, N_K[0]) + "wl k\n" + rows(WAVELENGTHS, N_K[1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_however_it_was_saved(tmp_path, form):
    for name, resave in {"clean": str.encode, **RESAVED}.items():
        (tmp_path / name).write_bytes(resave(FORMS[form]))
        material = load_material(tmp_path / name)
        assert [material.index(w) for w in (0.5000001, 1, 1.999999)] == pytest.approx(
            INDICES, abs=1e-5
        ), name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("words only\n", "no rows of numbers"),
        (PLAIN + "3.0 1.4\n", "line 4: 2 numbers"),
        (PLAIN[:-5], "line 3: the file ends at"),
        ("4 2.5\n" + PLAIN, "line 1: 4 rows are announced, but 3"),
        ("0.4 1.7 n/a\n" + PLAIN, "line 1: this row is incomplete"),
        (PLAIN + "3 1.4 abc\n", "line 4: 'abc' is not a number"),
        (PLAIN + "3 1.4 -0.1\n", "line 4: k is negative"),
        (PLAIN + "1 1.4 0.1\n", "line 4: this wavelength appears twice"),
        (rows(WAVELENGTHS, *LESS_ONE), "line 1: it is not clear which"),
        ("t\n1 4 5 0 0 = columns\nnames\n" + PLAIN, "line 2: these column numbers"),
        ("wavelength n alpha\n" + PLAIN, "line 1: it is not clear which"),
        ("wn n k\n" + PLAIN, "line 1: the wavenumber has no unit.*--material-unit cm-1"),
        ("# wavenumbers\n" + PLAIN, "the wavenumber has no unit"),
        ("foo n k\n" + PLAIN, "line 1: it is not clear which.*--material-columns"),
        ("wavelength n k(1/cm)\n" + PLAIN, "line 1: it is not clear which"),
        ("wavelength n k eps1 eps2\n" + PLAIN, "line 1: 5 columns are named, but the rows have 3"),
        ("wl n_o k_o n_e k_e\n" + rows(WAVELENGTHS, *N_K, *N_K), "line 1: it is not clear which"),
        ("# energy in eV\nwavelength n k\n" + PLAIN, "line 1: the header mentions eV"),
        ("# the real and imaginary epsilon\n" + PLAIN, "line 1: it is not clear from this line"),
        ("wl,n\n0.5,1.7\n1,1.6\n2,1.5\n", 'line 1: no column holds k.*"wavelength n k=0"'),
        (PLAIN + "3 1.4 1.0 e-2\n", "line 4: 'e-2' is not a number"),
        ("0.4 1.7\n" + PLAIN, "line 1: this row is incomplete"),
        ("1 1.7\n" + PLAIN, "line 1: 1 rows are announced"),
        ("0.4 1.7 0.1 0.2\n" + PLAIN, "line 1: this row is incomplete"),
        ("t\n4 = number of wavelengths\nw n k\n" + PLAIN, "line 2: 4 rows are announced"),
        ("0.1 1.7 0.03\n10 1.3 0.9\n1000 0.999 1e-4\n", "far infrared.*--material-unit eV"),
        (ENTRY + "tabulated n2\n    data: |\n      1 1e-20\n", "line 2: 'tabulated n2' is not"),
        (ENTRY + "tabulated k\n    data: |\n      1 0.1\n", "gives no n"),
        (ENTRY + "tabulated nk\n    data: |\n      1 2 3\n      2 x 3\n", "line 5: 'x' is not"),
        (ENTRY + "formula 1\n", "lacks 'wavelength_range'"),
        ("0,5;1,7;0,1\n1.000;1,6;0,1\n", "line 2: points and commas"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "m.txt").write_text(text)
    with pytest.raises(RadtorqueError, match=f"m.txt.*{message}"):
        load_material(tmp_path / "m.txt")


def load(folder, text, name="m.txt", **statements):
    (folder / name).write_text(text)
    return load_material(InputFile(folder / name, **statements))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN + "3 1.4 -1e-4\n", "line 4: k is slightly negative"),
        (PLAIN + "0.7 1.4 0.1\n", "line 4: this row is out of order"),
        (PLAIN + "Source: our own laboratory, last year\n", "line 4: the text from here on"),
        ("wavelength n k\n0.4 - -\n" + PLAIN, "line 2: this line is taken for a remark"),
        ("wavelength n k\n- - 0.1\n" + PLAIN, "line 2: this line is taken for a remark"),
        ("wavelength n k\nn/a n/a n/a\n" + PLAIN, "line 2: this line is taken for a remark"),
        ("# dielectric function\n" + PLAIN, "line 1: the columns are read as n and k"),
        ("foo bar baz\n" + PLAIN, "line 1 ('foo bar baz') is not understood"),
        ("wavelength_um n k\n1e-4 1.5 0.1\n" + PLAIN, "which no solid has in X-rays"),
        ("# A (1/cm) n k\n3 3.3\n" + PLAIN, "'A (1/cm)' is not understood"),
    ],
)
def test_a_blemish_gets_a_warning(tmp_path, caplog, text, warning):
    assert load(tmp_path, text, "m.lnk").index(1) == pytest.approx(INDICES[1])
    assert warning in caplog.text


def test_what_the_user_states_comes_first(tmp_path):
    text = "wavelength(nm) a b c\n" + rows(WAVELENGTHS, ENERGY, EPS.imag, EPS.real)
    found = load(tmp_path, text, unit="micron", columns="wavelength - eps2 eps1")
    assert found.index(1) == pytest.approx(INDICES[1])
    assert load(tmp_path, "1 1.5\n2 1.4\n", columns="wavelength n k=0.01").index(2) == 1.4 + 0.01j
    for statements, message in [
        ({"unit": "furlong"}, "not a known unit"),
        ({"quantity": "F_nu"}, "takes only unit and columns"),
        ({"columns": "wavelength n alpha"}, "'alpha', stated for"),
        ({"columns": "wavelength n"}, "do not describe"),
        ({"columns": "wavelength - n k"}, "which has 3"),
        ({"unit": 3}, "Give it in words"),
    ]:
        with pytest.raises(RadtorqueError, match=message):
            load(tmp_path, PLAIN, **statements)


@pytest.mark.parametrize(
    ("number", "coefficients", "n"),  # at 2 µm, worked out from the database's list of formulas
    [
        (1, "0.5 3 1 1.25 3", (1.5 + 4 - 1) ** 0.5),
        (2, "0.5 1 2 0.25 3", (1.5 + 2 + 1) ** 0.5),
        (3, "2 0.5 2 4 -2", 5**0.5),
        (4, "2 1 2 2 1 3 0 1 2 0.5 1", (2 + 2 + 1 + 1) ** 0.5),
        (5, "1.5 0.4 -2 0.16 -4", 1.61),
        (6, "0.1 1 10.25", 1.2),
        (7, "1 3.972 0 0.1 0.01 0.001", 2.624),
        (8, "0.1 0.15 1 0.05", 2.0),
        (9, "2 3 1 4 1 1", 5**0.5),
    ],
)
def test_dispersion_formulas_with_a_table_of_k(tmp_path, number, coefficients, n):
    text = f"{ENTRY}formula {number}\n    wavelength_range: 1.9 2.1\n"
    text += f"    coefficients: {coefficients}\n  - type: tabulated k\n    data: |\n"
    found = load(tmp_path, text + "      1 0.01\n      4 0.04\n")
    assert found.index(2) == pytest.approx(n + 0.02j)
    assert found.range_um == pytest.approx((1.9, 2.1))


def test_interpolation_and_range(tmp_path):
    assert load_material("silicate").index(1.2) == pytest.approx(1.6596 + 0.03164j, abs=2e-5)
    (tmp_path / "m").write_text(PLAIN + "4 1.5 0\n")
    material = load_material(tmp_path / "m")
    assert material.index(0.5**0.5) == pytest.approx(1.65 + 0.02j)
    assert material.index(8**0.5) == pytest.approx(1.5 + 0.045j)
    with pytest.raises(RadtorqueError, match=r"covers 0\.5 to 4 µm"):
        material.index(0.4)


def test_constant_indices():
    for spec in (
        "1.7+0.03j",
        "1.7 + 0.03i",
        1.7 + 0.03j,
        "1,7+0,03 i",
        "1.7 0.03",
        "1.7,0.03",
        "(1.7, 3e-2)",
        "1,7 0,03",
        "1.7 +0.03j",
    ):
        assert load_material(spec).index(123) == 1.7 + 0.03j
    assert load_material("1,7").index(1) == 1.7
    for spec in ("1.7-0.03j", "1.7 -0.03", "1 2 3", "1_5", "1", "nan", "silicat"):
        with pytest.raises(RadtorqueError, match=spec):
            load_material(spec)


@pytest.mark.parametrize(
    ("name", "wavelength", "index"),  # a row of each file
    [
        ("Au_evap", 1.610, 0.56 + 11.21j),
        ("astrosil", 0.1, 1.5908 + 0.92629j),
        ("index_silD03", 1.23984198 / 2e-5, 3.435 + 2.239e-3j),
        ("m1.33_0.01", 0.6, 1.33 + 0.01j),
    ],
)
def test_real_tables(shared, tmp_path, name, wavelength, index):
    text = (shared / "samples" / "materials" / name).read_text()
    for resave in (str.encode, *RESAVED.values()):
        (tmp_path / name).write_bytes(resave(text))
        assert load_material(tmp_path / name).index(wavelength) == pytest.approx(index)
