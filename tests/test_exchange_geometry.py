"""What a tmat.h5 file says of its grain, against Rayleigh's formula and Mie's."""

import shutil
from pathlib import Path

import h5py
import miepython
import numpy as np
import pytest

import radtorque
from radtorque import RadtorqueError

DATA = Path(__file__).parent / "data"
OBLATE = DATA / "exchange" / "oblate_along_z.tmat.h5"
OFF_CENTRE = DATA / "exchange" / "sphere_off_centre.tmat.h5"
EPSILON, RADIUS, WAVELENGTH = 2.88 + 0.34j, 0.02, 5.0
X = 2 * np.pi * RADIUS / WAVELENGTH


def edited(source, folder, geometry=None, attributes=None, group="scatterer"):
    """A copy with this geometry in place of its own. A pair is a value and its unit."""
    path = folder / "edited.tmat.h5"
    if source != path:
        shutil.copy(source, path)
    with h5py.File(path, "r+") as file:
        file.pop(group, None)
        for name, value in (geometry or {}).items():
            values, unit = value if isinstance(value, tuple) else (value, None)
            file[f"{group}/geometry/{name}"] = values
            file[f"{group}/geometry/{name}"].attrs.update({"unit": unit} if unit else {})
            file[f"{group}/geometry"].attrs.update(attributes or {})
    return path


def polarisabilities(ratio):
    """Over 4πa³, along a spheroid's axis and across it (Bohren & Huffman, eqs. 5.32 to 5.34)."""
    e = np.sqrt(complex(1 - ratio**2))
    along = ((1 - e**2) / e**2 * (np.arctanh(e) / e - 1)).real
    return [(EPSILON - 1) / (3 + 3 * part * (EPSILON - 1)) for part in (along, (1 - along) / 2)]


def spheroid_file(folder, ratio, axis, unit="nm", **more):
    """The electric dipole's T-matrix, 2i x³ α / 3, for a spheroid along this axis."""
    scale = {"nm": 1e3, "um": 1, "m": 1e-6}[unit] * RADIUS
    sizes = {"radiusxy": scale * ratio ** (1 / 3), "radiusz": scale * ratio ** (-2 / 3)}
    path = edited(OBLATE, folder, sizes | more, {"shape": "spheroid", "unit": unit})
    along, across = polarisabilities(ratio)
    tensor = across * np.eye(3) + (along - across) * np.outer(axis, axis)
    spherical = np.array([[1, -1j, 0], [0, 0, np.sqrt(2)], [-1, -1j, 0]]) / np.sqrt(2)
    with h5py.File(path, "r+") as file:
        matrix = np.zeros((1, 16, 16), complex)
        matrix[0, :6:2, :6:2] = 2j * X**3 / 3 * spherical.conj() @ tensor @ spherical.T
        matrix[0, 6, 6] = -1e-20  # so that the series has ended
        file["tmatrix"][...] = matrix
    return path


def across_the_field(path, shape, radius=RADIUS):
    result = radtorque.cross_sections_from_tmatrix(path, "perfect", shape=shape, radius_um=radius)
    return [result[name].sel(theta=90).item() for name in ("Q_ext", "Q_pol")]


def rayleigh(ratio):
    """Q_ext and Q_pol. An oblate grain spins about its axis, and a prolate one across it."""
    along, across = 4 * X * np.imag(polarisabilities(ratio))
    with_field, other = (along, across) if ratio > 1 else (across, (along + across) / 2)
    return pytest.approx([(other + with_field) / 2, (other - with_field) / 2], rel=2e-3)


def test_the_formats_spheroid_lies_along_z(caplog):
    assert across_the_field(OBLATE, "spheroid-2") == rayleigh(2)
    assert across_the_field(OBLATE, "spheroid-2") == pytest.approx([0.004148, 0.001297], rel=2e-3)
    assert not caplog.text


@pytest.mark.parametrize("ratio", [2, 0.5])
@pytest.mark.parametrize(
    ("unit", "angles"),
    [("m", [0, 0, 0]), ("nm", [0.7, 1.1, 0.3]), ("um", (np.degrees([0.7, 1.1, 0.3]), "deg"))],
)
def test_a_spheroid_may_be_turned_and_in_any_unit(tmp_path, caplog, ratio, unit, angles):
    azimuth, polar = (0.7, 1.1) if unit != "m" else (0, 0)
    axis = [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    path = spheroid_file(tmp_path, ratio, axis, unit, euler_angles=angles)
    assert across_the_field(path, f"spheroid-{ratio}") == rayleigh(ratio)
    assert not caplog.text


def test_the_matrix_settles_the_sequence_of_the_angles_or_contradicts_them(tmp_path, caplog):
    axis = [np.sin(1.1), 0, np.cos(1.1)]
    path = spheroid_file(tmp_path, 2, axis, euler_angles=[0.7, 1.1, 0])
    assert across_the_field(path, "spheroid-2") == rayleigh(2)
    assert "about the fixed axes" in caplog.text
    with pytest.raises(RadtorqueError, match="lacks its grain's symmetry"):
        across_the_field(spheroid_file(tmp_path, 2, axis, euler_angles=[0, 63, 1]), "spheroid-2")


def test_without_a_geometry_the_matrix_shows_the_spheroids_axis(tmp_path, caplog):
    path = edited(spheroid_file(tmp_path, 2, [1, 0, 0]), tmp_path)
    assert across_the_field(path, "spheroid-2") == rayleigh(2)
    assert not caplog.text
    assert across_the_field(edited(OBLATE, tmp_path), "spheroid-2") == rayleigh(2)
    assert "axis is z" in caplog.text
    across_the_field(edited(spheroid_file(tmp_path, 2, [0.6, 0, 0.8]), tmp_path), "spheroid-2")
    assert "from the symmetry of its shape" in caplog.text


@pytest.mark.parametrize(
    ("shape", "radius", "message"),
    [
        ("spheroid-2", 0.04, "radius 0.02 µm, and the given radius is 0.04"),
        ("spheroid-0.5", 0.02, "Give the shape spheroid-2"),
        ("shape1", 0.02, "Give the shape spheroid-2"),
    ],
)
def test_another_grain_than_the_stated_one_is_refused(shape, radius, message):
    with pytest.raises(RadtorqueError, match=message):
        across_the_field(OBLATE, shape, radius)


def spin_of(path, radius=0.1):
    return abs(radtorque.import_tmatrix(path, "spheroid-1", radius)["Q_gamma"]).max()


@pytest.mark.parametrize(
    "geometry",
    [
        None,
        {"position": [-40, 0, 0]},
        {"position": [-40, 0, 0], "euler_angles": [0.7, 1.1, 0.3]},
        {"position": [0, 10, 0], "expansion_center": ([0.04, 0.01, 0], "um")},
    ],
)
def test_a_sphere_has_no_torque_wherever_the_waves_are_centred(tmp_path, caplog, geometry):
    """About the file's own centre, the push of the light gives it 0.039."""
    path = OFF_CENTRE
    if geometry:
        stated = {"shape": "sphere", "unit": "nm"}
        path = edited(path, tmp_path, geometry | {"radius": [50, 100]}, stated)
        with h5py.File(path, "r+") as file:
            del file["modes/positions"]
        with pytest.raises(RadtorqueError, match=r"radius 0\.1 µm"):
            spin_of(path, 0.05)
    assert spin_of(path) < 1e-5
    assert not caplog.text


def test_waves_that_moved_with_their_sphere_are_left_there(tmp_path, caplog):
    """treams gives a cluster's member its own matrix, and its place as modes/positions."""
    path = edited(OFF_CENTRE, tmp_path)
    with h5py.File(path, "r+") as file:
        a, b = np.pad(miepython.coefficients(1.6, 2 * np.pi * 0.1 / 0.9), ((0, 0), (0, 4)))
        ell, electric = file["modes/l"][()], file["modes/polarization"][()] == b"electric"
        file["tmatrix"][0] = np.diag(-np.where(electric, a[ell - 1], b[ell - 1]))
    assert spin_of(path) < 1e-10
    assert "about the grain's centre" in caplog.text


def test_a_cluster_is_checked_by_its_spheres(tmp_path):
    centres = np.array([[0, 0, 0], [0.2, 0, 0], [0.2, 0.2, 0], [0.2, 0.2, 0.2]])
    centres -= centres.mean(axis=0)
    (shape := tmp_path / "spheres.txt").write_text(
        "x y z radius\n" + "".join(f"{x} {y} {z} 0.09\n" for x, y, z in centres)
    )
    path, stated = DATA / "exchange" / "chain4.tmat.h5", {"shape": "sphere", "unit": "um"}
    for i, centre in enumerate(centres):
        path = edited(
            path, tmp_path, {"radius": 0.09, "position": centre}, stated, f"scatterer_{i}"
        )
    radtorque.import_tmatrix(path, shape, 0.09 * 4 ** (1 / 3))
    with pytest.raises(RadtorqueError, match=r"radius 0\.1429 µm"):
        radtorque.import_tmatrix(path, shape, 0.09)
    with pytest.raises(RadtorqueError, match="cluster of 4 bodies"):
        radtorque.import_tmatrix(path, "shape1", 0.1429)


@pytest.mark.parametrize(("shape", "other"), [("shape1", "shape2"), ("spheroid-2", "spheroid-1.4")])
def test_our_own_file_knows_its_grain(tmp_path, shape, other):
    path = tmp_path / "ours.tmat.h5"
    options = {"wavelength_um": 1.2, "resolution": 3, "tmatrix_file": path}
    direct = radtorque.compute_torques(shape, "silicate", 0.1, **options)
    with h5py.File(path) as file:
        assert (file["vacuum_wavelength"][0], file["vacuum_wavelength"].attrs["unit"]) == (
            1200,
            "nm",
        )
    again = radtorque.import_tmatrix(path, shape, 0.1)
    assert again["Q_ext"].values == pytest.approx(direct["Q_ext"].values)
    assert again.attrs["material"] == "silicate"
    with pytest.raises(RadtorqueError, match=r"radius 0\.1 µm"):
        radtorque.import_tmatrix(path, shape, 0.11)
    with pytest.raises(RadtorqueError, match=f"written for {shape}"):
        radtorque.import_tmatrix(path, other, 0.1)
