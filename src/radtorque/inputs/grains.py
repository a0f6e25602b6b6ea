"""A grain from names, files and numbers, as a user gives them."""

from collections.abc import Sequence

from radtorque.grain.grain import Grain
from radtorque.inputs.input_file import Spec
from radtorque.inputs.materials import load_material
from radtorque.inputs.shapes import load_shape

MaterialSpec = Spec | complex


def load_grain(
    shape: Spec,
    material: MaterialSpec | Sequence[MaterialSpec],
    radius_um: float,
    wavelengths_um: Sequence[float] = (),
) -> Grain:
    """A shape with one material, or with a list of them."""
    specs = material if isinstance(material, list | tuple) else [material]
    return Grain(load_shape(shape), tuple(map(load_material, specs)), radius_um)  # type: ignore[arg-type]
