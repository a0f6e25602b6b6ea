"""One shape's cross sections at any size, from those that were solved.

At a fixed wavelength a small grain's absorption and phase lag grow as x, and its scattering as x⁴.
A large grain's efficiencies level off. Each part is divided by a function with those limits, and
what is left is a spline in ln a that is level beyond the solved sizes.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from radtorque.errors import RadtorqueError
from radtorque.grain.lattice import Inertia
from radtorque.numerics.harmonics import Floats
from radtorque.optics import tmatrix_file
from radtorque.optics.cross_sections import Expansion
from radtorque.optics.polarised_expansion import (
    ABS,
    ABS_POL,
    EXT,
    POL,
    asymmetry,
    degree_of,
    resized,
)
from radtorque.optics.tmatrix import TMatrixSet
from radtorque.results import netcdf
from radtorque.scattering import doubts

_SCATTERING_LEVELS_AT = 1.8  # x; about right for m near 1.6, and the spline takes up the rest
# A large grain's efficiencies: their geometric limits, and their values at the first resonance.
_LARGE_GRAIN = {EXT: (2.0, 3.5), ABS: (0.5, 1.5)}


def limiting_forms(x: Floats) -> Floats:
    """The divisors, as (x, 1, quantity), with scattering in the place of extinction."""
    absorption, scattering = x / np.hypot(1, x), x**4 / (1 + (x / _SCATTERING_LEVELS_AT) ** 4)
    phase_lag = x / (1 + (x / _SCATTERING_LEVELS_AT) ** 2)
    return np.stack([scattering, scattering, phase_lag, absorption, absorption], axis=-1)[:, None]


def reduced(coefficients: Floats, x: Floats) -> Floats:
    """The smooth remainder of c_lm (x, harmonic, quantity)."""
    parts = coefficients.copy()
    parts[..., [EXT, POL]] -= parts[..., [ABS, ABS_POL]]
    return parts / limiting_forms(x)


def restored(remainder: Floats, x: Floats) -> Floats:
    """The reverse of `reduced`."""
    parts = remainder * limiting_forms(x)
    parts[..., [EXT, POL]] += parts[..., [ABS, ABS_POL]]
    return parts


@dataclass(frozen=True, eq=False)
class SizeSeries:
    """The c_lm at one wavelength and at rising radii, as (radius, harmonic, quantity)."""

    wavelength_um: float
    radii_um: Floats
    coefficients: Floats
    error: Floats  # the lattices', with its sign
    asymmetry: Floats  # g = ⟨cos⟩ of the scattering angle, for random orientations
    inclusion_error: Floats | float = 0.0  # relative, at each radius

    def at(self, radii_um: Floats) -> Floats:
        """The c_lm at any radii."""
        return self._spline(self.coefficients, radii_um, np.arange(self.radii_um.size))

    def errors_at(self, radii_um: Floats) -> list[Floats]:
        """Terms of their error, each with its sign.

        They are the lattices' error, that of small inclusions, and the change when either end is
        left out, which tests what is taken for the sizes just beyond it.
        """
        every = np.arange(self.radii_um.size)
        inclusions = np.reshape(self.inclusion_error, (-1, 1, 1)) * self.coefficients
        terms = [self._spline(term, radii_um, every) for term in (self.error, inclusions)]
        if every.size > 1:
            best = self.at(radii_um)
            for kept in (every[1:], every[:-1]):
                terms.append(self._spline(self.coefficients, radii_um, kept) - best)
        return terms

    def spline_error_at(self, radii_um: Floats) -> Floats:
        """A third of the change when every second size is left out, as for a rule of second order.

        Sum it over sizes without its sign. A resonant grain's efficiencies ripple, and where the
        sizes are too few to follow that, the changes can cancel while the errors add.
        """
        every = np.arange(self.radii_um.size)
        halved = self._spline(self.coefficients, radii_um, np.union1d(every[::2], every[-1:]))
        return (halved - self.at(radii_um)) / 3

    def strangeness(self, radii_um: Floats) -> Floats:
        """How little the solved sizes say about these: 0 among them, and 1 far beyond them.

        Scaling a small grain is wrong by about x², and a large grain's efficiencies swing within
        one unit of x. The change in x² from the nearest solved size measures both.
        """
        nearest = radii_um.clip(self.radii_um[0], self.radii_um[-1])
        return np.minimum(abs(radii_um**2 - nearest**2) * (2 * np.pi / self.wavelength_um) ** 2, 1)

    def unsolved_error(self, radii_um: Floats, taken: Floats) -> Floats:
        """The error of the efficiencies (radius, θ, quantity) `taken` beyond the solved sizes.

        Far from those, all of a difference between polarisations is in doubt, and so is all that is
        scaled down. A larger grain's extinction and absorption may swing by half, fall to their
        geometric limits, or rise as x² towards a resonance.
        """
        error, above = abs(taken), radii_um > self.radii_um[-1]
        per_x = self.wavelength_um / (2 * np.pi)
        growth = (np.maximum(radii_um[above], per_x) / max(self.radii_um[-1], per_x)) ** 2
        for quantity, (limit, peak) in _LARGE_GRAIN.items():
            held = error[above, :, quantity]
            rise = np.minimum(held * growth[:, None], peak) - held
            error[above, :, quantity] = np.max([rise, held - limit, held / 2], axis=0)
        return self.strangeness(radii_um)[:, None, None] * error

    def asymmetry_at(self, radii_um: Floats) -> Floats:
        """g at any radii. A small grain's grows as x²."""
        known, wanted = (
            1 / (1 + (self.wavelength_um / (2 * np.pi * a)) ** 2) for a in (self.radii_um, radii_um)
        )
        places = np.log(radii_um), np.log(self.radii_um)
        return wanted * np.interp(*places, self.asymmetry / known)

    def _spline(self, values: Floats, radii_um: Floats, kept: np.ndarray) -> Floats:
        wavenumber, nodes = 2 * np.pi / self.wavelength_um, self.radii_um[kept]
        remainder = reduced(values[kept], wavenumber * nodes)
        if nodes.size > 1:
            spline = make_interp_spline(np.log(nodes), remainder, min(3, nodes.size - 1))
            remainder = spline(np.log(radii_um.clip(nodes[0], nodes[-1])))
        return restored(remainder, wavenumber * radii_um)


@dataclass(frozen=True, eq=False)
class SizeTable:
    """One shape and material: a series for each wavelength, shortest first."""

    labels: dict[str, str]
    inertia: Inertia
    series: tuple[SizeSeries, ...]
    caveats: tuple[str, ...] = ()  # about the solves

    @classmethod
    def of(cls, solved: Iterable[TMatrixSet]) -> "SizeTable":
        """From each radius's T-matrices, of which only one set need be in memory at a time."""
        found: dict[float, dict[float, tuple[Expansion, float, float]]] = defaultdict(dict)
        records = []
        for matrices in solved:
            for member in matrices.members:
                found[member.wavelength_um][member.radius_um] = (
                    Expansion.of(member),
                    asymmetry(member),
                    member.facts.get("inclusion_error", 0.0),
                )
                records.append(doubts.record(member))
        series = []
        for wavelength, by_radius in sorted(found.items()):
            radii = sorted(by_radius)
            expansions, g, parts = zip(*(by_radius[radius] for radius in radii), strict=True)
            count = max(len(one.coefficients) for one in expansions)
            values = np.array([resized(one.coefficients, count) for one in expansions])
            errors = np.array([resized(one.error, count) for one in expansions])
            series.append(
                SizeSeries(
                    wavelength, np.array(radii), values, errors, np.array(g), np.array(parts)
                )
            )
        labels = {name: member.facts[name] for name in ("shape", "material")}
        return cls(labels, member.inertia, tuple(series), tuple(doubts.caveats(records)))

    @classmethod
    def from_folder(cls, *folders: Path) -> "SizeTable":
        """From one folder or more, each with a T-matrix file for each radius."""
        files = []
        for folder in folders:
            if not (own := sorted(folder.glob("*.nc"))):
                raise RadtorqueError(f"{folder} holds no T-matrices. Delete it, and run again.")
            files += own
        return cls.of(
            tmatrix_file.from_dataset(netcdf.load(file, tmatrix_file.KIND)) for file in files
        )

    @property
    def wavelengths_um(self) -> Floats:
        """Each series's wavelength."""
        return np.array([one.wavelength_um for one in self.series])

    @property
    def degree(self) -> int:
        """The highest l of the orientations that these grains can feel."""
        return degree_of(max(one.coefficients.shape[1] for one in self.series))
