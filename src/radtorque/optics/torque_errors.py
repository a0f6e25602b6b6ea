"""The estimated errors of a torque field, from their parts at each orientation."""

from typing import NamedTuple

import numpy as np

from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import (
    ABSORPTION,
    EXTINCTION,
    TORQUE,
    TorqueErrors,
    along_light,
    isotropic,
    torque_scale,
)

_ALIGNING = slice(0, 2)  # Q_e1 and Q_e2: their means over β are what aligns a spinning grain
_CROSS_SECTIONS = [EXTINCTION, ABSORPTION]
_ROUNDING = 1e-5  # of the largest torque; symmetry can make those means vanish down to this


class Parts(NamedTuple):
    """Independent errors on the paper's grid, as (cos Θ, β, quantity). They add as squares."""

    values: Floats
    lattice: Floats  # with its sign, so that wavelengths can cancel
    others: Floats  # the sum of the squares of the quadrature's terms and the solves' error
    terms: Floats  # (term, ...): the quadrature's

    @property
    def term_squares(self) -> Floats:
        """What each term adds to `others`."""
        return self.terms**2

    def relative(self) -> Floats:
        """The torque's error over the largest torque, and the others' over the largest Q_ext."""
        scales = np.full(self.values.shape[-1], self.values[..., EXTINCTION].max())
        scales[TORQUE] = torque_scale(self.values)
        return np.sqrt(self.lattice**2 + self.others) / scales

    def total(self, norm: float = np.inf) -> float:
        """One figure for all of them."""
        return float(np.linalg.norm(self.relative().ravel(), norm))

    def summary(self, coefficients: Floats, terms: list[Floats]) -> TorqueErrors:
        """The errors as a torque file reports them. `terms` are the expansions of independent ones.

        The two mean torques are about a thousandth of the largest, so its error says little about
        theirs. But two lattices can agree on one number by chance, so a mean is not taken to be
        more accurate than the largest torque is.
        """
        relative, largest = self.relative(), torque_scale(self.values)
        aligning = abs(self.values[..., _ALIGNING].mean(axis=1)).max()
        means = np.array([self.lattice, *self.terms])[..., _ALIGNING].mean(axis=2)
        relative_error = float(relative[..., TORQUE].max())
        terms = [*terms, relative_error * coefficients]
        return TorqueErrors(
            relative_error,
            float(relative[..., _CROSS_SECTIONS].max()),
            float(np.linalg.norm(means, axis=0).max() / max(aligning, _ROUNDING * largest)),
            float(np.linalg.norm([along_light(term) for term in terms])),
            np.linalg.norm([isotropic(term)[TORQUE] for term in terms], axis=0),
        )


def of_lattice(values: Floats, error: Floats) -> Parts:
    """The parts at one wavelength, where only the lattice's error counts."""
    return Parts(values, error, np.zeros_like(values), np.zeros((0, *values.shape)))
