"""Tables of sizes and of aligned shares, in the ways that the field writes them."""

import json
import logging
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import radtorque
from radtorque import InputFile, RadtorqueError, cli
from radtorque.io.inputs.distributions import load_share, load_sizes

FILES = Path(__file__).parent / "data" / "inputs"
# The power law of the sizes_* files, and the rows of the share_* files.
A = np.array([0.005, 0.01, 0.025, 0.05, 0.1, 0.25])
N = 2e-13 * (A / 0.1) ** -2.5  # dn/dln a
CM = A * 1e-4
RADII, SHARES = np.array([0.01, 0.04, 0.08, 0.16, 0.5]), np.array([0.02, 0.15, 0.55, 0.85, 1])


def written(folder, header, *columns):
    mark = "," if "," in header and not header.startswith("#") else " "
    np.savetxt(folder / "t.txt", np.transpose(columns), "%.8g", mark, header=header, comments="")
    return folder / "t.txt"


def assert_is_the_power_law(spec):
    sizes = load_sizes(spec)
    np.testing.assert_allclose([sizes.radii_um, sizes.per_ln_radius], [A, N], rtol=1e-4)


@pytest.mark.parametrize(
    "name", ["right.csv", "dnda.txt", "nm.csv", "swapped.csv", "with_index.csv"]
)
def test_each_sample_is_one_power_law_and_gets_one_line(caplog, name):
    caplog.set_level(logging.INFO, "radtorque")
    assert_is_the_power_law(FILES / f"sizes_{name}")
    (line,) = caplog.messages
    # ∫ (4π/3) a³ dn = (8π/3) [a³ dn/dln a], between the ends
    volume = 8 * np.pi / 3 * np.ptp(CM**3 * N)
    assert f"6 radii from 0.005 to 0.25 µm; {volume:.3g}"[:-5] in line


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("diameter (nm),dn/dlnD", (2e3 * A, N)),
        ("D [um],dn/dD [1/um]", (2 * A, N / (2 * A))),
        ("diameter_um,D^4 dn/dD (cm3)", (2 * A, (2 * CM) ** 3 * N)),
        ("diameter_um,dn/da (1/um)", (2 * A, N / A)),
        ("# a(cm) dn/da(cm^-1)", (CM, N / CM)),
        ("# a [micron]  dn/da [cm-1 H-1]", (A, N / CM)),
        ("# a dn/da\n# (um) (1/cm)", (A, N / CM)),
        ("radius (Å),dn/da (µm⁻¹)", (1e4 * A, N / A)),
        ("radius_A,dn_da_per_cm_per_H", (1e4 * A, N / CM)),
        ("a_eff/nm,(1/n_H) dn/da [cm^-1]", (1e3 * A, N / CM)),
        ("a (m),dn/da (m-1)", (1e-6 * A, N / (1e-6 * A))),
        ("a (um),n(a) (1/cm)", (A, N / CM)),
        ("# a(um) dn/dlog10 a", (A, N * np.log(10))),
        ("a (um),dn/dlog10(a)", (A, N * np.log(10))),
        ("# a(um) dn/dln a per H", (A, N)),
        ("# a^4 dn/da (cm^3/H) a (um)", (CM**3 * N, A)),
        ("a (um),n_H^-1 a^4 dn/da (10^-29 cm^3)", (A, 1e29 * CM**3 * N)),
        ("a (um),a**3 dn/dlna (um3)", (A, A**3 * N)),
        ("a (um),a dn/da", (A, N)),
        ("a (um),a*(dn/da)", (A, N)),
        ("a (um),a (dn/da)", (A, N)),
        ("a (um),a x dn/da", (A, N)),
        ("a (um),a_eff*dn/da", (A, N)),
        ("a (um),radius*dn/da", (A, N)),
        ("a (um),(a/n_H) dn/da", (A, N)),
        ("# a(um) a*(dn/da)", (A, N)),
        ("a (um),a^4 (dn/da) [cm3]", (A, CM**3 * N)),
        ("a (um),size distribution dn/da (1/cm)", (A, N / CM)),
        ("# radius in um, number per ln a", (A, N)),
        ("# a is the radius, half the diameter\n# a(um) dn/dlna", (A, N)),
        ("a (um),dV/dlna (cm3 per H)", (A, 4 * np.pi / 3 * CM**3 * N)),
        ("bin,radius_nm,mass,dn_dlna,dn_dlna_err", (A * 0 + 7, 1e3 * A, A**3, N, N / 9)),
        ("# Radii are in nm\n# radius dn/dlna", (1e3 * A, N)),
    ],
)
def test_a_distribution_however_it_is_tabulated(tmp_path, caplog, header, columns):
    """Each column follows from dn/dln a by the chain rule."""
    assert_is_the_power_law(written(tmp_path, header, *columns))
    assert not caplog.text


@pytest.mark.parametrize(
    ("header", "columns", "guess"),
    [
        ("", (A, N), "the value is dn/dlna"),
        ("# The model has dn/da ~ a^-3.5", (A, N), "the value is dn/dlna"),
        ("# MRN, dn/da ~ a^-3.5", (A, N), "the value is dn/dlna"),
        ("# Nanodiamonds and diamond dust", (A, N), "the value is dn/dlna"),
        ("radius_um dn_dlna_per_H_silicate", (A, N), "'silicate' is a label"),
        ("# a(um) a x dn/da", (A, N), "the columns are"),
        ("# a(um) a_gr dn/da", (A, N), "the columns are"),
        ("# Size distribution dn/dlna, radius in um", (A, N), "the columns are"),
        ("# Grain size", (A, N), "the radius is in µm"),
        ("# Model distribution, radii in nm", (1e3 * A, N), "the columns are radius and"),
        ("# The second column is dn/da in cm-1\n# radius in um", (A, N / CM), "the columns are"),
        ("a (cm),dn/da", (CM, N / CM), "dn/da is in cm^-1"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_a_guess_is_announced(tmp_path, caplog, header, columns, guess):
    assert_is_the_power_law(written(tmp_path, header, *columns))
    assert guess in caplog.text and "--sizes-" in caplog.text


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("a (um),dn/dloga", "dn/dlog10a.*--sizes-quantity"),
        ("a (um),N", "what 'N' measures"),
        ("a (um),dm/dlna", "measures"),
        ("a (um),log10(dn/da)", "measures"),
        ("a (um),10^29 a^4 dn/da", "measures"),
        ("a (um),dn/da (cm^-4)", "not a unit of dn/da for each H"),
        ("a (um),dn/dlna (cm-3)", "not a unit of dn/dlna"),
        ("# We list dn/dlna\n# It was computed from dn/da", "several quantities"),
        ("# a(um) 4pi/3 a^3 dn/dlna", "measures"),
        ("a (um),m*dn/da", "measures"),
        ("a (um),V (dn/da)", "measures"),
        ("a (um),size*dn/da", "measures"),
        ("a (um),radius (dn/da)", "measures"),
        ("# The second column holds m * dn/da", "measures"),
        ("a (um),dn/dlna per gram", "not a unit"),
        ("a (um),dn_dlna_cumulative", "not a unit"),
        ("# a: grain diameter in um\na dn/dlna", "mentions diameters"),
        ("log10(a),dn/dlna", "logarithm"),
        ("a (furlong),dn/dlna", "not a known unit of length"),
        ("# Sizes are diameters\nsize,dn/dlna", "--sizes-columns"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_an_unclear_distribution_is_refused(tmp_path, header, message):
    with pytest.raises(RadtorqueError, match=message):
        load_sizes(written(tmp_path, header, A, N))


def test_an_impossible_volume_gets_a_warning(tmp_path, caplog):
    load_sizes(written(tmp_path, "a (um),a^4 dn/da", A, CM**3 * N))
    assert "the Galaxy has about" in caplog.text


def test_what_is_stated_overrules_the_header(tmp_path):
    path = written(tmp_path, "x,y,radius_um", N / CM, A, 2e3 * A)
    stated = {"unit": "nm", "quantity": "dn/da (1/cm)", "columns": "number - diameter"}
    assert_is_the_power_law(InputFile(path, **stated))
    assert_is_the_power_law({"file": path, **stated})
    path = written(tmp_path, "s (nm),f (1/cm)", 1e3 * A, N / CM)
    assert_is_the_power_law(InputFile(path, columns="radius dn/da"))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("f_align,diameter (cm)", (SHARES, 2e-4 * RADII)),
        ("a (um),aligned fraction (%)", (RADII, 100 * SHARES)),
        ("# r(nm) R", (1e3 * RADII, SHARES)),
        ("radius_um,r", (RADII, SHARES)),
        ("radius_um,f(a)", (RADII, SHARES)),
        ("a_nm,dn/dlna,f_align", (1e3 * RADII, RADII, SHARES)),
        ("# Aligned grains", (RADII, SHARES)),
        ("# Aligned share of diamond grains", (RADII, SHARES)),
        ("radius_um,alignment_efficiency", (RADII, SHARES)),
        ("radius_um,f_align_silicate", (RADII, SHARES)),
        ("radius_um,mass_fraction,f_align", (RADII, SHARES / 3, SHARES)),
        ("radius_um,R,high_J_share", (RADII, SHARES, SHARES / 4)),
    ],
)
def test_shares_however_they_are_tabulated(tmp_path, header, columns):
    assert load_share(written(tmp_path, header, *columns))(RADII) == pytest.approx(SHARES)


@pytest.mark.parametrize(
    "header",
    [
        "a (um),unaligned fraction",
        "a (um),dn/dlna",
        "a (um),Q",
        "radius_um,mass_fraction",
        "radius_um,mass_fraction,efficiency",
        "radius_um,high_J_share,R_eff",
        "radius_um,fraction (mass)",
        "radius_um,1-f_align",
        "radius_um,misaligned_fraction",
        "# radius_um 1 - f_align",
        "# radius_um fraction not aligned",
    ],
)
@pytest.mark.usefixtures("as_command")
def test_another_quantity_is_no_share(tmp_path, header):
    values = [SHARES] * max(header.count(","), 1)
    with pytest.raises(RadtorqueError, match="--alignment-columns"):
        load_share(written(tmp_path, header, RADII, *values))


@pytest.mark.parametrize("name", ["share_right.csv", "share_nm.csv"])
def test_the_samples_of_shares(name):
    assert load_share(FILES / name)(RADII) == pytest.approx(SHARES)


def test_stated_files_give_the_same_spectrum_and_are_recorded():
    """τ and p are those of the same tables in µm and dn/dln a, which need no conversion."""
    sizes = InputFile(FILES / "sizes_dnda.txt", columns="radius dn/da")
    share = {"file": FILES / "share_nm.csv", "unit": "nm"}
    dust = radtorque.compute_polarisation("spheroid-1.4", "astrodust", sizes, 850, share)
    found = [dust["tau"].item(), dust["p"].sel(theta=90).item()]
    np.testing.assert_allclose(found, [5.238e-27, 7.114e-28], rtol=0.01)
    assert json.loads(dust.attrs["configuration"])["sizes"]["columns"] == "radius dn/da"
    assert len(json.loads(dust.attrs["input_sha256"])) == 2


def test_the_flags_of_the_export_reach_the_readers(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(
        radtorque.Population,
        "export_polaris",
        lambda self, alignment, **_: calls.append((self._specs["sizes"], alignment)),
    )
    words = [
        "export-polaris",
        "--shape",
        "shape1",
        "--material",
        "astrodust",
        "--wavelength",
        9,
        90,
    ]
    words += ["--sizes", written(tmp_path, "", N / CM, CM), "--sizes-unit", "cm"]
    words += ["--sizes-columns", "number radius", "--sizes-quantity", "dn/da cm-1"]
    words += ["--alignment", FILES / "share_nm.csv", "--alignment-unit", "nm"]
    words += ["-o", tmp_path / "dust.dat"]
    CliRunner().invoke(cli.radtorque, [*map(str, words)], catch_exceptions=False)
    assert_is_the_power_law(calls[0][0])
    assert calls[0][1] == InputFile(str(FILES / "share_nm.csv"), unit="nm")
