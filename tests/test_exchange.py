"""The tmat.h5 format, against files that treams wrote (tests/data/exchange)."""

import shutil
from pathlib import Path

import h5py
import miepython
import numpy as np
import pytest
from click.testing import CliRunner

import radtorque
from radtorque.api.shortcuts import import_tmatrix
from radtorque.cli.torques import import_tmatrix as import_tmatrix_cli
from radtorque.grain.light.spectra import isrf
from radtorque.grain.light.tabulated import rule_through
from radtorque.io.inputs.grains import load_grain
from radtorque.io.inputs.shapes import load_shape
from radtorque.io.tmat_h5 import exchange
from radtorque.optics.torque_field import sample
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver
from radtorque.stages.solve import solve
from radtorque.stages.torques import from_tmatrices

DATA = Path(__file__).parent / "data"
TARGET, CHAIN = DATA / "chain4.targ", DATA / "exchange" / "chain4.tmat.h5"


@pytest.fixture(scope="module")
def shape():
    return load_shape(TARGET)


@pytest.fixture
def edited(tmp_path):
    """A copy of treams's file with some datasets replaced: None removes, a pair adds a unit."""

    def edit(**changes):
        path = shutil.copy(CHAIN, tmp_path / "edited.tmat.h5")
        with h5py.File(path, "r+") as file:
            for name, value in changes.items():
                file.pop(name := name.replace("__", "/"), None)
                if isinstance(value, tuple):
                    file[name], file[name].attrs["unit"] = value
                elif value is not None:
                    file[name] = value
        return path

    return edit


def with_modes(rows, columns=None):
    """The changes that keep only these modes, in this sequence."""
    sides = {"": rows} if columns is None else {"_scattered": rows, "_incident": columns}
    with h5py.File(CHAIN) as file:
        changes = {
            "tmatrix": file["tmatrix"][0][np.ix_(rows, rows if columns is None else columns)]
        }
        for name in ("l", "m", "polarization"):
            changes[f"modes__{name}"] = None
            changes |= {f"modes__{name}{s}": file["modes"][name][()][i] for s, i in sides.items()}
    return changes


def matrix_of(path, shape):
    return exchange.read(path, shape, 0.15).members[0].matrix


def test_the_command_gives_the_exact_torques_of_four_spheres(tmp_path):
    arguments = [CHAIN, "--shape", TARGET, "--radius", 0.15, "-o", tmp_path / "q.nc"]
    CliRunner().invoke(import_tmatrix_cli, list(map(str, arguments)), catch_exceptions=False)
    torques = radtorque.load(tmp_path / "q.nc")
    exact = np.loadtxt(DATA / "exchange" / "chain4_exact.csv", delimiter=",", skiprows=1)
    coefficients = torques["coefficients"].values[0]
    ours = np.array(
        [sample(coefficients, np.cos(np.radians([t])), [b])[0, 0] for t, b in exact[:, :2]]
    )
    assert abs(ours[:, :3] - exact[:, 2:5]).max() < 0.005 * abs(exact[:, 2:5]).max()
    assert ours[:, 3:] == pytest.approx(exact[:, 5:], rel=0.005)
    assert torques["wavelength"].item() == 0.9
    assert 0 < torques["relative_error"].item() < 0.005


def test_the_helicity_basis_gives_the_same_matrix(edited, shape):
    helicity = matrix_of(DATA / "exchange" / "chain4_helicity.tmat.h5", shape)
    parity = matrix_of(edited(**with_modes(np.arange(30))), shape)
    assert helicity == pytest.approx(parity, abs=1e-12)


def test_modes_may_stand_in_any_sequence(edited, shape):
    rows, columns = (np.random.default_rng(seed).permutation(126) for seed in (1, 2))
    for changes in (with_modes(rows), with_modes(rows, columns)):
        assert matrix_of(edited(**changes), shape) == pytest.approx(matrix_of(CHAIN, shape))


@pytest.mark.parametrize(
    ("name", "value", "unit"),
    [
        ("vacuum_wavelength", 900, "nm"),
        ("vacuum_wavelength", [9e-7], "m"),
        ("vacuum_wavenumber", 11111.111, "cm^{-1}"),
        ("angular_vacuum_wavenumber", 6.981317e6, "m^{-1}"),
        ("frequency", 333.10273, "THz"),
        ("angular_frequency", 2.0929462, "fs^{-1}"),
    ],
)
def test_the_light_may_be_stated_in_any_unit(edited, shape, name, value, unit):
    path = edited(**{"angular_vacuum_wavenumber": None} | {name: (value, unit)})
    assert exchange.read(path, shape, 0.15).wavelengths_um == pytest.approx([0.9], rel=1e-7)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"embedding__relative_permittivity": 1.77}, "not in vacuum.*permittivity of 1.77"),
        ({"embedding__chirality": 0.1}, "not in vacuum.*chirality"),
        ({"modes__positions": np.eye(3)}, "several centres"),
        ({"modes__index": np.arange(126) // 63}, "several centres"),
        (with_modes(np.tile(np.arange(30), 2)), "several centres"),
        (with_modes(np.arange(120)), "cut short: it has 120 of the 126 modes"),
        (with_modes(np.arange(6)), "cut short.*ends at l = 1"),
        ({"tmatrix": np.eye(30)}, "its matrix is 30 × 30"),
        ({"tmatrix": None}, "has no T-matrix"),
        ({"tmatrix": np.full((126, 126), np.nan)}, "not finite"),
        ({"tmatrix": 0.1 * np.eye(126)}, "scatters more light than it removes"),
        ({"tmatrix": np.ones((2, 126, 126))}, "2 T-matrices at 1 wavelength"),
        ({"modes__m": None}, "modes/m is missing"),
        ({"modes__polarization": ["left", "right"] * 63}, "polarizations left, right"),
        ({"angular_vacuum_wavenumber": None}, "states no wavelength"),
        ({"angular_vacuum_wavenumber": 7.0}, "no unit"),
        ({"angular_vacuum_wavenumber": (7.0, "um")}, "in 'um'"),
        ({"angular_vacuum_wavenumber": (-7.0, "um^{-1}")}, "not a positive"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_by_name(edited, shape, changes, message):
    with pytest.raises(radtorque.RadtorqueError, match=f"edited.tmat.h5 .*{message}"):
        exchange.read(edited(**changes), shape, 0.15)


def test_a_file_that_is_cut_or_of_another_kind_is_refused(tmp_path, shape):
    for length in (0, 5, 3000, CHAIN.stat().st_size - 1):
        (tmp_path / "cut.h5").write_bytes(CHAIN.read_bytes()[:length])
        with pytest.raises(radtorque.RadtorqueError, match=r"cut\.h5 is (cut short|empty)"):
            exchange.read(tmp_path / "cut.h5", shape, 0.15)
    with pytest.raises(radtorque.RadtorqueError, match="not an HDF5 file"):
        exchange.read(TARGET, shape, 0.15)
    with pytest.raises(radtorque.RadtorqueError, match="torques file, with no T-matrix"):
        exchange.read(DATA / "format1_torques.nc", shape, 0.15)


def test_a_radius_in_the_wrong_unit_is_noticed(shape):
    assert not exchange.read(CHAIN, shape, 0.15).origin.caveats
    caveats = exchange.read(CHAIN, shape, 0.015).origin.caveats
    assert "Check that the radius is 0.015 µm" in " ".join(caveats)


def test_our_export_is_the_matrix_that_treams_computes(tmp_path):
    """Element by element, so the phases, the sequence of modes and the axes all count."""
    grain = load_grain(TARGET, 1.66 + 0.03j, 0.15)
    exchange.write(solve(grain, [0.9], Solver(7), Resources()), grain, tmp_path / "ours.tmat.h5")
    with h5py.File(tmp_path / "ours.tmat.h5") as ours, h5py.File(CHAIN) as exact:
        for name in ("l", "m", "polarization"):
            assert list(ours["modes"][name][:48]) == list(exact["modes"][name][:48])
        expected = exact["tmatrix"][0, :48, :48]
        difference = ours["tmatrix"][0, :48, :48] - expected
        assert np.linalg.norm(difference) < 0.06 * np.linalg.norm(expected)
        cells = ours["scatterer/geometry/mesh"]
        volume = len(cells) * cells.attrs["spacing"] ** 3
        assert volume == pytest.approx(4 / 3 * np.pi * 0.15**3, rel=0.05)


def test_several_wavelengths_come_back_as_they_went(tmp_path):
    grain = load_grain("shape1", "silicate", 0.1)
    matrices = solve(grain, [0.4, 5.0], Solver(3), Resources())
    exchange.write(matrices, grain, tmp_path / "two.tmat.h5")
    again = exchange.read(tmp_path / "two.tmat.h5", grain.shape, 0.1)
    assert again.members[0].order > again.members[1].order
    for ours, theirs in zip(matrices.members, again.members, strict=True):
        assert abs(theirs.matrix - ours.matrix).max() < 1e-12 * abs(ours.matrix).max()
    assert from_tmatrices(again)["Q_gamma"].values == pytest.approx(
        from_tmatrices(matrices)["Q_gamma"].values, abs=1e-12
    )


def test_a_spectrum_is_averaged_over_the_files_wavelengths(tmp_path):
    """A sphere's T-matrix from Mie's coefficients, against his Q_abs on the spectrum's own rule."""
    index, radius, wavelengths = 1.6 - 0.1j, 0.03, np.geomspace(40, 0.0912, 31)
    with h5py.File(CHAIN) as source, h5py.File(tmp_path / "mie.tmat.h5", "w") as file:
        source.copy("modes", file)
        source.copy("embedding", file)
        file["vacuum_wavelength"], file["vacuum_wavelength"].attrs["unit"] = wavelengths, "µm"
        terms = [miepython.coefficients(index, 2 * np.pi * radius / w) for w in wavelengths]
        padded = [np.pad(np.transpose(pair), ((0, 7), (0, 0)))[:7] for pair in terms]
        ell = source["modes/l"][::2]
        file["tmatrix"] = [np.diag(-pair[ell - 1].ravel()) for pair in padded]
    torques = import_tmatrix(tmp_path / "mie.tmat.h5", "shape1", radius, spectrum="isrf")
    points, energy = isrf().integration_rule()
    q_ext, q_sca, *_ = miepython.efficiencies_mx(index, 2 * np.pi * radius / points)
    expected = np.average(q_ext - q_sca, weights=energy)
    assert torques["Q_abs"].values == pytest.approx(expected, rel=0.005)
    assert torques["wavelength"].item() == pytest.approx(isrf().mean_wavelength)


def test_the_rule_estimates_its_own_error_and_needs_the_spectrum_covered():
    def torque(wavelength):
        return 1 / (1 + (wavelength / 0.5) ** 3)

    points, energy = isrf().integration_rule()
    exact = np.average(torque(points), weights=points * energy)
    for count in (5, 9, 30):
        nodes = np.geomspace(0.12, 8, count)
        rule = rule_through(nodes, isrf(), "a file")
        estimate = abs(rule.error_weights @ torque(nodes)).sum()
        assert abs(rule.weights @ torque(nodes) - exact) < estimate
    assert estimate < 0.03 * exact
    with pytest.raises(radtorque.RadtorqueError, match=r"chain4.tmat.h5 does not cover .* isrf"):
        import_tmatrix(CHAIN, TARGET, 0.15, spectrum="isrf")
