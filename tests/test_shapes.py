import numpy as np
import pytest
import trimesh
from scipy.spatial.distance import pdist, squareform
from scipy.spatial.transform import Rotation

import radtorque
from radtorque import RadtorqueError
from radtorque.grain import random_shapes
from radtorque.grain.shapes import BUILT_IN
from radtorque.inputs.grains import load_grain
from radtorque.inputs.shapes import load_shape
from resaving import RESAVED

CUBES = BUILT_IN["shape1"]
SHAPE1 = load_shape("shape1")
AXES = "0.44877 0.43568 0.78025 = A_1\n-0.66731 0.74411 -0.03169 = A_2\n"
XYZ = "".join(f"{x} {y} {z}\n" for x, y, z in CUBES)
DIPOLES = "JA IX IY IZ ICOMP(x,y,z)\n" + "".join(
    f"{n + 1} {x - 5} {y} {z} 1 1 1\n" for n, (x, y, z) in enumerate(CUBES)
)
DDSCAT6 = f"a title\n13 = NAT\n{AXES}1.0 1.0 1.0 = spacings\n{DIPOLES}"
FORMS = {
    "six.dat": DDSCAT6,
    "seven.dat": DDSCAT6.replace("JA", "0.5 0.5 0.5 = offset\nJA"),
    "bare.dat": f"a title\n13\n1 0 0\n0 1 0\n1 1 1\n2.5 0.5 0.5\n{DIPOLES}",
    "target.out": DDSCAT6.replace("JA", "-3.961539-6.423077********* = lattice offset\nJA"),
    "blocks.par": f"a title\n1 = IPRINAX\n13 = N\n1 = B\n{XYZ}",
    "adda.geom": f"#box size: 3x3x3\n{XYZ}",
}
SPHERES = "2 2.0 1.0 1.0 1.0 = NS, VTOT, alpha\ntitle\n0 0 1 = A_1\n0 1 0 = A_2\n"
SPHERES += "x y z a\n0.0 0.0 0.0 0.5\n1.0 0.0 0.0 0.5\n"


def load(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_shape(folder / name)


def test_the_built_in_shapes_have_the_published_inertia():
    np.testing.assert_allclose(SHAPE1.inertia.alpha, [1.7448, 1.6100, 0.8758], atol=5e-5)
    np.testing.assert_allclose(
        SHAPE1.inertia.axes[:2],
        [[0.44877, 0.43568, 0.78025], [-0.66731, 0.74411, -0.03169]],
        atol=1e-5,
    )
    np.testing.assert_allclose(
        load_shape("shape2").inertia.alpha, [1.5607, 1.4638, 0.8887], atol=5e-5
    )
    np.testing.assert_allclose(SHAPE1.lattice(5).inertia().alpha, SHAPE1.inertia.alpha)


@pytest.mark.parametrize("name", FORMS)
def test_lattice_files_however_they_were_saved(tmp_path, name):
    for how, resave in {"clean": str.encode, **RESAVED}.items():
        found = load(tmp_path, name, resave(FORMS[name]))
        np.testing.assert_array_equal(found.lattice(2).sites, SHAPE1.lattice(2).sites, how)


def test_two_spheres_touching_and_overlapping(tmp_path):
    """Closed forms: the parallel-axis theorem, and the volume of a lens."""
    for resave in (str.encode, *RESAVED.values()):
        pair = load(tmp_path, "pair.targ", resave(SPHERES))
        np.testing.assert_allclose(pair.inertia.alpha, np.array([3.5, 3.5, 1]) / 2 ** (2 / 3))
    assert len(pair.lattice(10)) == pytest.approx(13_000, rel=0.02)
    merged = load(tmp_path, "merged.targ", SPHERES.replace("1.0 0.0 0.0", "0.5 0.0 0.0"))
    assert 13 * merged.edge**3 == pytest.approx(np.pi / 3 - 5 * np.pi / 96, rel=2e-3)


def test_spheres_with_whole_coordinates_are_not_dipoles(tmp_path):
    pair = load(tmp_path, "pair.targ", "0 0 0 1 1 1 1\n0 2 0 1 1 1 1\n")
    assert pair.inertia.alpha == pytest.approx(np.array([3.5, 3.5, 1]) / 2 ** (2 / 3), rel=0.01)


def test_a_mesh_may_be_in_metres(tmp_path):
    ball = trimesh.creation.icosphere(3, radius=1e-8)
    ball.export(tmp_path / "ball.stl")
    assert load_shape(tmp_path / "ball.stl").inertia.alpha == pytest.approx(1, rel=1e-3)


def test_stated_axes_that_are_not_principal_are_reported(tmp_path, caplog):
    load(tmp_path, "six.dat", DDSCAT6)
    assert not caplog.text
    found = load(tmp_path, "bare.dat", FORMS["bare.dat"])
    assert "not its principal axes" in caplog.text
    np.testing.assert_array_equal(found.inertia.axes, SHAPE1.inertia.axes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DDSCAT6.replace("1.0 1.0 1.0", "1 1 2"), "line 5: a non-cubic lattice"),
        (DDSCAT6[:-2] + "2\n", "line 19: anisotropic"),
        (DDSCAT6.replace("13 =", "14 ="), "line 2: 14 dipoles are announced, but 13"),
        (DDSCAT6[:-7], "line 19: 4 numbers"),
        (DDSCAT6.replace("13 -5", "13 ****"), "line 19: a coordinate has overflowed"),
        (XYZ + "0 1 0\n", "line 14: this site appears twice"),
        (XYZ + "0 1 0.5\n", "line 14: lattice coordinates must be whole"),
        (XYZ.replace("\n", " 1\n"), "line 1: the fourth column may be"),
        (SPHERES.replace("2 2.0", "3 2.0"), "line 1: 3 spheres are announced"),
        (SPHERES[:-4] + "-0.5\n", "line 7: a sphere's radius"),
    ],
)
def test_bad_shape_files(tmp_path, text, message):
    with pytest.raises(RadtorqueError, match=f"bad.txt, {message}"):
        load(tmp_path, "bad.txt", text)


def test_each_material_goes_to_its_own_dipoles(tmp_path):
    """Renumbering the materials and reordering them changes nothing; reordering alone does."""

    def torques(numbers, materials):
        rows = "".join(f"{x} {y} {z} {numbers[z > 0]}\n" for x, y, z in CUBES)
        load(tmp_path, "two.geom", f"Nmat=2\n{rows}")
        found = radtorque.compute_torques(
            tmp_path / "two.geom", materials, 0.2, wavelength_um=1.2, resolution=2
        )
        return found["Q_gamma"].values

    one = torques((1, 2), ["silicate", "1.3"])
    np.testing.assert_array_equal(one, torques((2, 1), ["1.3", "silicate"]))
    assert abs(one - torques((1, 2), ["1.3", "silicate"])).max() > 0.01
    with pytest.raises(RadtorqueError, match="made of 2 material"):
        load_grain(tmp_path / "two.geom", "silicate", 0.1)


@pytest.mark.parametrize("kind", ["obj", "stl", "stl_ascii"])
def test_a_turned_box_as_a_mesh(tmp_path, kind):
    """A box's moments are (b² + c²)/12 and so on."""
    turn, sides = Rotation.random(rng=3), np.array([1.0, 2, 3])
    box = trimesh.creation.box(sides)
    content = trimesh.Trimesh(1e-4 * turn.apply(box.vertices.copy()), box.faces).export(
        file_type=kind, **{"digits": 12} if kind == "obj" else {}
    )
    saved = (
        [content] if kind == "stl" else [RESAVED[how](content) for how in ("crlf", "utf16", "bom")]
    )
    for version in saved:
        shape = load(tmp_path, f"box.{kind[:3]}", version)
        expected = (sides @ sides - sides**2) / 12 / (0.4 * (4.5 / np.pi) ** (2 / 3))
        np.testing.assert_allclose(shape.inertia.alpha, expected, rtol=1e-5)
    np.testing.assert_allclose(abs(shape.inertia.axes @ turn.as_matrix()), np.eye(3), atol=1e-5)
    assert len(shape.lattice(10)) == pytest.approx(13_000, rel=0.01)
    np.testing.assert_allclose(shape.lattice(10).inertia().alpha, expected, rtol=0.02)
    with pytest.raises(RadtorqueError, match=r"box\."):
        load(tmp_path, f"box.{kind[:3]}", content[: -len(content) // 6])


def test_a_hollow_mesh_and_an_overlapping_one(tmp_path):
    outer, inner = trimesh.creation.box([2, 2, 2]), trimesh.creation.box([1, 1, 1])
    with pytest.raises(RadtorqueError, match="overlap"):
        load(tmp_path, "both.stl", (outer + inner).export(file_type="stl"))
    inner.invert()
    hollow = load(tmp_path, "hollow.stl", (outer + inner).export(file_type="stl"))
    lattice = hollow.lattice(12)
    assert len(lattice) / np.prod(lattice.box) == pytest.approx(7 / 8, abs=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_aggregates_touch_and_never_overlap(seed):
    distances = squareform(pdist(random_shapes.ballistic_centres(24, np.random.default_rng(seed))))
    assert [distances[n, :n].min() for n in range(1, 24)] == pytest.approx([1] * 23)


@pytest.mark.parametrize("family", ["ellipsoid", "aggregate"])
def test_random_shapes_follow_their_seed(family):
    one, again, other = (load_shape(f"{family}-{seed}") for seed in (1, 1, 2))
    np.testing.assert_array_equal(one.lattice(5).sites, again.lattice(5).sites)
    assert abs(one.inertia.alpha - other.inertia.alpha).max() > 0.01
    np.testing.assert_allclose(one.lattice(12).inertia().alpha, one.inertia.alpha, rtol=0.02)


@pytest.mark.parametrize(
    ("name", "dipoles", "box", "materials"),  # from each file's header, or its count of rows
    [
        ("coated.geom", 2176, (16, 16, 16), 2),
        ("ellipsoid.geom", 200, (8, 4, 12), 1),
        ("ell_ddscat6.dat", 280, (16, 8, 4), 1),
        ("ell_ddscat7.dat", 280, (16, 8, 4), 1),
        ("ddscat7_prism.dat", 16384, (16, 32, 32), 1),
    ],
)
def test_real_lattices(shared, tmp_path, name, dipoles, box, materials):
    text = (shared / "samples" / "shapes" / name).read_text()
    for resave in (str.encode, *(RESAVED.values() if dipoles < 1e4 else [])):
        shape = load(tmp_path, name, resave(text))
        assert (shape.blocks, shape.lattice(1).box, shape.material_count) == (
            dipoles,
            box,
            materials,
        )


def test_a_real_aggregate_has_the_alpha_in_its_header(shared, tmp_path):
    text = (shared / "samples" / "shapes" / "BAM2.16.1.targ").read_text()
    for resave in (str.encode, *RESAVED.values()):
        alpha = load(tmp_path, "a.targ", resave(text)).inertia.alpha
        np.testing.assert_allclose(alpha, [1.709851, 1.399138, 1.266886], atol=2e-6)
