"""Size distributions, and alignments that are prescribed as a function of size."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radtorque.numerics.harmonics import Floats

# The sum over sizes takes this many steps for each factor of e in radius.
_STEPS_PER_E_FOLD = 40
_CM_PER_UM = 1e-4

Share = Callable[[Floats], Floats]  # of grains that are perfectly aligned, at radii in µm


@dataclass(frozen=True, eq=False)
class Sizes:
    """dn/d ln a for each H nucleus, at rising radii. There are no grains beyond the ends."""

    name: str
    radii_um: Floats
    per_ln_radius: Floats

    @classmethod
    def power_law(
        cls, exponent: float, smallest_um: float, largest_um: float, volume_cm3_per_h: float
    ) -> "Sizes":
        """dn/da ∝ a^exponent, with this volume of grains for each H nucleus."""
        ends, power = np.array([smallest_um, largest_um]), exponent + 4
        span = math.log(largest_um / smallest_um)
        integral = math.expm1(power * span) / power if power else span  # of (a/a_min)^power d ln a
        smallest_volume = 4 / 3 * np.pi * (smallest_um * _CM_PER_UM) ** 3
        first = volume_cm3_per_h / (smallest_volume * integral)
        name = f"a^{exponent:g} from {smallest_um:g} to {largest_um:g} um"
        return cls(name, ends, first * (ends / smallest_um) ** (exponent + 1))

    @property
    def exponent(self) -> float | None:
        """The exponent of dn/da, if it is one power law."""
        if self.radii_um.size > 2 or not self.per_ln_radius.all():
            return None
        rise, run = np.diff(np.log([self.per_ln_radius, self.radii_um]))[:, 0]
        return float(rise / run - 1)

    def integration_rule(self) -> tuple[Floats, Floats]:
        """Radii in µm, and the area n πa² that each stands for, in cm² for each H nucleus.

        Between its rows a table is a monotone cubic in ln a: of its logarithm or, if it has zeros,
        of itself.
        """
        from scipy.interpolate import PchipInterpolator  # slow to import

        known = np.log(self.radii_um)
        even = np.linspace(known[0], known[-1], 20 + int(_STEPS_PER_E_FOLD * np.ptp(known)))
        edges = np.union1d(even, known)
        middles = (edges[1:] + edges[:-1]) / 2
        if self.per_ln_radius.all():
            density = np.exp(PchipInterpolator(known, np.log(self.per_ln_radius))(middles))
        else:
            density = PchipInterpolator(known, self.per_ln_radius)(middles)
        radii = np.exp(middles)
        return radii, density * np.diff(edges) * np.pi * (radii * _CM_PER_UM) ** 2


def rising_share(half_radius_um: float, exponent: float, largest_share: float = 1.0) -> Share:
    """The form that Hensley & Draine (2023) fit: largest / (1 + (half_radius / a)^exponent)."""

    def share(radii_um: Floats) -> Floats:
        # As a tanh, which cannot overflow for a steep step.
        return largest_share * (1 + np.tanh(exponent / 2 * np.log(radii_um / half_radius_um))) / 2

    return share
