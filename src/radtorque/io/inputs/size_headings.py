"""What the headings of a table over sizes mean: a radius or a diameter, and a distribution's form.

The field tabulates a distribution in many ways, all of the form a^p dn/da or a^p dn/dlog a.
"""

import math
import re
from dataclasses import dataclass, replace

from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.text import columns, units
from radtorque.io.text.units import SpectralUnit

SIZES = {"radius": "radius|radii|rad|a|r", "diameter": "diameters?|diam|d|2a", "size": "sizes?"}
_QUALIFIER = "(grain|particle|dust|eff|effective|equivalent|gr|p)*"
FORMULA = r" *(?:[~∝=]|propto|proportional)"  # "dn/da ~ a^-3.5" describes a model, not a column
_PER_LOGARITHM = re.compile(
    r"(?<![a-z])(?:number|grains|n)(?: of grains)?[ _,]+per[ _](?:unit[ _])?(?=ln|log)"
)
# Words that change what a distribution is. Any other may be a label, such as "silicate".
_NOT_A_LABEL = re.compile(
    r"(?<![a-z])((log|ln|lg|pi|rho|gas|k?g|grams?|x|by|over|times|percent|per)(?![a-z])"
    r"|mass|vol|area|weight|norm|cumul|scaled|arb|rel|bin)"
)
_PER_H = re.compile(
    r"(?:\(1 ?/ ?n_?h\)|1 ?/ ?n_?h|(?:per[ _]|/ ?)(?:n_?h|hydrogen|h)(?:[ _](?:atom|nucle\w+))?"
    r"|(?<![a-z])(?:n_?)?h ?\^?(?:-1|\(-1\)))(?![a-z])"
)
# a^4 dn/da, dn/dlog10(D), dn_dlna, dV/dln a or n(a)
DISTRIBUTION = re.compile(
    r"(?<![a-z])(?:(?P<factor>[ard](?=_?eff|[^a-z])|(?:radius|diameter)(?=\S* *(?:[*·×]|x |times)))"
    r"(?:_?eff|_gr|_p)?\^?(?P<power>\d(?:\.\d+)?)?(?:(?:[ _*·×()\[]|x(?![a-z])|times)+|(?<=\d)))?"
    r"(?:d(?P<of>[nv])(?:_?(?:gr|d(?= ?/)))?(?:\([ard]\))?[ _/]*d[ _(]?"
    r"(?P<log>ln|log_?10|log_?e|lg|log)?[ _(]*(?P<by>[ard])(?:_?eff|p)?(?![a-z])\)*"
    r"|n\((?P<at>[ard])\))"
)
_LENGTH = re.compile(r"(1 ?/|/|per )? ?([^\W\d_]+) ?\^?([-+]?\d)?")


@dataclass(frozen=True)
class _Quantity:
    """A column that holds `scale` × a^`power` × dn/dln a, where a is the radius."""

    name: str
    power: float
    scale: float
    unit: str  # the text that follows the name


def size_role(heading: str) -> str | None:
    name = columns.name_and_length(heading)[0]
    for role, spelling in SIZES.items():
        symbol = "((?<=[a-z]{4})[ard])?"  # "radius a", but not a bin's width "da"
        if re.fullmatch(f"{_QUALIFIER}({spelling}){_QUALIFIER}{symbol}", name):
            return role
    return None


def bare(text: str) -> str:
    """Lower-case text without its "per H", which every distribution here is taken to be."""
    text = _PER_H.sub(" ", units.plain(text).lower().replace("**", "^"))
    return _PER_LOGARITHM.sub("dn/d", text)


def find_quantity(reading: Reading, named: Columns, place: int) -> _Quantity:
    """The user's word comes first, then the column's heading, then the header's prose."""
    headings = named.headings_of(place)
    texts = [*filter(None, [reading.file.quantity]), *headings]
    if not reading.file.quantity:  # these name the column and not its quantity
        texts = [text for text in texts if text.lower() not in ("number", "distribution")]
    texts = texts or _in_prose(reading, named)
    if not texts:
        reading.assume("the value is dn/dlna for each H", "quantity")
        texts = ["dn/dlna"]
    if not (quantity := _parsed(texts[0])):
        problem = (
            f"it is not clear what '{texts[0]}' measures. Known are dn/da, dn/dlna, dn/dlog10a and "
            "dV/dlna for each H nucleus, and those times a power of a."
        )
        raise reading.unclear(named.line, problem, quantity="dn/dlna")
    for text in [] if quantity.unit or not quantity.power else texts[1:]:
        other = _parsed(text)  # the user may state the quantity, and leave its unit to the header
        if not other or other.power == quantity.power:
            unit = other.unit if other else _unit_text(columns.name_and_unit(bare(text))[1])
            quantity = replace(quantity, unit=quantity.unit or unit)
    return quantity


def _in_prose(reading: Reading, named: Columns) -> list[str]:
    """The header's mentions of a quantity, each with what follows, which may be a unit."""
    lines = [bare(columns.prose(line)) for line in named.table.header]
    mentions = [
        re.split(r"[,;] +(?:radi|diam|size|[ard] in )", line[found.start() :])[0]
        for line in lines
        # With any factor before it, as in "4pi/3 a^3 dn/da" or "m * dn/da".
        for found in re.finditer(
            rf"(\S*\d\S* +|\S+ *(?:[*·×]| x | times ) *\(?)??{DISTRIBUTION.pattern}(?!{FORMULA})",
            line,
        )
    ]
    if len({quantity and quantity.name for quantity in map(_parsed, mentions)}) > 1:
        problem = "the header mentions several quantities, so the table's own is not clear."
        raise reading.unclear(named.line, problem, quantity="dn/dlna")
    return mentions[::-1]


def _parsed(text: str) -> _Quantity | None:
    """The quantity that a text names. A bare "log" names none, since both bases are in use."""
    text = bare(text)
    found = DISTRIBUTION.search(text)
    if not found or found["log"] == "log":
        return None
    if _is_factor(text[: found.start()]):
        return None
    symbol = (found["factor"] or "")[:1]
    power = float(found["power"] or 1) if found["factor"] else 0.0
    scale = 2**power if symbol == "d" else 1.0  # d is the diameter, 2a
    variable = found["by"] or found["at"]
    if not found["log"]:
        power, scale = power - 1, scale / (2 if variable == "d" else 1)
    elif found["log"] == "lg" or "10" in found["log"]:
        scale *= math.log(10)
    if found["of"] == "v":
        power, scale = power + 3, scale * 4 / 3 * math.pi
    factor = f"{symbol}^{found['power'] or 1} " if symbol else ""
    name = f"{factor}d{(found['of'] or 'n').replace('v', 'V')}/d{found['log'] or ''}{variable}"
    return _Quantity(name, power, scale, _unit_text(text[found.end() :]))


def _is_factor(lead: str) -> bool:
    """Whether the text before a quantity may be a factor or a function, and not just a label."""
    words = [word for word in re.findall(r"[^\W\d_]+", lead) if word not in ("of", "is", "in")]
    has_symbol = any(len(word) < 3 for word in words) or any(map(size_role, words[-1:]))
    return has_symbol or bool(re.search(r"[\d^/*·×]", lead) or _NOT_A_LABEL.search(lead))


def _is_label(text: str) -> bool:
    """Whether the text after a quantity only says whose it is, as "silicate" does."""
    has_unit = any(
        units.spectral_unit(word) or units.is_part_of_flux_unit(word) or size_role(word)
        for word in text.split()
    )
    return bool(re.fullmatch(r"[a-z][a-z ]+", text)) and not (has_unit or _NOT_A_LABEL.search(text))


def _unit_text(text: str) -> str:
    text = re.sub(r"[\s_()\[\],*]+|\bin\b|units? of", " ", text).strip(" .")
    return "" if text in ("1", "-", "dimensionless") else re.sub(r"(?<=[\^/]) ", "", text)


def unit_of(
    reading: Reading, named: Columns, quantity: _Quantity, size_unit: SpectralUnit
) -> tuple[float, float]:
    """The length in µm that a quantity's unit is a power of, and any factor such as 1e-29."""
    scaled = re.match(r"(?:1(?:\.0*)?e|10\^?)([-+]?\d\d?)\b ?", quantity.unit)
    factor, text = (
        (10.0 ** int(scaled[1]), quantity.unit[scaled.end() :]) if scaled else (1.0, quantity.unit)
    )
    if not text:
        if quantity.power:
            reading.assume(
                f"{quantity.name} is in {size_unit.symbol}^{quantity.power:g}", "quantity"
            )
        return size_unit.factor, factor
    if not quantity.power and _is_label(text):  # such a quantity needs no unit
        reading.assume(f"'{text}' is a label, and not a unit", "quantity")
        return size_unit.factor, factor
    found = _LENGTH.fullmatch(text)
    length = units.spectral_unit(found[2]) if found else None
    if found and length and length.kind == "wavelength":
        power = int(found[3] or 1) * (-1 if found[1] else 1)
        if power == quantity.power:
            reading.findings[-1] += f" in {length.symbol}^{power}"
            return length.factor, factor
    problem = f"'{text}' is not a unit of {quantity.name} for each H nucleus."
    example = quantity.name + (f" (cm^{quantity.power:g})" if quantity.power else "")
    raise reading.unclear(
        named.line, f"{problem} Convert the table if it is another's.", quantity=example
    )
