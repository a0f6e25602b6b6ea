"""An alignment, as the means ⟨Y_lm(b̂)⟩ of the field's direction b̂ in a grain's body axes.

Arrays of them end in an axis of mirror-symmetric harmonics. The Rayleigh reduction factor is only
the part with l = 2.
"""

import numpy as np

from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics.polarised_expansion import mirror_symmetric

_A1 = np.array([[1.0, 0.0, 0.0]])


def symmetric_harmonics(degree: int, directions: Floats) -> Floats:
    """The mirror-symmetric harmonics, as (harmonic, direction)."""
    return harmonics.evaluate(degree, directions, mirror_symmetric(degree))


def rayleigh_reduction(means: Floats) -> Floats:
    """R = ⟨P₂(a1 · b̂)⟩."""
    return 4 * np.pi / 5 * means[..., 1:3] @ symmetric_harmonics(2, _A1)[1:, 0]


def partly_perfect(share: float | Floats, degree: int) -> Floats:
    """This share of the grains spins about a1 with a1 along B, and the rest lie at random."""
    perfect = symmetric_harmonics(degree, _A1)[:, 0]
    means = np.multiply.outer(share, perfect)
    means[..., 0] = perfect[0]
    return means
