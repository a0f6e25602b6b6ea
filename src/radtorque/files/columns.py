"""Column names in the header of a table, and the units of its spectral column."""

import re
from collections.abc import Callable

import numpy as np

from radtorque.files.text import Table
from radtorque.harmonics import Floats

HC_EV_UM = 1.23984198
WAVENUMBER_UNITS = ("cm-1", "cm^-1", "1/cm")

_MICRONS_IN = {
    "nm": 1e-3,
    "a": 1e-4,
    "aa": 1e-4,
    "å": 1e-4,
    "angstrom": 1e-4,
    "angstroms": 1e-4,
    "mm": 1e3,
    "cm": 1e4,
    "m": 1e6,
}
_MICRON_NAMES = (
    "",
    "um",
    "µm",
    "μm",
    "µµm",
    "mu",
    "mum",
    "micron",
    "microns",
    "micrometre",
    "micrometer",
)
_SPECTRAL = re.compile(
    r"(wavelength|wavenumber|wavelen|wave|lambda|lam|λ|wl|w|energy|e|frequency|freq|nu)"
    r"(?:[_/(\[]+(.*?)[)\]]*)?"
)
# A unit other than µm. After a number it belongs to that number, and not to a column.
_OTHER_UNIT = re.compile(r"(?<!\d)(?<!\d )(\b(nm|eV|Hz|[Aa]ngstroms?|cm-1)\b|Å|/A\b)")
_ABOUT_UNITS = re.compile(r"(?i)wavel|lambda|λ|energy|unit")


def names(table: Table, is_known: Callable[[str], object] = lambda _: False) -> list[str]:
    """The lower-case column names, from the last header line that gives them; else none.

    Such a line names the spectral column, or two others that `is_known` accepts.
    """
    for line in reversed(table.header):
        text = line.text.lower().strip("#!%/ \t").replace('"', "")
        text = re.sub(r" +([(\[])", r"\1", re.sub(r" *- *1\b", "-1", text))
        for separator in (r"[,;\t|]", r"[,;|\s]+"):
            words = [word.strip() for word in re.split(separator, text) if word.strip()]
            words = [re.sub(r" in | ", "_", word) for word in words]
            telling = any(map(_SPECTRAL.fullmatch, words)) or len([*filter(is_known, words)]) > 1
            if len(words) == table.values.shape[1] and telling:
                return words
    return []


def spectral_column(table: Table, header: list[str]) -> tuple[int, str]:
    """The column that holds wavelength or energy, and its unit. The default is the first, in µm."""
    column, unit = 0, header[0].strip("()[]") if header else ""  # a bare unit may be the name
    for place, name in enumerate(header):
        if found := _SPECTRAL.fullmatch(name):
            needs_unit = found[1] in ("wavenumber", "energy", "e", "frequency", "freq", "nu")
            column, unit = place, found[2] or (found[1] if needs_unit else "")
            break
    for line in [] if unit else table.header:
        about_columns = line is table.header[-1] or _ABOUT_UNITS.search(line.text)
        if about_columns and (other := _OTHER_UNIT.search(line.text)):
            raise line.error(
                f"the header mentions {other[0].lstrip('/')}, but no column's name has a unit. "
                "Name each column, with the unit in the first: wavelength_nm or wavelength_um."
            )
    return column, unit


def wavelengths_um(table: Table, column: int, unit: str) -> Floats:
    """That column as wavelengths in µm."""
    values = table.values[:, column]
    table.require(np.isfinite(table.values), "a number has overflowed. Correct it.")
    table.require(values > 0, "the wavelength or energy must be positive.")
    if unit == "ev":
        return HC_EV_UM / values
    if unit in WAVENUMBER_UNITS:
        return 1e4 / values
    if unit in _MICRON_NAMES or unit in _MICRONS_IN:
        return values * _MICRONS_IN.get(unit, 1.0)
    raise table.header[-1].error(
        f"'{unit}' is not a known unit. Head the column wavelength_um, wavelength_nm or E(eV)."
    )
