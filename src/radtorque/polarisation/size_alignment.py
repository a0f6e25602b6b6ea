"""An alignment as a function of size: prescribed, or joined up from some computed sizes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.interpolate import PchipInterpolator, make_interp_spline

from radtorque.errors import RadtorqueError
from radtorque.grain.distributions import Share
from radtorque.numerics.harmonics import Floats
from radtorque.optics import orientations


@dataclass(frozen=True, eq=False)
class Prescribed:
    """At each size a share of the grains is perfectly aligned, and the rest lie at random."""

    share: Share
    known_um = (0.0, np.inf)

    def at(self, radii_um: Floats, degree: int, time_yr: float) -> tuple[Floats, list[Floats]]:
        """⟨Y_lm⟩ as (radius, harmonic), and the terms of its error. No time matters."""
        return orientations.partly_perfect(self.share(radii_um), degree).means, []


@dataclass(frozen=True, eq=False)
class Computed:
    """One shape's alignment files, at rising radii.

    Between two radii the grains are a mixture of both distributions, linear in ln a. Beyond the
    ends they have the nearest one's.
    """

    results: tuple[xr.Dataset, ...]

    @classmethod
    def of(cls, results: Sequence[xr.Dataset]) -> "Computed":
        """From the files in any sequence."""
        alignment = cls(tuple(sorted(results, key=lambda one: one.attrs["radius_um"])))
        if (repeated := np.diff(alignment.radii_um) == 0).any():
            raise RadtorqueError(
                f"Two alignments of one shape are for a = {alignment.radii_um[1:][repeated][0]:g} "
                "µm. Give one for each radius."
            )
        return alignment

    @property
    def radii_um(self) -> Floats:
        """The sizes that were computed."""
        return np.array([one.attrs["radius_um"] for one in self.results], float)

    @property
    def known_um(self) -> tuple[float, float]:
        """The smallest and the largest of them."""
        return self.radii_um[0], self.radii_um[-1]

    def at_nodes(self, degree: int, time_yr: float) -> orientations.Orientations:
        """The orientations at those sizes. An infinite time is the steady state."""
        time = None if np.isinf(time_yr) else time_yr
        own = [orientations.computed(one, degree, time_yr=time) for one in self.results]
        return orientations.Orientations(
            np.array([one.means for one in own]), np.array([one.error for one in own])
        )

    def at(self, radii_um: Floats, degree: int, time_yr: float) -> tuple[Floats, list[Floats]]:
        """⟨Y_lm⟩ as (radius, harmonic), and the terms of its error, each with its sign.

        They are the error of the alignment solver, and the change with a smooth curve in place of
        the straight lines.
        """
        nodes, known = self.at_nodes(degree, time_yr), np.log(self.radii_um)
        if known.size == 1:
            ones = np.ones((radii_um.size, 1))
            return ones * nodes.means, [ones * nodes.error]
        places = np.log(radii_um).clip(known[0], known[-1])
        means, error = (
            make_interp_spline(known, values, 1)(places) for values in (nodes.means, nodes.error)
        )
        return means, [error, PchipInterpolator(known, nodes.means)(places) - means]


SizeAlignment = Prescribed | Computed
