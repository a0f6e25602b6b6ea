"""Tables over the grains' size: a size distribution, or the share of grains that is aligned.

A distribution becomes dn/dln a for each H nucleus, at radii in µm.
"""

import re
from dataclasses import replace

from radtorque.errors import RadtorqueError, log
from radtorque.grain.distributions import Sizes
from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.inputs.size_headings import (
    DISTRIBUTION,
    FORMULA,
    SIZES,
    bare,
    find_quantity,
    size_role,
    unit_of,
)
from radtorque.io.inputs.wavelengths import unit_in_prose
from radtorque.io.text import columns, units
from radtorque.io.text.columns import Vocabulary
from radtorque.io.text.lines import Line, read_lines
from radtorque.io.text.units import MICRON, SpectralUnit
from radtorque.numerics.harmonics import Floats

LARGEST_UM = 1e4
SMALLEST_UM = 1e-4  # an atom

_USUAL_VOLUMES_CM3 = (1e-30, 1e-23)  # for each H nucleus; the Galaxy's dust has about 4e-27
_ALIGNED = r"(perfect(ly)?[ _])?(align(ed|ment)?|alig?|al)"
_PART = r"(share|fraction|frac|f|per ?cent(age)?|pct|degree|efficiency)"
_ALIGNED_PART = (
    rf"{_ALIGNED}[ _.-]?(grains?[ _])?{_PART}|{_PART}[ _.-]?(of[ _])?(grains[ _])?{_ALIGNED}"
    r"([ _]grains)?|(rayleigh[ _]?)?reduction([ _]?factor)?|rayleigh([ _]?factor)?"
)
# The whole name must fit, since a mass fraction or 1 - f_align is another quantity.
_SHARE = (
    rf"(?i:({_ALIGNED_PART}|{_ALIGNED}|share|fraction|frac|f|per ?cent(age)?)"
    r"([ _]?(%|pct|per ?cent))?)|R"
)
_LABELLED_SHARE = re.compile(rf"(?i)(?<![a-z])({_ALIGNED_PART})(?![a-z])")  # "f_align_silicate"
_NOT_A_SHARE = re.compile(
    r"(?i)(?<![a-z])((log\d*|ln|lg|minus|complement)(?![a-z])|(un|non|not|mis|dis|de)[\W_]?align"
    r"|random|mass)|\b1 *[-/] *[(a-z]"
)


def read_sizes(reading: Reading) -> Sizes:
    """A size distribution."""
    named, size, place = _columns(reading, _SIZES_VOCABULARY, "radius dn/dlna")
    radii, size_unit = _radii(reading, named, size)
    quantity = find_quantity(reading, named, place)
    reading.findings.append(quantity.name)
    unit_um, factor = unit_of(reading, named, quantity, size_unit)
    values = named.table.column(place)
    named.table.require(values >= 0, f"{quantity.name} must be 0 or more. Correct it.")
    if not values.any():
        raise RadtorqueError(f"{reading.path} holds no grains. Give a positive {quantity.name}.")
    density = factor * values / (quantity.scale * (radii / unit_um) ** quantity.power)
    sizes = Sizes(reading.path.name, *_in_order(named, radii, density))
    nodes_um, areas_cm2 = sizes.integration_rule()
    volume = 4 / 3 * 1e-4 * nodes_um @ areas_cm2
    reading.announce(f"{_span(sizes.radii_um)}; {volume:.4g} cm³ of grains for each H")
    if not _USUAL_VOLUMES_CM3[0] < volume < _USUAL_VOLUMES_CM3[1]:
        log.warning(
            "%s gives %.2g cm³ of grains for each H nucleus, and the Galaxy has about 4e-27. Check "
            "its units, and that it is for each H nucleus.",
            reading.path,
            volume,
        )
    return sizes


def read_shares(reading: Reading) -> tuple[Floats, Floats]:
    """Rising radii in µm, and the perfectly aligned share at each."""
    named, size, place = _columns(reading, _SHARES_VOCABULARY, "radius share")
    radii, _ = _radii(reading, named, size)
    shares, headings = named.table.column(place), named.headings_of(place)
    if not reading.file.columns:
        _check_share(reading, named, size, place)
    if any(re.search(r"(?i)%|per ?cent|pct", heading) for heading in headings):
        reading.findings.append("shares in per cent")
        shares = shares / 100
    named.table.require(
        (shares >= 0) & (shares <= 1),
        "the aligned share must be from 0 to 1. Correct it, or name its column percent.",
    )
    radii, shares = _in_order(named, radii, shares)
    reading.announce(f"{_span(radii)}; aligned shares from {shares[0]:.3g} to {shares[-1]:.3g}")
    return radii, shares


def _check_share(reading: Reading, named: Columns, size: int, place: int) -> None:
    """Refuse a column that the header names as something other than the aligned share."""

    def refusal(line: Line, name: str) -> RadtorqueError:
        problem = f"'{name}' is not known as the share of grains that is aligned."
        return reading.unclear(line, problem, columns=_example(named, size, place, "share"))

    for heading in named.headings_of(place):
        if _NOT_A_SHARE.search(heading):
            raise refusal(named.line, heading)
        if named.roles[place] != "value" and heading != "r":
            if not _LABELLED_SHARE.search(heading):
                raise refusal(named.line, heading)
            reading.assume(f"'{heading}' is the aligned share", "columns")
    for line in named.table.header[-1:] if named.table.width == 2 else []:
        # Spaces may part a name into several words: "radius 1 - f_align".
        first, *rest = columns.split(columns.prose(line)) or [""]
        if first != "A" and size_role(first) and _NOT_A_SHARE.search(name := " ".join(rest)):
            raise refusal(line, name)


def _vocabulary(value: str, distribution: str) -> Vocabulary:
    """For a table with a size, and a value whose heading fits this pattern.

    `distribution` is the role of a heading such as dn/da.
    """

    def role(heading: str) -> str | None:
        name, unit = columns.name_and_unit(heading)
        if re.search(r"(?i)err|sigma|uncert|std", name):
            return "error"
        if re.fullmatch(value, name) and not (
            unit != "a" and units.spectral_unit(unit) and size_role(heading)
        ):
            return "value"
        return distribution if DISTRIBUTION.search(bare(heading)) else size_role(heading)

    def is_complete(roles: list[str]) -> bool:
        return roles.count("value") == sum(role in SIZES for role in roles) == 1

    return Vocabulary(role, lambda roles: bool(set(roles) - {"error"}), is_complete, tuple(SIZES))


_SIZES_VOCABULARY = _vocabulary("(?i)number|distribution", "value")
_SHARES_VOCABULARY = _vocabulary(_SHARE, "other")


def _columns(reading: Reading, vocabulary: Vocabulary, example: str) -> tuple[Columns, int, int]:
    """The named columns, and the places of the size and of the value."""
    wanted = example.replace(" ", " and ")
    expected = f"the columns {wanted}"
    table = reading.table(read_lines(reading.path), 2, expected)
    if len(table) < 2:
        raise table.lines[0].error(f"expected two rows or more of {expected}.")
    named = Columns.of(reading, table, vocabulary, example)
    if named.constants:
        raise RadtorqueError(f"A constant is stated for {reading.path}. Name its columns only.")
    lacks_size = named.words and vocabulary.coordinate(named.words) is None
    title = rf"[A-Za-z]+( [A-Za-z]+)+|.*{FORMULA}.*"  # "Aligned grains", "MRN, dn/da ~ a^-3.5"
    if lacks_size and not reading.file.columns and re.fullmatch(title, columns.prose(named.line)):
        named = replace(named, words=[], roles=[], header=None)
    if reading.file.columns and not named.header:
        named = replace(named, header=columns.headings_with_units(table))
    table.check_header(named.header_lines)
    if not named.words and table.width == 2:
        reading.assume(
            named.for_lack_of_names(example.split()[0] + " and then the value"), "columns"
        )
        return named, 0, 1
    sizes = [place for place, role in enumerate(named.roles) if role in SIZES]
    values = [place for place, role in enumerate(named.roles) if role == "value"]
    others = [
        place
        for place, role in enumerate(named.roles)
        if place not in sizes[:1] and role != "error" and named.words[place]
    ]
    if not sizes or len(values or others) != 1:
        problem = (
            f"it is not clear which of the {table.width} columns are {wanted}. Neither may be a "
            "logarithm."
        )
        raise reading.unclear(named.line, problem, columns=example + " -" * (table.width - 2))
    place = (values or others)[0]
    if (sizes[0], place, table.width) != (0, 1, 2):
        reading.findings.append(f"from columns {sizes[0] + 1} and {place + 1}")
    return named, sizes[0], place


def _example(named: Columns, size: int, place: int, value: str) -> str:
    names = {size: str(named.roles[size]) if named.roles else "radius", place: value}
    return " ".join(names.get(column, "-") for column in range(named.table.width))


def _radii(reading: Reading, named: Columns, place: int) -> tuple[Floats, SpectralUnit]:
    """A column of radii or diameters as radii in µm, and its unit."""
    table, role = named.table, named.roles[place] if named.roles else None
    if remark := _remark_on_diameters(reading, named, place):
        problem = "the header mentions diameters, but no column is named so."
        value = "dn/dlna" if reading.kind == "sizes" else "share"
        raise reading.unclear(remark, problem, columns=f"diameter {value}")
    if role not in ("radius", "diameter"):
        if role:
            reading.assume("a size is a radius", "columns")
        role = "radius"
    if unit := _size_unit(reading, named, place):
        reading.findings.append(f"{role} in {unit.symbol}")
    else:
        reading.assume(f"the {role} is in µm", "unit")
    values = table.column(place)
    table.require(values > 0, f"the {role} must be positive. Correct it.")
    radii = (unit or MICRON).to_um(values) / (2 if role == "diameter" else 1)
    if line := table.first_failure((radii >= SMALLEST_UM * 0.999) & (radii <= LARGEST_UM * 1.001)):
        problem = f"a radius must be from {SMALLEST_UM:g} to {LARGEST_UM:g} µm. Check the unit."
        raise reading.unclear(line, problem, unit="cm" if radii.min() < SMALLEST_UM else "nm")
    return radii, unit or MICRON


def _remark_on_diameters(reading: Reading, named: Columns, place: int) -> Line | None:
    """A line that mentions diameters, unless a size is named in full. A symbol may be either."""
    if "diameter" in named.roles:
        return None
    header = named.table.header
    if named.roles and named.roles[place] == "radius":
        heading = named.words[place]
        defined = r"(?i)\b[ar](_?eff)?\b\W+(is )?(the )?((?!not )\w+ )?radi(us|i)\b"
        is_defined = any(re.search(defined, line.text) for line in header)
        if reading.file.columns or "rad" in heading.lower() or is_defined:
            return None
    return next((line for line in header if columns.DIAMETER.search(line.text)), None)


def _size_unit(reading: Reading, named: Columns, place: int) -> SpectralUnit | None:
    """The user's word comes first, then the column's heading, then the header's prose."""
    in_headings = (columns.name_and_length(heading)[1] for heading in named.headings_of(place))
    if text := reading.file.unit or next(filter(None, in_headings), None):
        unit = units.spectral_unit(text)
        if not unit or unit.kind != "wavelength":
            raise reading.unclear(named.line, f"'{text}' is not a known unit of length.", unit="nm")
        return unit
    return unit_in_prose(reading, named.table, "|".join(SIZES.values()), "wavelength")


def _in_order(named: Columns, radii: Floats, values: Floats) -> tuple[Floats, Floats]:
    order = named.table.ascending(radii, "radius")
    if order.size < 2:
        raise named.table.lines[0].error("every row has this radius. Give two radii or more.")
    return radii[order], values[order]


def _span(radii_um: Floats) -> str:
    return f"{radii_um.size} radii from {radii_um[0]:.4g} to {radii_um[-1]:.4g} µm"
