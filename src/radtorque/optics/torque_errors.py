"""The estimated errors of a torque field, from their parts at each orientation."""

from typing import NamedTuple

import numpy as np

from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import (
    ABSORPTION,
    EXTINCTION,
    TORQUE,
    TorqueErrors,
    TorqueField,
    along_light,
    isotropic,
    on_grid,
    torque_scale,
)

# An alignment can jump as the torques change. So they are moved by this many times their error, and
# the change is divided by it: a jump that lies just beyond one error then still counts.
TRIAL_ERRORS = 2

_ALIGNING = slice(0, 2)  # Q_e1 and Q_e2: their means over β are what aligns a spinning grain
_CROSS_SECTIONS = [EXTINCTION, ABSORPTION]
_ROUNDING = 1e-5  # of the largest torque; symmetry can make those means vanish down to this


class Parts(NamedTuple):
    """Independent errors on the paper's grid, as (cos Θ, β, quantity). They add as squares."""

    values: Floats
    lattice: Floats  # with its sign, so that wavelengths can cancel
    others: Floats  # the sum of the squares of the quadrature's terms and the solves' error
    terms: Floats  # (term, ...): the quadrature's
    iso_lattice: Floats  # (node, axis): what each wavelength's lattice error adds to Q_iso
    iso_shared: Floats  # (node, axis): what each adds to Q_iso, times its torque's relative error
    iso_terms: Floats  # (term, axis): the quadrature's terms in Q_iso

    @property
    def iso_error(self) -> Floats:
        """Q_iso's error along each axis.

        Its lattice error is mostly noise from the cells at the surface, which changes sign from one
        wavelength to another. A signed sum could vanish by chance, so these add as squares. Where
        they do share a sign, the coarser lattice has most of that bias, and a third of the sum
        serves. Two lattices can also err alike at many wavelengths, so a node's Q_iso is not taken
        to be more accurate than its torque. `benchmarks/alignment_errors.py` tests all this.
        """
        noise = np.linalg.norm(self.iso_lattice, axis=0)
        bias = abs(self.iso_lattice.sum(axis=0)) / 3
        shared = self.iso_shared.sum(axis=0)
        return np.linalg.norm([np.maximum(noise, bias), shared, *self.iso_terms], axis=0)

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
            self.iso_error,
        )


def of_lattice(coefficients: Floats, error: Floats) -> Parts:
    """The parts at one wavelength, where only the lattice's error counts."""
    values, iso = on_grid(coefficients), isotropic(error)[None, TORQUE]
    no_terms = np.zeros((0, *values.shape))
    parts = Parts(values, on_grid(error), 0 * values, no_terms, iso, iso[:0], iso[:0])
    relative_error = parts.relative()[..., TORQUE].max()
    return parts._replace(iso_shared=relative_error * isotropic(coefficients)[None, TORQUE])


def trials(field: TorqueField, errors: float = TRIAL_ERRORS) -> list[Floats]:
    """Coefficients that are off by this many errors; none if the field has no estimate.

    The first two move Q_iso along a1, each way. The others move the rest: by the lattices' error
    each way, and in both by the quadrature's.
    """
    terms, iso_error = field.estimate.terms, field.errors.Q_iso_error
    if "lattice" not in terms or iso_error is None:
        return []
    iso = np.zeros_like(field.coefficients)
    iso[0, 0] = iso_error[0] * np.sqrt(4 * np.pi)
    rest = np.array([terms.get("quadrature", 0) + sign * terms["lattice"] for sign in (1, -1)])
    rest[:, 0, 0] = 0
    return [field.coefficients + errors * change for change in (iso, -iso, *rest)]
