"""Units as people spell them in the headers of tables.

A units library would take A for the ampere and refuse mum or erg/cm2/sec/A, and only two things
are needed here: a spectral coordinate in µm, and what a flux is per.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from radtorque.numerics.harmonics import Floats

HC_EV_UM = 1.23984198
C_UM_HZ = 2.99792458e14


@dataclass(frozen=True)
class SpectralUnit:
    """A value v in this unit stands for a wavelength of `factor` v µm, or else of `factor`/v µm."""

    symbol: str
    kind: str  # wavelength, wavenumber, frequency or energy
    factor: float

    def to_um(self, values: Floats) -> Floats:
        """The wavelengths that these values stand for."""
        return self.factor * values if self.kind == "wavelength" else self.factor / values


_METRE = "met(er|re)s?"
_LENGTHS = {
    "µm": (1.0, f"(u|μ|âμ|mu|micro)[ -]?(m|{_METRE})|μ|mu|mic|microns?|mikrometer|mkm"),
    "nm": (1e-3, f"nm|nano{_METRE}"),
    "Å": (1e-4, "a|aa|å|[aå]ng(s|str([oö]|oe)ms?)?"),
    "pm": (1e-6, "pm"),
    "mm": (1e3, f"mm|milli{_METRE}"),
    "cm": (1e4, f"cm|centi{_METRE}"),
    "m": (1e6, f"m|{_METRE}"),
}
_HERTZ = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "PHz": 1e15, "EHz": 1e18}
_ELECTRONVOLTS = {"meV": 1e-3, "eV": 1, "keV": 1e3, "MeV": 1e6, "GeV": 1e9, "Ryd": 13.605693}
MICRON = SpectralUnit("µm", "wavelength", 1.0)


def plain(text: str) -> str:
    """Text without superscripts, LaTeX, or the two look-alike forms of µ and Å."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2032", "'")
    return re.sub(r"\\(mathrm|rm|text)\b|[\\${}]", "", text).strip()


def spectral_unit(text: str) -> SpectralUnit | None:
    """The unit of wavelength, wavenumber, frequency or energy that this text spells."""
    text = plain(text).rstrip(".")
    lower = text.lower()
    for symbol, (microns, spelling) in _LENGTHS.items():
        if re.fullmatch(spelling, lower):
            return SpectralUnit(symbol, "wavelength", microns)
        inverse = rf"(1 ?/ ?|inv(erse)?[ _]?|per[ _])({spelling})|({spelling}) ?(\^|\*\*)?\(?-1\)?"
        if re.fullmatch(inverse, lower):
            return SpectralUnit(f"1/{symbol}", "wavenumber", microns)
    for symbol, hertz in _HERTZ.items():
        if lower == symbol.lower():
            return SpectralUnit(symbol, "frequency", C_UM_HZ / hertz)
    for symbol, electronvolts in _ELECTRONVOLTS.items():
        if text == symbol or lower == symbol.lower() != "mev":  # only case tells meV from MeV
            return SpectralUnit(symbol, "energy", HC_EV_UM / electronvolts)
    return None


@dataclass(frozen=True)
class FluxUnit:
    """Whether a flux counts energy or photons, and per what: wavelength, frequency or nothing."""

    photons: bool
    per: str | None


# The dimensions of each factor in a flux's unit. A "band" is a width in wavelength, a "span" one
# in frequency, and a "size" is a length that may belong to an area, a volume or a band.
_FACTORS: dict[str, dict[str, int]] = {
    r"[kmμun]?w|watts?|l_?(sun|sol|o)|sollum": {"energy": 1, "time": -1},
    r"ergs?|j|joules?|[kmg]?ev": {"energy": 1},
    r"[mμun]?jy|janskys?": {"energy": 1, "time": -1, "size": -2, "span": -1},
    r"ph|phot|photons?|quanta|[μu]?mol": {"photons": 1},
    r"s|secs?|seconds?|yr": {"time": 1},
    r"[kmgt]?hz": {"span": 1},
    rf"cm|km|m|{_METRE}|k?pc|au": {"size": 1},
    "|".join(_LENGTHS[symbol][1] for symbol in ("µm", "nm", "Å", "mm")): {"band": 1},
    r"sr|ster|sterad|steradian|str|arcsec|deg|beam|pix|pixel|m_?(sun|sol|o)|h": {},
}
_SCALE = re.compile(r"(?<![\w^*-])(10 ?(\^|\*\*)? ?\(?[-+]?\d+\)?|\d+(\.\d*)?(e[-+]?\d+)?)")
_FACTOR = re.compile(
    r"([^\W\d_]+(?:_s[uo][nl])?)(?:(?:\^|\*\*)?(?:\(([-+]?\d)\)|([-+]?\d)))?|[/()]"
)


def flux_unit(text: str) -> FluxUnit | None:
    """What a unit such as erg/s/cm2/A, W m-2 Hz-1 or Jy measures, if it is one of flux."""
    powers = _dimensions(text)
    if powers is None or not (powers["energy"] or powers["photons"] or powers["time"] < 0):
        return None
    # A flux has an even power of size, and an energy density the third. One more is a band.
    is_density = powers["time"] >= 0 and powers["size"] <= -3
    in_band = powers["size"] == -4 or (powers["size"] in (-1, -3) and not is_density)
    bands = -powers["band"] or int(in_band and not powers["span"])
    spans = -powers["span"] + max(powers["time"], 0)  # erg s cm-3 is per hertz
    if powers["energy"] == 2 and spans == 1:  # keV² per keV is E F_E
        return FluxUnit(False, None)
    per = {(0, 0): None, (1, 0): "wavelength", (0, 1): "frequency"}
    if (bands, spans) not in per or powers["energy"] > 1:
        return None
    return FluxUnit(not powers["energy"], per[bands, spans])


def is_unit(text: str) -> bool:
    """Whether this is a unit of a spectral coordinate or of flux."""
    return bool(spectral_unit(text) or flux_unit(text))


def is_part_of_flux_unit(word: str) -> bool:
    """Whether this word could stand within a flux's unit."""
    return _factors(word) is not None


def _dimensions(text: str) -> Counter[str] | None:
    factors = _factors(text)
    if not factors:
        return None
    if all(power > 0 and min(kind.values(), default=0) >= -1 for kind, power in factors):
        factors[1:] = [(kind, -power) for kind, power in factors[1:]]  # W_m2_nm has lost its signs
    powers: Counter[str] = Counter()
    for kind, power in factors:
        if (kind == {"energy": 1} and power < 0) or (kind == {"size": 1} and power == 1):
            powers["span"] -= 1  # per eV and per cm⁻¹ are per frequency too
        else:
            powers.update({name: exponent * power for name, exponent in kind.items()})
    return powers


def _factors(text: str) -> list[tuple[dict[str, int], int]] | None:
    """Each factor's dimensions and power. All after a slash divides, unless it has a sign."""
    text = re.sub(r"\(1 ?/ ?cm\)", "cm-1", plain(text).lower())
    text = _SCALE.sub(" ", re.sub(r"(?<![a-z])per(?![a-z])", "/", text))
    if re.search(r"[^\s.*·×_^]", _FACTOR.sub("", text)):
        return None
    factors, dividing, previous, in_divisor = [], False, "", False
    for token in _FACTOR.finditer(text):
        if token[1]:
            kinds = [kind for name, kind in _FACTORS.items() if re.fullmatch(name, token[1])]
            if not kinds:
                return None
            power = int(token[2] or token[3] or 1)
            flipped = previous == "/" or in_divisor or (dividing and power > 0)
            factors.append((kinds[0], -power if flipped else power))
        elif token[0] == "/":
            dividing = True
        else:
            in_divisor = token[0] == "(" and previous == "/"
        previous = token[0]
    return factors
