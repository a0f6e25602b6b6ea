"""A size distribution, or a prescribed alignment, from its name, its parameters or its file."""

import math
import re
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.files.rows import Table
from radtorque.files.text import read_lines
from radtorque.harmonics import Floats
from radtorque.polarisation.sizes import Share, Sizes, rising_share

SizesSpec = str | Path | Mapping[str, float]
ShareSpec = str | Path | Mapping[str, float] | Share

DATA = Path(__file__).parents[1] / "data"
NAMED_SHARES: dict[str, Share] = {
    "perfect": np.ones_like,
    "random": np.zeros_like,
    "astrodust": rising_share(0.0749, 1.8),  # the fit of Hensley & Draine (2023)
}

_LARGEST_UM = 1e4
_SMALLEST_UM = 1e-4  # an atom


def load_sizes(spec: SizesSpec) -> Sizes:
    """`astrodust`, a table, or a power law's parameters."""
    if isinstance(spec, Mapping):
        keys = ("exponent", "smallest_um", "largest_um", "volume_cm3_per_H")
        exponent, smallest, largest, volume = _parameters(spec, keys, "A power law of sizes")
        if not (_SMALLEST_UM <= smallest < largest <= _LARGEST_UM and volume > 0):
            raise RadtorqueError(
                f"The power law of sizes is {dict(spec)}. Give a positive volume, and "
                f"{_SMALLEST_UM:g} ≤ smallest_um < largest_um ≤ {_LARGEST_UM:g}."
            )
        if abs(exponent) > 20:
            raise RadtorqueError(f"The exponent of dn/da is {exponent:g}. Give one such as -3.5.")
        return Sizes.power_law(exponent, smallest, largest, volume)
    path = DATA / "astrodust_sizes.csv" if spec == "astrodust" else Path(spec)
    if not path.exists():
        raise RadtorqueError(
            f"The sizes '{spec}' are not astrodust or a file. Check the spelling or the path."
        )
    radii, density = _by_radius(path, "dn_dlna_per_H", r"dn_?/?d_?ln_?\(?a.*", math.inf)
    if not density.any():
        raise RadtorqueError(f"{path} holds no grains. Give a positive dn_dlna_per_H.")
    return Sizes(Path(spec).name, radii, density)


def load_share(spec: ShareSpec) -> Share:
    """The perfectly aligned share at each radius: a name, parameters, a table or a function."""
    if callable(spec):
        return _checked(spec)
    if isinstance(spec, Mapping):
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
    if not Path(spec).exists():
        raise RadtorqueError(
            f"The aligned share '{spec}' is not {', '.join(NAMED_SHARES)} or a file. Check its "
            "spelling or path."
        )
    radii, shares = _by_radius(Path(spec), "aligned_share", r".*(share|frac|align).*|[fr]", 1)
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


def _by_radius(path: Path, column: str, pattern: str, most: float) -> tuple[Floats, Floats]:
    """Two columns: rising radii in µm, and a value from 0 to `most` whose name fits `pattern`."""
    lines, expected = read_lines(path), f"the columns radius_um and {column}"
    table = Table.find(lines, 2, expected)
    if table.values.shape[1] != 2 or len(table.values) < 2:
        raise table.lines[0].error(f"expected two rows or more of {expected}.")
    table.check_header()
    for line in table.header[-1:]:
        names = re.split(r"[,;\s]+", line.text.lower().replace('"', "").strip("#!% \t"))
        if len(names) == 2 and not (
            re.fullmatch(r"(radius|a|a_?eff)([_(\[][uµμ]m[)\]]?)?", names[0])
            and re.fullmatch(pattern, names[1])
        ):
            raise line.error(f"expected {expected}. Convert the table, and name its columns so.")
    radii, values = table.column(0), table.column(1)
    table.require(
        (radii >= _SMALLEST_UM) & (radii <= _LARGEST_UM),
        f"a radius must be from {_SMALLEST_UM:g} to {_LARGEST_UM:g} µm. Convert it to µm.",
    )
    limits = "0 or more" if math.isinf(most) else f"from 0 to {most:g}"
    table.require((values >= 0) & (values <= most), f"{column} must be {limits}. Correct it.")
    order = table.ascending(radii, "radius")
    if order.size < 2:
        raise table.lines[0].error("every row has this radius. Give two radii or more.")
    return radii[order], values[order]
