import numpy as np
import pytest
from scipy import constants

from radtorque import InputFile, RadtorqueError
from radtorque.io.inputs.spectra import load_spectrum
from resaving import RESAVED

ISRF = load_spectrum("isrf")


def test_the_starlight_has_the_papers_energy_and_mean_wavelength():
    assert ISRF.energy == pytest.approx(8.646e-13, rel=1e-4, abs=0)
    assert ISRF.mean_wavelength == pytest.approx(1.2025, rel=1e-4)


# A spectrum that is flat in u_λ from 0.2 to 2 µm has a mean wavelength of 1.1 µm, however it is
# tabulated. The conversions here use h and c, and none of the readers' own constants.
W = np.array([0.2, 0.4, 0.7, 1.0, 1.5, 2.0])
HZ, PER_CM = constants.c / (1e-6 * W), 1e4 / W
EV = constants.h * HZ / constants.e
F_LAMBDA = 1 + 0 * W
F_NU, NEUTRAL = F_LAMBDA * W / HZ, F_LAMBDA * W
PHOTONS, PHOTONS_NU = F_LAMBDA / EV, F_NU / EV


def rows(*columns):
    return "".join(" ".join(f"{v:.9E}" for v in row) + "\n" for row in zip(*columns, strict=True))


def load(folder, text, **statements):
    (folder / "lamp.txt").write_bytes(text.encode() if isinstance(text, str) else text)
    return load_spectrum(InputFile(folder / "lamp.txt", **statements))


HEADERS = [
    ("wavelength_nm u", 1e3 * W, F_LAMBDA),
    ("# flux, wavelength (Å)", F_LAMBDA, 1e4 * W),
    ("wavelength flux\n(nm) (W/m2/nm)", 1e3 * W, F_LAMBDA),
    ("wavelength flux\nAngstrom Jy", 1e4 * W, F_NU),
    ("wave flux\n---- ----\n[nm] [mJy]", 1e3 * W, F_NU),
    ("# Wavelength in Angstrom\n# A lamp", 1e4 * W, F_LAMBDA),
    ("# wavelengths are given in nm, fluxes in erg/s/cm2/Hz\n# x y", 1e3 * W, F_NU),
    ("# Units: wavelength [m]; flux [W m-2 Hz-1]", 1e-6 * W, F_NU),
    ("# flux per unit frequency\nwavelength flux", W, F_NU),
    ("# wavelength unit: nm\n# flux unit: Jy", 1e3 * W, F_NU),
    ("# WAVEUNIT = 'nm'\n# FLUXUNIT = 'Jy'", 1e3 * W, F_NU),
    ("# A star of 3.8e33 erg/s, 1 Jy at 550 nm, by J. W. Smith", W, F_LAMBDA),
    ("# A model in a grid\n# Total flux [W/m2] = 1361", W, F_LAMBDA),
    ("wavelength F_nu", W, F_NU),
    ("lambda Fnu", W, F_NU),
    ("# flux per Hz", W, F_NU),
    ("# total flux density in janskys", W, F_NU),
    ("wavelength L_nu [Lsun/Hz]", W, F_NU),
    ("# ionising photons removed\n# R [m] 7e8\n# Title: A (m) star", W, F_LAMBDA),
    ("Wavelength Um,F Nu", W, F_NU),
    ("λ λu_λ", W, NEUTRAL),
    ("lambda lambda*F_lambda", W, NEUTRAL),
    ("lambda  lambda F_lambda", W, NEUTRAL),
    ("wave(um) nuFnu", W, NEUTRAL),
    ("lam lamFlam", W, NEUTRAL),
    ("nu(Hz) nu_L_nu(Lsun)", HZ, NEUTRAL),
    ("$\\lambda$ [$\\mu$m], $\\nu F_{\\nu}$", W, NEUTRAL),
    ("frequency (GHz), S (mJy)", 1e-9 * HZ, F_NU),
    ("freq_THz flux_Jy", 1e-12 * HZ, F_NU),
    ("wavelength_nm flux_W_m2_nm", 1e3 * W, F_LAMBDA),
    ("wavelength nm flux Jy", 1e3 * W, F_NU),
    ("lambda/A F/(erg/s/cm2/Hz)", 1e4 * W, F_NU),
    ("Wavelength [Å]\tFlux [10^-17 erg s⁻¹ cm⁻² Å⁻¹]", 1e4 * W, F_LAMBDA),
    ("Wvlgth nm,Etr W*m-2*nm-1", 1e3 * W, F_LAMBDA),
    ("wavelength (um), u (erg cm-3 um-1)", W, F_LAMBDA),
    ("wavelength (cm), u (erg/cm^4)", 1e-4 * W, F_LAMBDA),
    ("wavelength (um), energy density (erg/cm^3)", W, NEUTRAL),
    ("wavelength (um), u (eV cm^-3)", W, NEUTRAL),
    ("wavelength (um), I (MJy/sr)", W, F_NU),
    ("wavelength (um), intensity (a.u.)", W, F_LAMBDA),
    ("wavenumber (cm-1), radiance (mW/(m2 sr cm-1))", PER_CM, F_NU),
    ("wavenumber (1/cm), radiance (W/m2/sr/cm-1)", PER_CM, F_NU),
    ("E(eV) flux(erg/cm2/s/eV)", EV, F_NU),
    ("Energy (keV), N (photons/cm2/s/keV)", 1e-3 * EV, PHOTONS_NU),
    ("Energy (keV), EFE (keV2/cm2/s/keV)", 1e-3 * EV, NEUTRAL),
    ("wavelength (nm), photon flux", 1e3 * W, PHOTONS),
    ("wavelength(A) flux(ph cm-2 s-1 A-1)", 1e4 * W, PHOTONS),
    ("wavelength(nm) intensity(cm-2 s-1 nm-1)", 1e3 * W, PHOTONS),
    ("# photons per unit frequency", W, PHOTONS_NU),
    ("WAVE(AA) FLAM ERROR", 1e4 * W, F_LAMBDA, W),
    ("wavelength,flux_err,fnu", W, W, F_NU),
    ("# Column 1: wavelength (keV)\n# Column 2: luminosity (1/s/keV)", 1e-3 * EV, PHOTONS_NU),
    ("# column 1: wavelength; lambda (micron)\n# column 2: total flux; F_nu (Jy)\n"
     "# column 3: transparent flux; F_nu (Jy)", W, F_NU, W),
    ("# %ECSV 1.0\n# ---\n# datatype:\n# - {name: wave, unit: nm, datatype: float64}\n"
     "# - {name: flux, unit: erg / (Hz s cm2), datatype: float64}\nwave flux", 1e3 * W, F_NU),
    ("# DUSTEM: exciting radiation field\n6", W, F_NU),
    ("0 0 0", 1e-6 * W, F_LAMBDA),
]  # fmt: skip


@pytest.mark.parametrize("case", HEADERS, ids=lambda case: case[0][:40])
def test_the_header_decides_however_the_file_was_saved(tmp_path, case):
    for how, resave in {"clean": str.encode, **RESAVED}.items():
        found = load(tmp_path, resave(case[0] + "\n" + rows(*case[1:])))
        assert found.mean_wavelength == pytest.approx(1.1, rel=1e-6), how


@pytest.mark.parametrize("unit", ["Å", "µm"])
def test_a_unit_in_a_windows_code_page(tmp_path, unit):
    text = f"wavelength({unit}) flux\n" + rows(W * (1e4 if unit == "Å" else 1), F_LAMBDA)
    assert load(tmp_path, text.encode("cp1252")).mean_wavelength == pytest.approx(1.1)


@pytest.mark.parametrize(
    ("text", "statements"),
    [
        (rows(HZ, NEUTRAL), {"unit": "Hz", "quantity": "nuFnu"}),
        (rows(EV, PHOTONS_NU), {"unit": "eV", "quantity": "photons_nu"}),
        (rows(W, F_NU), {"quantity": "Jy"}),
        ("wavelength(nm) F_lambda\n" + rows(W, F_NU), {"unit": "um", "quantity": "F_nu"}),
        (rows(F_NU, W, 1e3 * W), {"columns": "F_nu - wavelength_nm"}),
        ("wave(nm) a(W/m) b(Jy)\n" + rows(1e3 * W, W, F_NU), {"columns": ["wave", "-", "flux"]}),
    ],
)
def test_what_the_user_states_comes_first(tmp_path, text, statements):
    assert load(tmp_path, text, **statements).mean_wavelength == pytest.approx(1.1)


def test_a_repeated_wavelength_is_an_edge(tmp_path, caplog):
    found = load(tmp_path, "0.1 0\n0.2 0\n0.2 1\n2 1\n")
    assert found.mean_wavelength == pytest.approx(1.1)
    assert "line 3: this wavelength appears twice" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1\n2 -1\n", "line 2: the flux is negative"),
        ("wavelength u\nn/a 1\n2 1\n3 1\n", "line 2: this row is incomplete"),
        ("wavelength u\n1 nan\n2 1\n3 1\n", "line 2: 'nan' is not a finite"),
        ("wavelength,u\n#DIV/0!,1\n2,1\n3,1\n", "line 2: #DIV/0! is a spreadsheet's error"),
        ('wavelength_nm,u\n900,0.5\n"1,500",1\n', "line 3: points and commas"),
        ("wavelength_nm u\n900 0.5\n1,500 1\n", "line 3: points and commas"),
        ("1 0\n2 0\n", "holds no light"),
        ("1 1\n", "holds no light"),
        ("# DUSTEM\n3\n1 1\n2 1\n", "line 2: 3 rows are announced, but 2"),
        ("1 1 1\n2 2 2\n", "not clear which of the 3 columns.*--spectrum-columns"),
        ("wave flux_a flux_b\n1 1 1\n2 2 2\n", "not clear which.*--spectrum-columns"),
        ("wavenumber(1/cm) u\n1 1\n2 2\n", "per wavenumber or per wave.*--spectrum-quantity"),
        ("frequency F_nu\n1 1\n2 2\n", "frequency has no unit.*--spectrum-unit Hz"),
        ("wavelength(furlong) u\n1 1\n2 2\n", "'furlong' is not a known unit.*--spectrum-unit"),
        ("wavelength_furlong u\n1 1\n2 2\n", "'furlong' is not a known unit.*--spectrum-unit"),
        ("wavelength flux(K)\n1 1\n2 2\n", "not clear what 'flux.K.' measures.*-quantity"),
        ("wavelength counts\n1 1\n2 2\n", "not clear what 'counts' measures"),
        ("wavelength F_nu(W/m2/nm)\n1 1\n2 2\n", "disagree.*--spectrum-quantity"),
        ("wavelength N(photons/cm2/s)\n1 1\n2 2\n", "per wavelength or frequency"),
        ("# F_nu, from F_lambda\n# by a model\n1 1\n2 2\n", "mentions F_nu and F_lambda"),
        ("# lambda lambda F_lambda\n1 1\n2 2\n", "--spectrum-quantity"),
        ("wavelength log_flux\n1 1\n2 2\n", "not a linear measure"),
        ("wavelength ABmag\n1 1\n2 2\n", "not a linear measure"),
        ("wavelength Nphot\n1 1\n2 2\n", "not clear what 'Nphot' measures"),
        ("wave flux(erg/s/cm2/A)\n3000 1\n5000 2\n", "may be in it too.*--spectrum-unit"),
        ("loglam flux\n1 1\n2 2\n", "a logarithm"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_bad_spectra(tmp_path, text, message):
    with pytest.raises(RadtorqueError, match=message):
        load(tmp_path, text)
