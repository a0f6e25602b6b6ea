import numpy as np
import pytest

from radtorque import RadtorqueError
from radtorque.inputs.materials import load_material
from resaving import RESAVED

WAVELENGTHS, INDICES = np.array([0.5, 1.0, 2.0]), np.array([1.7 + 0.04j, 1.6 + 0.01j, 1.5 + 0.09j])
EPS, ENERGY = INDICES**2, 1.23984198 / WAVELENGTHS


def rows(*columns):
    return "".join(
        " ".join(f"{value:.7E}" for value in row) + "\n" for row in zip(*columns, strict=True)
    )


PLAIN = rows(WAVELENGTHS, INDICES.real, INDICES.imag)
LESS_ONE = (EPS.real - 1, EPS.imag, INDICES.real - 1, INDICES.imag)
FORMS = {
    "plain": PLAIN,
    "falling": rows(WAVELENGTHS[::-1], INDICES.real[::-1], INDICES.imag[::-1]),
    "named": "# k, wavelength (nm), n\n" + rows(INDICES.imag, 1e3 * WAVELENGTHS, INDICES.real),
    "bare_unit": "nm n k\n" + rows(1e3 * WAVELENGTHS, INDICES.real, INDICES.imag),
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
        ("1 1.5 0.1 good\n2 1.4 0.1 poor\n", "line 2: no row holds 3 or more numbers and nothing"),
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
        ("wavelength n alpha\n" + PLAIN, "line 2: it is not clear which"),
        ("wn n k\n" + PLAIN, "line 1: 'wn' is not a known unit"),
        ("# wavelengths in nm\nwavelength n k\n" + PLAIN, "line 1: the header mentions nm"),
        ("freq(Hz) n k\n" + PLAIN, "line 1: 'hz' is not a known unit"),
        ("0,5;1,7;0,1\n1.000;1,6;0,1\n", "line 2: points and commas"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "m.txt").write_text(text)
    with pytest.raises(RadtorqueError, match=f"m.txt.*{message}"):
        load_material(tmp_path / "m.txt")


def test_interpolation_and_range(tmp_path):
    assert load_material("silicate").index(1.2) == pytest.approx(1.6596 + 0.03164j, abs=2e-5)
    (tmp_path / "m").write_text(PLAIN + "4 1.5 0\n")
    material = load_material(tmp_path / "m")
    assert material.index(0.5**0.5) == pytest.approx(1.65 + 0.02j)
    assert material.index(8**0.5) == pytest.approx(1.5 + 0.045j)
    with pytest.raises(RadtorqueError, match=r"covers 0\.5 to 4 µm"):
        material.index(0.4)


def test_constant_indices():
    for spec in ("1.7+0.03j", "1.7 + 0.03i", 1.7 + 0.03j):
        assert load_material(spec).index(123) == 1.7 + 0.03j
    for spec in ("1.7-0.03j", "1", "nan", "silicat"):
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
