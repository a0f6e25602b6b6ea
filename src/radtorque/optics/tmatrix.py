"""T-matrices: all that a grain does to light of one wavelength.

Light with coefficients a in the regular vector spherical waves scatters into p = T a in the
outgoing ones. The waves are those of `scattering/dipoles/waves.py`: built on real harmonics, about the grain's
centroid and in its principal axes, the magnetic ones for 1 ≤ l ≤ order and then the electric ones.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from radtorque.numerics import harmonics

if TYPE_CHECKING:
    from radtorque.grain.lattice import Inertia
    from radtorque.grain.light.quadrature import Quadrature

FACTS = {
    "resolution": "dipoles along a block's edge",
    "dipoles": "number of dipoles",
    "partly_filled": "number of them whose cells are only partly filled",
    "tolerance": "error allowed in the solve, over the largest torque",
    "metal": "1 where a material is a metal, on which dipoles converge slowly",
    "inclusion_error": "relative error that small inclusions and thin layers add to cross sections",
}


@dataclass(frozen=True, eq=False)
class TMatrix:
    """One grain at one wavelength.

    `coarser` is the same on a coarser lattice of dipoles. Any quantity derived from both has the
    estimated error `error_factor` × (its coarser value - its own).
    """

    matrix: NDArray[np.complex128]  # (mode, mode)
    wavelength_um: float
    radius_um: float  # of the sphere of equal volume
    inertia: Inertia
    facts: dict[str, Any] = field(default_factory=dict)  # such as the number of dipoles
    coarser: TMatrix | None = None
    error_factor: float = 0.0

    @property
    def order(self) -> int:
        """The highest l."""
        return harmonics.degree_of(len(self.matrix) // 2 + 1)

    @property
    def size_parameter(self) -> float:
        """x = 2πa/λ."""
        return 2 * np.pi * self.radius_um / self.wavelength_um

    def with_error(self, derive: Callable[[TMatrix], Any]) -> tuple[Any, Any]:
        """A derived array, and its estimated lattice error with its sign (None if unknown)."""
        value = derive(self)
        if self.coarser is None:
            return value, None
        return value, self.error_factor * (derive(self.coarser) - value)


@dataclass(frozen=True, eq=False)
class TMatrixSet:
    """One grain at several wavelengths. If they are the nodes of a spectrum, `rule` weighs them."""

    members: tuple[TMatrix, ...]
    rule: Quadrature | None = None

    @property
    def wavelengths_um(self) -> list[float]:
        """Each member's wavelength."""
        return [member.wavelength_um for member in self.members]


def phases(order: int) -> NDArray[np.complex128]:
    """Each regular wave is 4π × this phase × a real field."""
    ell = harmonics.indices(order)[0][1:]
    return np.array([1, 1j, -1, -1j])[np.concatenate([ell, ell - 1]) % 4]
