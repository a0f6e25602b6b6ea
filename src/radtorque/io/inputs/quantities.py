"""What a spectrum's column measures, as its name, its unit or the header's prose says."""

import re

from radtorque.errors import RadtorqueError
from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.text import columns, units
from radtorque.io.text.lines import Line
from radtorque.io.text.units import FluxUnit

# u_λ is the tabulated value times λ to this power.
POWERS = {"F_lambda": 0, "F_nu": -2, "lambda_F_lambda": -1, "photons": -1, "photons_nu": -3}

_OF_UNIT = {
    FluxUnit(False, "wavelength"): "F_lambda",
    FluxUnit(False, "frequency"): "F_nu",
    FluxUnit(False, None): "lambda_F_lambda",
    FluxUnit(True, "wavelength"): "photons",
    FluxUnit(True, "frequency"): "photons_nu",
}
_LAMBDA, _NU = r"(?:lambda|lamda|lamb?|λ|l)", r"(?:nu|ν|v)"
_SYMBOL = r"(?:flux|[fuijlbshe])"  # flux, energy density, intensity, luminosity and so on
_START, _END, _TIMES = r"(?<![^\W\d_])", r"(?![^\W\d_])", r"[ _*.·×x-]*"
_NAMES = {
    "lambda_F_lambda": "|".join(
        rf"{x}{_TIMES}(?:4{_TIMES}(?:pi|π){_TIMES})?{_SYMBOL}[_(]?{x}" for x in (_LAMBDA, _NU)
    )
    + rf"|(?:lambda|lam|λ|nu|ν) ?[*·×] ?{_SYMBOL}|e ?[*_]?f[_(]?e|per (?:unit )?(?:log|ln|dex)\w*"
    r"|d[eflu]/d(?:ln|log)\w*",
    "photons_nu": r"photnu|photons?[_ ]nu|n[_(](?:nu|ν|e)",
    "photons": r"photlam|photons?[_ ](?:flux|counts?|number|rate|spectrum|density)"
    r"|photons|n[_(](?:lambda|λ)",
    "F_nu": rf"(?:4{_TIMES}(?:pi|π){_TIMES})?{_SYMBOL}(?:[_(]?(?:nu|ν)|_v)"
    r"|f[_(]e|fv|d[a-z]/d(?:nu|ν)"
    r"|per[ _](?:unit[ _])?(?:frequency|hz|hertz|energy|ev|wavenumber)",
    "F_lambda": rf"{_SYMBOL}[_(]?(?:lambda|lamda|lam|λ)|f_l"
    r"|per[ _](?:unit[ _])?(?:wavelength|nm|micron|um|angstrom)",
}
_FLUX_WORDS = re.compile(
    r"(?i)flux|intensit|luminos|radian|densit|spectr|power|emiss|bright|field|sed\b|^[fuijlsy]$"
)
_UNCERTAINTY = re.compile(r"(?i)err|sigma|unc|std|ivar|^e_f|^d_?f|^var")
# Columns that are no linear measure of light.
_NOT_LIGHT = re.compile(
    rf"(?i){_START}(log|log10|lg|ln|(ab|st)?mag|magnitudes?|kappa|opacity|tau|albedo|q_?(abs|ext|sca)"
    rf"|beta){_END}(?![_(])|{_START}(log|log10|lg|ln)[_(]|^log|^[nk]$"
)


def role(heading: str) -> str | None:
    """Whether a heading is that of a flux, or of its uncertainty."""
    if _UNCERTAINTY.search(columns.name_and_unit(heading)[0]):
        return "error"
    name = columns.name_and_unit(heading)[0]
    return "flux" if _by_name(heading) or _unit_in(heading) or _FLUX_WORDS.search(name) else None


def stated_quantity(reading: Reading) -> str | None:
    """The quantity that the user states, by any of its names or by a unit."""
    if (text := reading.file.quantity) is None:
        return None
    unit = units.flux_unit(text)
    if quantity := (unit and _OF_UNIT.get(unit)) or _by_name(text, whole=True):
        return quantity
    raise RadtorqueError(
        f"'{text}', stated for {reading.path}, is not a known quantity. Give one of "
        f"{', '.join(POWERS)}, or a unit such as Jy."
    )


def quantity_in_header(reading: Reading, named: Columns, place: int) -> str | None:
    """The quantity that a column's heading gives, or else the rest of the header."""
    for heading in named.headings_of(place):
        if quantity := _of_heading(reading, named.line, heading):
            return quantity
    found: dict[str, Line] = {}
    for line in named.table.header:
        if line not in named.header_lines or len(named.header_lines) == 1:
            found |= dict.fromkeys(_in_prose(line), line)
    if found.keys() == {"photons", "photons_nu"} or found.keys() == {"photons", "F_nu"}:
        return "photons_nu"  # "photons per unit frequency"
    if found.keys() == {"photons", "F_lambda"} and len(set(found.values())) == 1:
        return "photons"
    if len(found) > 1:
        problem = f"the header mentions {' and '.join(found)}, so the quantity is not clear."
        raise reading.unclear(next(reversed(found.values())), problem, quantity=next(iter(found)))
    return next(iter(found), None)


def refuse_other_than_light(named: Columns, place: int) -> None:
    """A logarithm, a magnitude or an opacity would pass for a flux."""
    for heading in named.headings_of(place)[:1]:
        if _NOT_LIGHT.search(heading) and not _by_name(heading, whole=True):
            raise named.line.error(
                f"'{heading}' is not a linear measure of light. Tabulate the flux itself, or state "
                'the columns as "wavelength flux" if that is what they hold.'
            )
    for line in [] if named.words else named.table.header:
        if re.search(
            r"(?i)\b(log|log10|lg)[ _(]*(of )?(f|u|i|j|l|flux)(\b|_)(?!\)? *=)|\b(ab|st) ?mag",
            line.text,
        ):
            raise line.error("the flux seems to be a logarithm. Tabulate the flux itself.")


def _of_heading(reading: Reading, line: Line, heading: str) -> str | None:
    by_name, unit = _by_name(heading), _unit_in(heading)
    name, unit_text = columns.name_and_unit(heading)
    if unit is None:
        is_count = by_name != "photons" and re.search(r"(?i)\b(counts?|cts)\b", heading)
        has_hint = unit_text or re.search(r"(?i)nu\b|ν|hz|jy|phot|/", name)
        if is_count or (has_hint and not by_name):
            problem = f"it is not clear what '{heading}' measures."
            raise reading.unclear(line, problem, quantity="F_lambda")
        if by_name == "photons" and re.search(r"(?i)\b(hz|hertz|k?ev|frequency|energy)\b", heading):
            return "photons_nu"
        return by_name
    by_unit = _OF_UNIT.get(unit)
    agree = by_name in (None, by_unit) or (unit.photons and by_name != "lambda_F_lambda")
    if by_unit is None or not agree:
        problem = (
            f"the name and the unit of '{heading}' disagree."
            if by_unit
            else f"'{heading}' does not say whether its photons are per wavelength or frequency."
        )
        raise reading.unclear(line, problem, quantity=by_name or "photons")
    return by_unit


def _by_name(text: str, whole: bool = False) -> str | None:
    text = re.sub(r"(?<=\w) (?=(nu|ν|lambda|λ)\b)", "_", units.plain(text).lower())  # "F Nu"
    for quantity, spelling in _NAMES.items():
        pattern = rf"{_START}(?:{spelling}){_END}\)?"
        if re.fullmatch(pattern, text) if whole else re.search(pattern, text):
            return quantity
    return None


def _unit_in(heading: str) -> FluxUnit | None:
    """The unit in brackets, or the longest end of the heading that is a unit: flux_Jy."""
    _, in_brackets = columns.name_and_unit(re.sub(r"(?<=[)\]]) [^()\[\]/]*$", "", heading))
    starts = [0, *(found.end() for found in re.finditer(r"[ _/]", heading))]
    for text in [in_brackets, *(heading[start:] for start in starts)]:
        # A lone J or W is more likely a symbol, and "photons" a name.
        is_name = text != in_brackets and re.fullmatch(
            r"(?i)[^\W\d]{1,2}(?<!jy)|photons?|[jlsh]_.*", text
        )
        if text and not is_name and (unit := units.flux_unit(text)):
            # "counts/s/nm" ends in a unit that lacks its first factor
            return unit if text == in_brackets or _names_a_carrier(text) else None
    return None


def _names_a_carrier(unit: str) -> bool:
    """Whether a unit starts with the energy or the photons that it counts."""
    return bool(re.match(r"(?i)[\W\de]*?(erg|[kmμun]?w|j|[mμun]jy|[km]?ev|ph|l_?s)", unit))


def _in_prose(line: Line) -> list[str]:
    """The quantities that a line names, and those of the units that stand in it."""
    text = columns.prose(line)
    found, rest = [], text.lower()
    if not re.search(r"\bper\b|flux|count|number|unit|column|/|^photons$", rest):
        rest = rest.replace("photons", "")  # as in "ionising photons are removed"
    for quantity, spelling in _NAMES.items():
        pattern = rf"{_START}(?:{spelling}){_END}"
        for name in re.findall(pattern, rest):
            found.append(quantity)
            if quantity == "lambda_F_lambda" and " " in name and not re.search(r"[*·×]|per", name):
                found.append("F_nu" if re.search("nu|ν", name) else "F_lambda")  # or two names
        rest = re.sub(pattern, " ", rest)
    runs, words = [], []
    for word in [*re.split(r"[\s,;:=\[\]\"']+", text), ","]:
        word = word.rstrip(".")
        if word.count("(") != word.count(")") or re.fullmatch(r"\(.*\)", word):
            word = word.rpartition("(")[2].strip(")") if "/(" not in word else word
        elif inner := re.fullmatch(r"\w+\((.*)\)", word):
            word = inner[1]
        if word and units.is_part_of_flux_unit(word) and word != "a":
            words.append(word)
        elif words:
            runs.append(" ".join(words))
            words = []
    for run in runs:
        # "3.8e33 erg/s" and "1 Jy" are values, but "1e-17 erg/s/cm2/A" is a unit.
        is_scaled = re.match(r"(1(\.0*)?e|10\^|10\*\*|10-)", run, re.IGNORECASE)
        is_value = re.search(r"(^| )[\d.]+(e[-+]?\d+)?( |$)", run, re.IGNORECASE)
        is_symbol = re.fullmatch(r"(?i)(?!.*(jy|jansk))[^\W\d]+( [^\W\d])*", run)
        unit = None if is_symbol or not _names_a_carrier(run) else units.flux_unit(run)
        if unit and not unit.per and re.search(r"(?i)total|integrated|bolometric", text):
            continue
        if unit in _OF_UNIT and not (is_value and not (is_scaled and unit.per)):
            found.append(_OF_UNIT[unit])
    return found
