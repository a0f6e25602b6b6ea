"""Which sizes to solve at each wavelength, and how accurately: effort goes by each size's weight.

The sizes come from a ladder in x = 2πa/λ, so that all wavelengths share its solves. At each
wavelength the ladder is used only where it tells something. Below that the grains are so small that
their cross sections scale, and above it they are too few, or too costly.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radtorque.grain.distributions import Sizes
from radtorque.grain.particle import Particle
from radtorque.numerics import ladder
from radtorque.numerics.harmonics import Floats
from radtorque.scattering import nodes
from radtorque.settings.solving import LOOSEST_SIZE_ACCURACY, SizeSampling, Solver

_TAIL_SHARE = 0.5  # of the accuracy: the weight that may lie beyond each end
# In a clear material the small grains give the absorption, though they give little extinction.
_ABSORPTION_TAIL = 0.25  # the share of the absorption that may lie below the smallest solved size
_SMOOTH_BELOW = 1.0  # |m|x below which one radius in each octave is enough


Solves = list[tuple[Particle, float, Solver]]  # each with its wavelength in µm


def plan(
    grain: Particle,
    sizes: Sizes,
    wavelengths_um: Sequence[float],
    sampling: SizeSampling,
    solver: Solver,
) -> Solves:
    """The solves for a grain's shape and material, smallest radius first.

    The plan sets the solver's lattice, accuracy, tolerance and order.
    """
    radii, areas = sizes.integration_rule()
    whole = replace(solver, resolution=None, order=None, accuracy=sampling.accuracy)
    solves = []
    for wavelength in sorted(set(wavelengths_um)):
        index = max(grain.indices(wavelength).tolist(), key=abs)
        x = 2 * np.pi * radii / wavelength
        cumulative = np.cumsum(areas * _typical_extinction(x, index))
        cumulative /= cumulative[-1]
        absorbed = np.cumsum(areas * x / np.hypot(1, x))
        absorbing = float(np.interp(_ABSORPTION_TAIL * absorbed[-1], absorbed, radii))
        sizes_um = _radii(radii, cumulative, absorbing, wavelength, abs(index), sampling)
        between = np.sqrt(sizes_um[1:] * sizes_um[:-1])
        shares = np.diff([0, *np.interp(between, radii, cumulative), 1])
        allowed = _share_accuracy(2 * np.pi * sizes_um / wavelength, shares, sampling.accuracy)
        for radius, accuracy in zip(sizes_um.tolist(), allowed, strict=True):
            sized = replace(grain, radius_um=radius)
            solves.append(
                (
                    sized,
                    wavelength,
                    replace(nodes.solver_at(sized, wavelength, whole), accuracy=accuracy),
                )
            )
    return sorted(solves, key=lambda solve: solve[0].radius_um)


def _typical_extinction(x: Floats, index: complex) -> Floats:
    """A small sphere's Q_ext, levelling off at 3. It shares out effort, and enters no result."""
    polarizability = (index**2 - 1) / (index**2 + 2)
    small = 4 * x * polarizability.imag + 8 / 3 * x**4 * abs(polarizability) ** 2
    return small / (1 + small / 3)


def _radii(
    radii: Floats,
    cumulative: Floats,
    absorbing_um: float,
    wavelength_um: float,
    index: float,
    sampling: SizeSampling,
) -> Floats:
    """The rungs of the ladder that span the sizes that matter, given their `cumulative` weight.

    They reach down to `absorbing_um` at least, unless grains of that size scale.
    """
    per_octave, per_x = sampling.radii_per_octave, wavelength_um / (2 * np.pi)

    def rung(radius_um: float) -> float:
        return round(per_octave * math.log2(radius_um / per_x), 6)

    tail = _TAIL_SHARE * sampling.accuracy
    low, middle, high = np.interp([tail, 0.5, 1 - tail], cumulative, radii)
    # Scaling from a small grain is wrong by a fraction of (|m|x)².
    scaling = math.sqrt(sampling.accuracy) / max(index, 1) * per_x
    # The rung nearest to the largest size parameter is moved onto it.
    last = min(math.ceil(rung(high)), top := round(rung(sampling.largest_size_parameter * per_x)))
    first = min(math.floor(rung(max(min(low, absorbing_um), scaling))), last)
    if high < scaling:
        first = last = round(rung(middle))
    rungs = np.arange(first, last + 1)
    x = np.where(rungs == top, sampling.largest_size_parameter, 2 ** (rungs / per_octave))
    needed = (
        (index * x > _SMOOTH_BELOW) | (rungs % per_octave == 0) | (rungs == first) | (rungs == last)
    )
    return np.array([ladder.rounded(radius) for radius in per_x * x[needed]])


def _share_accuracy(x: Floats, shares: Floats, accuracy: float) -> list[float]:
    """The least total cost, where a solve costs about x⁵/ε^1.5 for a relative error ε."""
    allowed = (np.maximum(x, 2) ** 5 / np.maximum(shares, 1e-6)) ** 0.4
    allowed *= accuracy / (shares @ allowed)
    return [float(f"{value:.2g}") for value in allowed.clip(accuracy / 2, LOOSEST_SIZE_ACCURACY)]
