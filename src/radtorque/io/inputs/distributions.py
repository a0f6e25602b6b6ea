"""A size distribution, or a prescribed alignment, from its name, its parameters or its file."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.grain.distributions import Share, Sizes, rising_share
from radtorque.io.inputs.input_file import Spec, as_input_file
from radtorque.io.inputs.reading import Reading
from radtorque.io.inputs.size_files import LARGEST_UM, SMALLEST_UM, read_shares, read_sizes
from radtorque.numerics.harmonics import Floats

SizesSpec = Spec  # a mapping describes a file if it has the key `file`, and else holds parameters
ShareSpec = Spec | Share

DATA = Path(__file__).parents[2] / "data"
NAMED_SHARES: dict[str, Share] = {
    "perfect": np.ones_like,
    "random": np.zeros_like,
    "astrodust": rising_share(0.0749, 1.8),  # the fit of Hensley & Draine (2023)
}


def load_sizes(spec: SizesSpec) -> Sizes:
    """`astrodust`, a table, or a power law's parameters."""
    if isinstance(spec, Mapping) and "file" not in spec:
        keys = ("exponent", "smallest_um", "largest_um", "volume_cm3_per_H")
        exponent, smallest, largest, volume = _parameters(spec, keys, "A power law of sizes")
        if not (SMALLEST_UM <= smallest < largest <= LARGEST_UM and volume > 0):
            raise RadtorqueError(
                f"The power law of sizes is {dict(spec)}. Give a positive volume, and "
                f"{SMALLEST_UM:g} ≤ smallest_um < largest_um ≤ {LARGEST_UM:g}."
            )
        if abs(exponent) > 20:
            raise RadtorqueError(f"The exponent of dn/da is {exponent:g}. Give one such as -3.5.")
        return Sizes.power_law(exponent, smallest, largest, volume)
    if spec == "astrodust":
        rows = np.loadtxt(DATA / "astrodust_sizes.csv", delimiter=",", comments=("#", "radius"))
        return Sizes("astrodust", *rows.T)
    reading = Reading(as_input_file(spec), "sizes")
    if not reading.path.exists():
        raise RadtorqueError(
            f"The sizes '{reading.file}' are not astrodust or a file. Check the spelling or the "
            "path."
        )
    return read_sizes(reading)


def load_share(spec: ShareSpec) -> Share:
    """The perfectly aligned share at each radius: a name, parameters, a table or a function."""
    if callable(spec):
        return _checked(spec)
    if isinstance(spec, Mapping) and "file" not in spec:
        keys = ("half_radius_um", "exponent", "largest_share")
        half, exponent, largest = _parameters(
            {"largest_share": 1, **spec}, keys, "An aligned share"
        )
        if not (half > 0 and 0 <= largest <= 1):
            raise RadtorqueError(
                f"The aligned share is {dict(spec)}. Give a positive half_radius_um, and a "
                "largest_share from 0 to 1."
            )
        return rising_share(half, exponent, largest)
    if isinstance(spec, str) and spec in NAMED_SHARES:
        return NAMED_SHARES[spec]
    reading = Reading(as_input_file(spec), "alignment")
    if not reading.path.exists():
        raise RadtorqueError(
            f"The aligned share '{reading.file}' is not {', '.join(NAMED_SHARES)} or a file. Check "
            "its spelling or path."
        )
    radii, shares = read_shares(reading)
    return lambda at: np.interp(np.log(at), np.log(radii), shares)


def published_astrodust() -> Floats:
    """Rows of λ in µm, τ and p in cm² for each H nucleus, from Hensley & Draine (2023)."""
    return np.loadtxt(DATA / "astrodust_spectrum.csv", delimiter=",", skiprows=2)


def _checked(function: Callable[[Floats], Any]) -> Share:
    def share(radii_um: Floats) -> Floats:
        values = np.array([float(function(radius)) for radius in radii_um])
        if not (valid := (values >= 0) & (values <= 1)).all():
            raise RadtorqueError(
                f"The aligned share at {radii_um[~valid][0]:.3g} µm is {values[~valid][0]:g}. Give "
                "shares from 0 to 1."
            )
        return values

    return share


def _parameters(spec: Mapping[str, Any], keys: tuple[str, ...], what: str) -> list[float]:
    numbers = all(isinstance(value, Real) and math.isfinite(value) for value in spec.values())
    if set(spec) != set(keys) or not numbers:
        raise RadtorqueError(
            f"{what} is {dict(spec)}. Give a number for each of {', '.join(keys)}."
        )
    return [float(spec[key]) for key in keys]
