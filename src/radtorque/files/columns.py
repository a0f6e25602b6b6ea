"""Column names in the header of a table, and the units of its spectral column."""

import re

import numpy as np

from radtorque.files.text import Table
from radtorque.harmonics import Floats

HC_EV_UM = 1.23984198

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


def names(table: Table) -> list[str]:
    """The lower-case column names, from the last header line that gives them; else none."""
    for line in reversed(table.header):
        text = line.text.lower().strip("#!%/ \t").replace('"', "")
        text = re.sub(r" +([(\[])", r"\1", re.sub(r" *- *1\b", "-1", text))
        for separator in (r"[,;\t|]", r"[,;|\s]+"):
            words = [word.strip() for word in re.split(separator, text) if word.strip()]
            words = [re.sub(r" in | ", "_", word) for word in words]
            if len(words) == table.values.shape[1] and any(map(_SPECTRAL.fullmatch, words)):
                return words
    return []


def spectral_column(table: Table, header: list[str]) -> tuple[int, str]:
    """The column that holds wavelength or energy, and its unit. The default is the first, in µm."""
    for column, name in enumerate(header):
        if found := _SPECTRAL.fullmatch(name):
            needs_unit = found[1] in ("wavenumber", "energy", "e", "frequency", "freq", "nu")
            return column, found[2] or (found[1] if needs_unit else "")
    for line in table.header[-1:]:
        if unit := re.search(r"\b(nm|eV|Hz|[Aa]ngstroms?|cm-1)\b", line.text):
            raise line.error(
                f"the header mentions {unit[0]}, but its column names were not understood. "
                "Name each column, with the unit in the first, such as wavelength_nm."
            )
    return 0, ""


def wavelengths_um(table: Table, column: int, unit: str) -> Floats:
    """That column as wavelengths in µm."""
    values = table.values[:, column]
    table.require(np.isfinite(table.values), "a number has overflowed. Correct it.")
    table.require(values > 0, "the wavelength or energy must be positive.")
    if unit == "ev":
        return HC_EV_UM / values
    if unit in ("cm-1", "cm^-1", "1/cm"):
        return 1e4 / values
    if unit in _MICRON_NAMES or unit in _MICRONS_IN:
        return values * _MICRONS_IN.get(unit, 1.0)
    raise table.header[-1].error(
        f"'{unit}' is not a known unit. Head the column wavelength_um, wavelength_nm or E(eV)."
    )
