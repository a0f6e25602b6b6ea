"""The files of refractiveindex.info, where n and k may each have wavelengths of their own."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.io.inputs.material_files import VOCABULARY, Indices, without_noise
from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.inputs.wavelengths import in_rising_order, read_wavelengths
from radtorque.io.text import columns
from radtorque.io.text.lines import Line, read_text
from radtorque.io.text.rows import Table
from radtorque.io.text.units import MICRON
from radtorque.numerics.harmonics import Floats

Curve = tuple[Floats, Floats]  # rising wavelengths in µm, and n or k at each

_FORMULA_SAMPLES = 2000


def read_refractiveindex(reading: Reading, lines: list[Line]) -> tuple[Floats, Indices] | None:
    """Wavelengths in µm and indices, if this is a YAML entry or an export with n and k apart."""
    if any(re.match(r"DATA: *(#|$)", line.text) for line in lines if not line.is_plain) and any(
        re.match(r"\s*(- )?\s*type:", line.text) for line in lines
    ):
        reading.format = "a refractiveindex.info entry"
        reading.refuse_columns()
        curves = _entry(reading)
    elif starts := _block_starts(lines):
        reading.format = "a refractiveindex.info export"
        reading.refuse_columns()
        curves = {}
        for block in (lines[: starts[1]], lines[starts[1] :]):
            table = Table.find(block, 2, "columns of wavelength and n or k")
            named = Columns.of(reading, table, VOCABULARY, "wavelength n")
            table.check_header(named.header_lines)
            curves |= _curves(reading, named)
    else:
        return None
    reading.findings[:] = dict.fromkeys(reading.findings)
    return _joined(reading, curves)


def _block_starts(lines: list[Line]) -> list[int]:
    """The places of the headings "wl,n" and "wl,k", if there is one of each with rows between."""
    starts = []
    for place, line in enumerate(lines):
        if not line.values and len(words := columns.split(columns.prose(line))) == 2:
            roles = VOCABULARY.roles(words)
            if roles in (["wavelength", "n"], ["wavelength", "k"]):
                starts.append((place, roles[1]))
    places = [place for place, _ in starts]
    return places if sorted(part for _, part in starts) == ["k", "n"] else []


def _curves(reading: Reading, named: Columns) -> dict[str, Curve]:
    table = named.table
    if len(named.roles) != table.width:
        raise table.lines[0].error(f"{table.width} numbers do not fit the heading of these rows.")
    wavelengths, *_ = read_wavelengths(reading, named, 0, MICRON)
    n = named["n"] if "n" in named else np.ones(len(table))
    table.require(n > 0, "n is not positive. Correct it.")
    k = without_noise(table, named["k"]) if "k" in named else 0
    wavelengths, index = in_rising_order(table, wavelengths, 1j * k + n * ("n" in named))
    parts = {"n": index.real, "k": index.imag}
    return {part: (wavelengths, values) for part, values in parts.items() if part in named}


def _entry(reading: Reading) -> dict[str, Curve]:
    """The items of DATA: "tabulated nk", "tabulated n", "tabulated k" or "formula 1" to 9."""
    import yaml  # only these files need it

    path = reading.path
    try:
        # Nodes keep their line numbers, for messages.
        root = yaml.compose(read_text(path), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        items = [_fields(item) for item in _fields(root)["DATA"].value]
        curves: dict[str, Curve] = {}
        for item in items:
            found = _item(reading, item)
            if found.keys() & curves.keys():
                raise RadtorqueError(f"{path} gives n or k twice. Keep one item for each.")
            curves |= found
    except (yaml.YAMLError, KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        raise RadtorqueError(
            f"{path} is not a whole refractiveindex.info entry ({cause}). Download it again."
        ) from None
    return curves


def _fields(node: Any) -> dict[str, Any]:
    return {key.value: value for key, value in node.value}


def _item(reading: Reading, item: dict[str, Any]) -> dict[str, Curve]:
    kind = item["type"].value
    line = Line(reading.path, item["type"].start_mark.line + 1, kind)
    if found := re.fullmatch("tabulated (nk|n|k)", kind):
        rows = enumerate(item["data"].value.split("\n"), item["data"].start_mark.line + 2)
        lines = [Line(reading.path, number, text) for number, text in rows if text.strip()]
        table = Table.find(lines or [line], 2, f"columns of wavelength and {found[1]}")
        table.check_header()
        names = ["wavelength", *found[1]]
        return _curves(reading, Columns(replace(table, header=[]), names, [*names], {}, None))
    if not (found := re.fullmatch("formula ([1-9])", kind)):
        raise line.error(f"'{kind}' is not a refractive index. Choose an entry of n and k.")
    if reading.file.unit:
        raise line.error("a formula is always for wavelengths in µm. Leave the unit out.")
    shortest, longest = map(float, (item.get("range") or item["wavelength_range"]).value.split())
    if not 0 < shortest < longest < np.inf:
        raise line.error("the formula's range of wavelengths is empty. Correct it.")
    wavelengths = np.geomspace(shortest, longest, _FORMULA_SAMPLES)
    with np.errstate(all="ignore"):
        n = _formula(int(found[1]), [*map(float, item["coefficients"].value.split())], wavelengths)
    if not (np.isfinite(n) & (n > 0)).all():
        raise line.error("the formula gives no real n in part of its range. Narrow the range.")
    reading.findings.append(f"n from {kind}")
    return {"n": (wavelengths, n)}


def _formula(number: int, given: list[float], w: Floats) -> Floats:
    """n at wavelengths w in µm, by the database's "Dispersion formulas". c[i] is its C_i."""
    c = np.array([np.nan, *given, *[0.0] * 17])

    def pairs(first: int) -> list[tuple[float, float]]:
        return [(c[i], c[i + 1]) for i in range(first, len(given) + 1, 2) if c[i]]

    def powers(first: int) -> Floats:
        return sum((factor * w**power for factor, power in pairs(first)), 0 * w)

    if number in (1, 2):  # Sellmeier, with the poles as wavelengths or as their squares
        terms = (factor * w**2 / (w**2 - pole ** (3 - number)) for factor, pole in pairs(2))
        return np.sqrt(1 + c[1] + sum(terms, 0 * w))
    if number == 3:
        return np.sqrt(c[1] + powers(2))
    if number == 4:
        poles = (c[i] * w ** c[i + 1] / (w**2 - c[i + 2] ** c[i + 3]) for i in (2, 6) if c[i])
        return np.sqrt(c[1] + sum(poles) + powers(10))
    if number == 5:  # Cauchy
        return c[1] + powers(2)
    if number == 6:  # gases
        return 1 + c[1] + sum((factor / (pole - w**-2) for factor, pole in pairs(2)), 0 * w)
    if number == 7:  # Herzberger
        pole = 1 / (w**2 - 0.028)
        return c[1] + c[2] * pole + c[3] * pole**2 + c[4] * w**2 + c[5] * w**4 + c[6] * w**6
    if number == 8:  # Lorentz and Lorenz's (n² - 1)/(n² + 2)
        ratio = c[1] + c[2] * w**2 / (w**2 - c[3]) + c[4] * w**2
        return np.sqrt((1 + 2 * ratio) / (1 - ratio))
    return np.sqrt(c[1] + c[2] / (w**2 - c[3]) + c[4] * (w - c[5]) / ((w - c[5]) ** 2 + c[6]))


def _joined(reading: Reading, curves: dict[str, Curve]) -> tuple[Floats, Indices]:
    """n and k at the wavelengths of both, where both are known."""
    if "n" not in curves:
        raise RadtorqueError(f"{reading.path} gives no n. Choose an entry of n and k.")
    (of_n, n), (of_k, k) = curves["n"], curves.get("k", (curves["n"][0], 0 * curves["n"][1]))
    if "k" not in curves:
        reading.assume("k = 0, since the entry gives none")
    if np.array_equal(of_n, of_k):
        return of_n, n + 1j * k
    both = np.union1d(of_n, of_k)
    both = both[(both >= max(of_n[0], of_k[0])) & (both <= min(of_n[-1], of_k[-1]))]
    if not both.size:
        raise RadtorqueError(
            f"{reading.path} gives n and k at no common wavelength. Choose another entry."
        )
    n = np.interp(np.log(both), np.log(of_n), n)
    # As in Material.index: ln k is linear in ln λ, except beside a zero.
    place = np.interp(np.log(both), np.log(of_k), np.arange(k.size))
    left, right, share = k[np.floor(place).astype(int)], k[np.ceil(place).astype(int)], place % 1
    k = np.where(
        left * right > 0, left ** (1 - share) * right**share, left + share * (right - left)
    )
    return both, n + 1j * k
