"""A grain: a shape, its materials and its size."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radtorque.errors import RadtorqueError
from radtorque.grain.lattice import Lattice
from radtorque.grain.materials import Material, load_material
from radtorque.grain.random_shapes import FAMILIES
from radtorque.grain.shape_files import read_shape
from radtorque.grain.shapes import BUILT_IN, Blocks, Shape

MaterialSpec = str | Path | complex

_RANDOM_NAME = re.compile(rf"({'|'.join(FAMILIES)})-(\d+)")


def is_named_shape(spec: object) -> bool:
    """Whether this is the name of a built-in or a seeded random shape, and so not a file."""
    return isinstance(spec, str) and bool(spec in BUILT_IN or _RANDOM_NAME.fullmatch(spec))


def load_shape(spec: str | Path) -> Shape:
    """`shape1`, `shape2`, `ellipsoid-SEED`, `aggregate-SEED` or a file."""
    if isinstance(spec, str) and spec in BUILT_IN:
        return Blocks.of(spec, Lattice.of(BUILT_IN[spec]))
    if isinstance(spec, str) and (random := _RANDOM_NAME.fullmatch(spec)):
        return FAMILIES[random[1]](spec, int(random[2]))
    path = Path(spec)
    if not path.exists():
        raise RadtorqueError(
            f"The shape '{spec}' is not shape1, shape2, ellipsoid-SEED, aggregate-SEED or a file. "
            "Check its spelling or its path."
        )
    if path.suffix.lower() in (".obj", ".stl"):
        from radtorque.grain.meshes import read_mesh  # slow to import

        return read_mesh(path)
    return read_shape(path)


def require_positive(name: str, value: float) -> None:
    """Refuse a length that is zero, negative or not finite."""
    if not 0 < value < math.inf:
        raise RadtorqueError(f"The {name} is {value}. Give a positive number of µm.")


@dataclass(frozen=True, eq=False)
class Grain:
    """`radius_um` is that of the sphere of equal volume."""

    shape: Shape
    materials: tuple[Material, ...]
    radius_um: float

    @classmethod
    def load(
        cls, shape: str | Path, material: MaterialSpec | Sequence[MaterialSpec], radius_um: float
    ) -> "Grain":
        """From names, files and numbers, as a user gives them."""
        specs = material if isinstance(material, list | tuple) else [material]
        return cls(load_shape(shape), tuple(map(load_material, specs)), radius_um)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        require_positive("radius", self.radius_um)
        if len(self.materials) != self.shape.material_count:
            raise RadtorqueError(
                f"{self.shape.name} is made of {self.shape.material_count} material(s), and "
                f"{len(self.materials)} were given. Give one for each, in the shape's order."
            )

    @property
    def labels(self) -> dict[str, Any]:
        """Attributes that name the grain in a result."""
        return {"shape": self.shape.name, "material": ", ".join(m.name for m in self.materials)}

    def indices(self, wavelength_um: float) -> NDArray[np.complex128]:
        """The refractive index of each material."""
        require_positive("wavelength", wavelength_um)
        indices = np.array([material.index(wavelength_um) for material in self.materials])
        if (indices == 1).any():
            raise RadtorqueError(
                f"A material has the index of vacuum at {wavelength_um:g} µm. Remove its dipoles."
            )
        return indices

    def size_parameter(self, wavelength_um: float) -> float:
        """x = 2πa/λ."""
        return 2 * math.pi * self.radius_um / wavelength_um
