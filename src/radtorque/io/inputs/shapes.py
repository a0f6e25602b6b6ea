"""A shape from its name or its file."""

import re

from radtorque.errors import RadtorqueError
from radtorque.grain.lattice import Lattice
from radtorque.grain.random_shapes import FAMILIES
from radtorque.grain.shapes import BUILT_IN, Blocks, Shape, spheroid
from radtorque.io.inputs.input_file import Spec, as_input_file
from radtorque.io.inputs.meshes import mesh_kind, read_mesh
from radtorque.io.inputs.reading import Reading
from radtorque.io.inputs.shape_files import read_shape

_RANDOM_NAME = re.compile(rf"({'|'.join(FAMILIES)})-(\d+)")
_SPHEROID_NAME = re.compile(r"spheroid-(\d+\.?\d*|\.\d+)")


def is_named_shape(spec: object) -> bool:
    """Whether this is the name of a built-in or a seeded random shape, and so not a file."""
    return isinstance(spec, str) and bool(
        spec in BUILT_IN or _RANDOM_NAME.fullmatch(spec) or _SPHEROID_NAME.fullmatch(spec)
    )


def load_shape(spec: Spec) -> Shape:
    """`shape1`, `shape2`, `spheroid-R`, `ellipsoid-SEED`, `aggregate-SEED` or a file."""
    if isinstance(spec, str) and spec in BUILT_IN:
        return Blocks.of(spec, Lattice.of(BUILT_IN[spec]))
    if isinstance(spec, str) and (random := _RANDOM_NAME.fullmatch(spec)):
        return FAMILIES[random[1]](spec, int(random[2]))
    if isinstance(spec, str) and (ratio := _SPHEROID_NAME.fullmatch(spec)):
        return spheroid(spec, float(ratio[1]))
    reading = Reading(as_input_file(spec), "shape")
    if not reading.path.exists():
        raise RadtorqueError(
            f"The shape '{reading.file}' is not shape1, shape2, spheroid-R, ellipsoid-SEED, "
            "aggregate-SEED or a file. Check its spelling or its path."
        )
    kind = mesh_kind(reading.path)
    shape, content = read_mesh(reading, kind) if kind else read_shape(reading)
    alpha = ", ".join(f"{value:.4f}" for value in shape.inertia.alpha)
    reading.announce(f"{content}; {shape.material_count} material(s); α = {alpha}")
    return shape
