"""The spectral column of a material or a spectrum: which it is, its unit, and its order."""

import re

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.text import columns, units
from radtorque.io.text.lines import Line
from radtorque.io.text.rows import Table
from radtorque.io.text.units import MICRON, SpectralUnit
from radtorque.numerics.harmonics import Floats

_NAMES = {
    "wavenumber": r"wave[ _-]?numbers?|wave?num|wavn|wn|wellenzahl",
    "wavelength": r"wave[ _-]?len(?:g(?:th|ht|t)?)?s?|wavel?|wavl?|wv?l|wvlgth|wlen"
    r"|w|la[mn]b?da|lamb?|λ|l|wellenl\w+ge|longueur d'onde",
    "frequency": r"frequency|frequencies|freq|nu|ν",
    "energy": r"energy|energies|e|hnu|hν",
}
_QUALIFIERS = r"vacuum|vac|air|obs|observed|rest|central|photon"
_NOT_WAVELENGTH = {
    "wavenumber": "wave ?numbers?",
    "frequency": "frequency",
    "energy": "photon energy",
}
_USUAL_UNIT = {"wavelength": "nm", "wavenumber": "cm-1", "frequency": "Hz", "energy": "eV"}
_UNIT_WORD = r"(?:1/)?[^\W\d_]+(?:\^?-1)?"
_NOT_A_VALUE = r"(?![)\]]? *[=:] *\d|[)\]] +\d)"  # as in "radius (nm) = 50"
# "wavelengths are given in nm", "lambda [micron]", "wavelength unit: Angstrom", or "(nm)" alone
# SUBJECT stands for the names of the column whose unit is sought.
_STATEMENT = (
    r"(?i)(?:(?<![^\W_])(?:SUBJECT|(?:wave_?)?units?)(?<!\b[a-z])"
    r"(?: +(?:is|are|given|listed|expressed|values|column|grid|units?))*"
    r"(?: +in +(?:units of )?| *[(\[:=/_] *(?:in )?)|^[(\[](?=\S+[)\]]$))"
    rf"['\"]?({_UNIT_WORD})(?![\w/^-]){_NOT_A_VALUE}"
)
# A word that may be a unit and follows no number, with any bracket, "in" or slash before it.
_MENTION = re.compile(
    r"(?:(?<![\w/^.*-])(?<![\d.] )(\(|\[|in )?|(?<=[a-z]{3})([/_(\[]))"
    rf"({_UNIT_WORD})(?![\w/^-]){_NOT_A_VALUE}"
)
_LOGARITHM = re.compile(r"(?i)(^|[:,] *)(log|log10|ln|lg)[ _(]*(wave|lam|λ|freq|nu\b)")
_ABOUT_UNITS = re.compile(r"(?i)wave|lambda|λ|energy|freq|unit|column")


def spectral_heading(heading: str) -> tuple[str | None, str] | None:
    """If this heads a spectral column: the kind that its name says, if any, and its unit's text."""
    name, unit = columns.name_and_unit(heading)
    name = re.sub(rf"(?i)^({_QUALIFIERS})[ _]|[ _]({_QUALIFIERS})\b|; *\w+$", "", name)
    if re.fullmatch(f"(?i){_QUALIFIERS}", unit) or heading.endswith(" in a"):
        unit = ""
    for kind, spelling in _NAMES.items():
        if found := re.fullmatch(rf"(?i)(?:{spelling})\.?(?:[ _/.-]+(.+)|(nm|um|ev))?", name):
            suffix = found[1] or found[2] or ""
            if units.flux_unit(unit) and not units.spectral_unit(unit):
                return None  # "energy (erg/s)" is a flux
            if not suffix or units.spectral_unit(suffix):
                return kind, unit or suffix
            if re.fullmatch(f"(?i){_NAMES[kind]}", suffix):  # "wavelength λ (nm)"
                return kind, unit
            if re.match(r"(?i)wave[a-z]*[_/]", name):
                return kind, unit or suffix
    bare = unit or (heading if len(heading) > 1 or heading == "Å" else "")
    bare = bare if units.spectral_unit(bare) else re.split("[_/]", heading, maxsplit=1)[-1]
    if units.spectral_unit(bare) and (unit or len(bare) > 1 or bare == "Å"):
        return None, bare
    return None


def read_wavelengths(
    reading: Reading, named: Columns, place: int, by_format: SpectralUnit | None = None
) -> tuple[Floats, SpectralUnit, bool]:
    """A column as wavelengths in µm, its unit, and whether the user or the header gave that unit.

    The user's word comes first, then the column's heading, the header's prose, and the format.
    """
    table = named.table
    unit = stated_unit(reading) or _from_header(reading, named, place)
    is_given = unit is not None
    if unit is None and by_format is None:
        reading.assume("wavelengths in µm", "unit")
    unit = unit or by_format or MICRON
    if is_given or by_format:
        reading.findings.append(f"{unit.kind} in {unit.symbol}")
    values = table.column(place)
    table.require(values > 0, f"the {unit.kind} must be positive.")
    table.require((values > 1e-30) & (values < 1e30), f"no light has this {unit.kind}. Correct it.")
    return unit.to_um(values), unit, is_given


def stated_unit(reading: Reading) -> SpectralUnit | None:
    """The unit that the user states, if any."""
    if reading.file.unit is None:
        return None
    if not (unit := units.spectral_unit(reading.file.unit)):
        raise RadtorqueError(
            f"'{reading.file.unit}', stated for {reading.path}, is not a known unit. Give one such "
            "as um, nm, angstrom, cm, m, cm-1, Hz, GHz or eV."
        )
    return unit


def _from_header(reading: Reading, named: Columns, place: int) -> SpectralUnit | None:
    kind = None
    for heading in named.headings_of(place):
        own_kind, text = spectral_heading(heading) or (None, columns.name_and_unit(heading)[1])
        kind = kind or own_kind
        if text and not (units.spectral_unit(text)):
            raise reading.unclear(named.line, f"'{text}' is not a known unit.", unit="nm")
        if text:
            return units.spectral_unit(text)
    for line in named.table.header:
        if not kind and _LOGARITHM.search(columns.prose(line)):
            raise line.error("the wavelength seems to be a logarithm. Tabulate the value itself.")
    for line in [] if named.header else named.table.header:
        for other, spelling in _NOT_WAVELENGTH.items():
            if re.fullmatch(rf"(?i)(.*column.*\b|\w+ )?({spelling})", columns.prose(line)):
                kind = kind or other
    if unit := unit_in_prose(reading, named.table, "|".join(_NAMES.values()), kind):
        return unit
    if kind not in (None, "wavelength"):
        raise reading.unclear(named.line, f"the {kind} has no unit.", unit=_USUAL_UNIT[str(kind)])
    return None


def unit_in_prose(
    reading: Reading, table: Table, subject: str, kind: str | None
) -> SpectralUnit | None:
    """The unit, of this kind if one is given, that the header's sentences give to a column.

    `subject` is a pattern of the column's names. A unit that is only mentioned is refused.
    """
    stated = _stated_in_prose(table, subject)
    if len(stated) == 1 and kind in (None, next(iter(stated)).kind):
        return next(iter(stated))
    if doubts := stated or _mentioned(table):
        unit = max(reversed(doubts), key=lambda unit: unit.kind == kind)
        symbols = " and ".join(unit.symbol for unit in doubts)
        problem = f"the header mentions {symbols}, and the table's own unit is not clear."
        raise reading.unclear(doubts[unit], problem, unit=unit.symbol.replace("µ", "u"))
    return None


def _stated_in_prose(table: Table, subject: str) -> dict[SpectralUnit, Line]:
    """The units that sentences of the header give to the subject."""
    found = {}
    for line in table.header:
        text = columns.prose(line)
        for statement in re.finditer(_STATEMENT.replace("SUBJECT", subject), text):
            about_another = re.search(
                r"(?i)(radius|size|thickness|length)\W+$", text[: statement.start()]
            )
            is_article = statement[1] == "a" and text[statement.end() :].startswith(" ")
            if (unit := units.spectral_unit(statement[1])) and not (about_another or is_article):
                found[unit] = line
    return found


def _mentioned(table: Table) -> dict[SpectralUnit, Line]:
    """Units other than µm that may be the table's. One beside a number belongs to that number."""
    found = {}
    for line in table.header:
        text = columns.prose(line)
        if line.values or not (line in table.header[-2:] or _ABOUT_UNITS.search(text)):
            continue
        for word in _MENTION.finditer(text):
            mark, name = word[1] or word[2], word[3]
            unit = units.spectral_unit(name)
            # These are words and initials too, so they count only where they are set off.
            is_short = name.lower() in ("a", "aa", "m", "pm", "ang", "mm", "cm")
            is_set_off = mark and name != "a" and (mark == "in " or _ABOUT_UNITS.search(text))
            before = re.split(r"[\W_]+", text[: word.start()].strip())[-1].lower()
            # "Re(m)" is no unit, and "erg/Hz" or "per Hz" is a flux's.
            is_of_other = before in ("re", "im", "real", "imag", "per") or (
                mark == "/" and units.is_part_of_flux_unit(before)
            )
            if unit and unit != MICRON and (is_set_off or not is_short) and not is_of_other:
                found[unit] = line
    return found


def in_rising_order(
    table: Table, wavelengths: Floats, values: np.ndarray
) -> tuple[Floats, np.ndarray]:
    """The wavelengths and their rows of values, sorted and without exact repeats.

    Two rows with one wavelength, as rounding or a sharp edge leaves them, become a step.
    """
    rows = np.arange(len(table))
    if np.sign(np.diff(wavelengths)).sum() < 0:
        rows = rows[::-1]
    backwards = rows[1:][np.diff(wavelengths[rows]) < 0]
    rows = rows[np.argsort(wavelengths[rows], kind="stable")]
    repeated = np.append(False, np.diff(wavelengths[rows]) == 0)
    change = np.append(0, abs(np.diff(values[rows])))
    steps = repeated & (change > 0)
    apart = np.append(False, abs(np.diff(rows)) > 1)
    clashes = steps & apart & (change > 0.05 * abs(values[rows]))
    if clashes.any() or steps.sum() > max(1, len(table) / 3):
        row = rows[clashes if clashes.any() else steps][0]
        raise table.lines[row].error(
            "this wavelength appears twice with different values. Keep one."
        )
    if steps.any():
        table.lines[rows[steps][0]].warn(
            f"this wavelength appears twice with different values ({steps.sum()} such in all). "
            "Both are kept, as a step."
        )
    if backwards.size:
        table.lines[backwards[0]].warn("this row is out of order. The rows are sorted.")
    rows, steps = rows[steps | ~repeated], steps[steps | ~repeated]
    rising = wavelengths[rows]
    for place in np.flatnonzero(steps):
        rising[place] = rising[place - 1] * (1 + 1e-12)
    return rising, values[rows]


def span(wavelengths: Floats) -> str:
    """A table's range, in words."""
    return f"{wavelengths.size} wavelengths from {wavelengths[0]:.4g} to {wavelengths[-1]:.4g} µm"
