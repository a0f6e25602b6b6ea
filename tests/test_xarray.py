"""Results after ordinary xarray: each gives what the untouched result does, or is refused."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import radtorque
from radtorque import RadtorqueError
from radtorque.dynamics.alignment.moments import moments_of
from radtorque.optics import tmatrix_file
from radtorque.results import netcdf

DATA = Path(__file__).parent / "data"
NEW = ["start", "checksum", "coarser_start", "coarser_checksum", "grain_checksum", "nodes_checksum"]


def joined(parts, dimension="wavelength", **options):
    usual = {"data_vars": "all", "join": "outer", "coords": "different", "compat": "equals"}
    return xr.concat(parts, dimension, **usual | options)


def solved(radius=0.05, material="silicate", **light):
    return radtorque.compute_tmatrix("shape1", material, radius, resolution=2, **light)


def reloaded(dataset, folder):
    radtorque.save(dataset, folder / "again.nc")
    return radtorque.load(folder / "again.nc")


def as_of_1_1_0(tmatrix):
    return tmatrix.drop_vars([*NEW, "element", "coarser_element", "error_term"], errors="ignore")


def matrices(tmatrix):
    return {one.wavelength_um: one.matrix for one in tmatrix_file.from_dataset(tmatrix).members}


@pytest.fixture(scope="module")
def three():
    return solved(wavelength_um=[3.0, 0.4, 1.2])


@pytest.fixture(scope="module")
def nodes():
    return solved(0.02, spectrum="isrf", accuracy=0.3)


CHANGES = {
    "sortby": lambda t: t.sortby("wavelength"),
    "scalar": lambda t: t.sel(wavelength=0.4),
    "list": lambda t: t.sel(wavelength=[1.2, 3.0]),
    "isel": lambda t: t.isel(wavelength=slice(None, None, -2)),
    "where": lambda t: t.where(t["wavelength"] < 2, drop=True),
    "transpose": lambda t: t.transpose(),
    "drop_vars": lambda t: t.drop_vars(["dipoles", "tolerance"]),
    "concat": lambda t: joined([t.isel(wavelength=[2]), t.isel(wavelength=[0, 1])]),
    "concat_scalars": lambda t: joined([t.isel(wavelength=2), t.isel(wavelength=1)]).transpose(),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_each_matrix_stays_with_its_wavelength(three, tmp_path, change):
    expected = matrices(three)
    for changed in (
        change(three),
        reloaded(change(three), tmp_path),
        change(reloaded(as_of_1_1_0(three), tmp_path)),
    ):
        found = matrices(changed)
        assert list(found) == np.atleast_1d(changed["wavelength"]).tolist()
        assert all(np.array_equal(matrix, expected[key]) for key, matrix in found.items())
    assert radtorque.torques_from_tmatrix(changed).sizes["wavelength"] == len(found)
    assert radtorque.cross_sections_from_tmatrix(changed, "random").sizes["wavelength"] == len(
        found
    )


def test_matrices_of_separate_solves_and_releases_join(three, caplog):
    old = radtorque.load(DATA / "format1_tmatrix.nc")
    new = solved(0.1, old.attrs["material"], wavelength_um=5.0)
    found = matrices(joined([new, old]).sortby("wavelength"))
    assert all(
        np.array_equal(found[key], one) for key, one in (matrices(old) | matrices(new)).items()
    )
    with pytest.raises(RadtorqueError, match="radius varies along wavelength"):
        matrices(joined([three, new]))
    with pytest.raises(RadtorqueError, match="lost or changed its elements"):
        matrices(joined([new, old], data_vars="minimal", compat="override", coords="minimal"))
    radtorque.torques_from_tmatrix(joined([new, solved(0.1, 1.5, wavelength_um=6.0)]))
    assert "different shapes or materials" in caplog.text


def test_an_old_dataset_that_was_changed_before_loading(three, tmp_path):
    old = as_of_1_1_0(three)
    found = matrices(reloaded(old.sortby("wavelength"), tmp_path))
    assert all(np.array_equal(found[key], one) for key, one in matrices(three).items())
    with pytest.raises(RadtorqueError, match=r"radtorque\.load before"):
        matrices(old.isel(wavelength=[1]))


def test_weights_hold_only_for_all_the_nodes(nodes, tmp_path, caplog):
    average = radtorque.torques_from_tmatrix(nodes)["Q_gamma"]
    first, rest = nodes.isel(wavelength=[0]), nodes.isel(wavelength=slice(1, None))
    backwards = nodes.sortby("wavelength", ascending=False)
    caplog.clear()
    for whole in (backwards.transpose(), joined([rest, first]), as_of_1_1_0(backwards)):
        again = radtorque.torques_from_tmatrix(reloaded(whole, tmp_path))
        xr.testing.assert_allclose(again["Q_gamma"], average)
    assert "weights are not used" not in caplog.text
    for other in (rest, nodes.isel(wavelength=0), joined([nodes, solved(0.02, wavelength_um=50)])):
        caplog.clear()
        torques = radtorque.torques_from_tmatrix(other)
        assert torques["wavelength"].values.tolist() == np.atleast_1d(other["wavelength"]).tolist()
        assert "weights are not used" in caplog.text and "spectrum" not in torques.attrs


def field_of(torques, **choice):
    from radtorque.optics.torque_file import to_field

    return to_field(netcdf.checked(torques, "torques", "The dataset"), **choice)


def test_torques_give_the_same_field(three):
    torques = radtorque.torques_from_tmatrix(three)
    expected = field_of(torques, wavelength_um=0.4)
    larger = torques.assign_coords(radius=0.3)
    for changed in (
        *(change(torques) for name, change in CHANGES.items() if name not in ("list", "isel")),
        torques.sortby("quantity").sortby("axis", ascending=False),
        joined([larger, torques], "radius"),
    ):
        found = field_of(changed, wavelength_um=0.4, radius_um=0.05)
        assert np.array_equal(found.coefficients, expected.coefficients)
        assert np.array_equal(found.inertia.axes, expected.inertia.axes)
    with pytest.raises(RadtorqueError, match=r"several results for wavelength 0\.4"):
        field_of(joined([torques, torques]), wavelength_um=0.4)


def test_an_alignment_gives_the_same_moments_and_drops_a_stale_mean(caplog):
    one = radtorque.load(DATA / "format1_alignment.nc")
    expected = moments_of(one).values
    both = joined([one, one.assign_coords(psi=[20.0])], "psi").assign(
        psi_weight=("psi", [0.5, 0.5]),
        mean_steady_moments=0 * one["steady_moments"][0].drop_vars("psi"),
    )
    for changed in (
        one.transpose(),
        one.sortby("flip").sortby("z", ascending=False),
        one.isel(psi=0, time=0),
        both.sel(psi=70),
    ):
        found = moments_of(netcdf.checked(changed, "alignment", "It"))
        assert np.array_equal(found.values, expected) and np.array_equal(found.z, one["z"])
    assert "that mean is not used" in caplog.text


USES = {
    "tmatrix": radtorque.torques_from_tmatrix,
    "torques": lambda result: radtorque.compute_map(result, 70),
    "alignment": lambda result: radtorque.cross_sections_from_tmatrix(
        DATA / "format1_tmatrix.nc", result
    ),
    "ensemble": radtorque.draw_alignment,
    "map": radtorque.draw_map,
    "cross_sections": radtorque.draw_cross_sections,
}


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("tmatrix", lambda r: r.drop_vars("order"), "lacks order"),
        ("tmatrix", lambda r: r.drop_vars("coarser_elements"), "coarser_elements"),
        ("tmatrix", lambda r: r.isel(element=slice(9)), "lost or changed its elements"),
        ("tmatrix", lambda r: r.isel(axis=[2, 1, 0]), "along axis"),
        ("tmatrix", lambda r: r.isel(wavelength=[]), "no wavelength left"),
        ("torques", lambda r: r.drop_vars("coefficients"), "lacks coefficients"),
        ("torques", lambda r: r.sel(quantity="Q_a1"), "along quantity"),
        ("torques", lambda r: joined([r, 2 * r], "shape"), "varies along shape"),
        ("alignment", lambda r: r.drop_vars("steady_moments"), "steady_moments"),
        ("alignment", lambda r: r.sel(flip=[1]), "along flip"),
        ("alignment", lambda r: r.isel(z=slice(20)), "along z"),
        ("alignment", lambda r: r.isel(degree=slice(3)), "along degree"),
        ("ensemble", lambda r: r.drop_vars("J"), "'J'"),
        ("map", lambda r: r.isel(sample=0), "along sample"),
        ("map", lambda r: r.isel(point=[0]), "along point"),
        ("cross_sections", lambda r: r.drop_vars("Q_pol"), "Q_pol"),
    ],
)
def test_what_cannot_be_undone_is_refused_by_name(kind, change, message):
    with pytest.raises(RadtorqueError, match=message), xr.set_options(keep_attrs=True):
        USES[kind](change(radtorque.load(DATA / f"format1_{kind}.nc")))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("map", lambda r: r.transpose()),
        ("ensemble", lambda r: r.transpose().sortby("time", ascending=False)),
        ("alignment", lambda r: r.isel(psi=0).transpose().sortby("cos_xi", ascending=False)),
        ("cross_sections", lambda r: r.isel(wavelength=0).sortby("theta", ascending=False)),
    ],
)
def test_the_same_figure_is_drawn(kind, change):
    def drawn(result):
        figure = (radtorque.draw_alignment if kind == "alignment" else USES[kind])(result)
        lines = [line.get_xydata() for panel in figure.axes for line in panel.lines]
        return lines + [part.get_array() for panel in figure.axes for part in panel.collections]

    result = radtorque.load(DATA / f"format1_{kind}.nc")
    np.testing.assert_equal(drawn(change(result)), drawn(result))
