"""An alignment is matched to its grain and its cloud by content, and not by a file's name."""

import json

import pytest

import radtorque
from radtorque import RadtorqueError, compare_sizes, compute_polarisation

SIZES = {"exponent": -3.5, "smallest_um": 0.1, "largest_um": 0.3, "volume_cm3_per_H": 4e-27}
BENT = "0 0 0 1\n2 0 0 1\n2 2 0 1\n2 2 2 1\n"
CHAIN = "0 0 0 1\n2 0 0 1\n4 0 0 1\n4 2 0 1\n"


def written(folder, spheres):
    folder.mkdir()
    (folder / "shape.txt").write_text("x y z radius\n" + spheres)
    return folder / "shape.txt"


@pytest.fixture(scope="module")
def bent(tmp_path_factory):
    shape = written(tmp_path_factory.mktemp("shapes") / "bent", BENT)
    torques = radtorque.compute_torques(shape, "astrodust", 0.2, wavelength_um=1.2, resolution=4)
    return shape, radtorque.compute_alignment(torques, accuracy=0.3)


def polarisation(shape, alignments, material="astrodust"):
    result = compute_polarisation(shape, material, SIZES, 850, alignments, accuracy=0.3)
    return result["p"].sel(theta=90).item()


def in_another_cloud(alignment, **changes):
    environment = json.loads(alignment.attrs["environment"]) | changes
    return alignment.assign_attrs(radius_um=0.1, environment=json.dumps(environment))


def test_a_namesake_is_refused_and_a_renamed_copy_is_taken(bent, tmp_path):
    shape, alignment = bent
    with pytest.raises(RadtorqueError, match="made for another shape"):
        polarisation(written(tmp_path / "chain", CHAIN), [alignment])
    (copy := tmp_path / "copy.txt").write_text(shape.read_text())
    assert polarisation(copy, [alignment]) == polarisation(shape, [alignment]) != 0


def test_a_file_without_checksums_is_matched_by_its_inertia(bent, tmp_path):
    shape, alignment = bent
    older = alignment.copy()
    older.attrs = {key: one for key, one in alignment.attrs.items() if "sha256" not in key}
    assert polarisation(shape, [older]) == polarisation(shape, [alignment])
    with pytest.raises(RadtorqueError, match="made for another shape"):
        polarisation(written(tmp_path / "chain", CHAIN), [older])
    with pytest.raises(RadtorqueError, match="other optical constants"):
        polarisation(shape, [older], "1.7+0.03j")


def test_another_material_is_refused(bent):
    with pytest.raises(RadtorqueError, match=r"other optical constants \(astrodust\)"):
        polarisation(bent[0], [bent[1]], "1.7+0.03j")


def test_a_list_that_mixes_clouds_is_refused(bent):
    shape, alignment = bent
    dense = in_another_cloud(alignment, gas_density_cm3=1e4)
    for attempt in (lambda both: polarisation(shape, both), compare_sizes):
        with pytest.raises(RadtorqueError, match="different clouds: gas_density_cm3"):
            attempt([alignment, dense])
        with pytest.raises(RadtorqueError, match="different clouds: the light"):
            attempt([alignment, alignment.assign_attrs(radius_um=0.1, wavelength_um=0.5)])
    warmer = in_another_cloud(alignment, dust_temperature_k=20)
    assert compare_sizes([alignment, warmer]).sizes["radius"] == 2


@pytest.mark.parametrize("kind", ["shape", "material"])
def test_only_the_sizes_of_one_grain_are_compared(bent, kind):
    other = bent[1].assign_attrs({"radius_um": 0.1, f"{kind}_sha256": "0" * 64})
    with pytest.raises(RadtorqueError, match=f"different {kind}s"):
        compare_sizes([bent[1], other])
