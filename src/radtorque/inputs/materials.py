"""A material from its name, its index or its file."""

import re
from pathlib import Path

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.files import columns
from radtorque.files.text import Line, Table, first_row, read_lines
from radtorque.grain.materials import Material
from radtorque.harmonics import Floats
from radtorque.inputs.input_file import Spec, as_input_file

BUILT_IN = ("silicate", "astrodust")
_DATA = Path(__file__).parents[1] / "data"

# Column names, once brackets and underscores are dropped. A real part may end in "-1".
_NAMES = {
    "n": r"n|m|(re|real)(n|m)|(n|m)(re|real|r|1)",
    "k": r"k|kappa|(im|imag)(n|m)|(n|m)(im|imag|i|2)",
    "eps1": r"(re|real)(eps|epsilon|ε|e)|(eps|epsilon|ε|e)(1|re|real|')",
    "eps2": r"(im|imag)(eps|epsilon|ε|e)|(eps|epsilon|ε|e)(2|im|imag|'')",
}


def constant_index(spec: object) -> complex | None:
    """The index that a text such as 1.7+0.03j (or i) spells, if it spells one."""
    try:
        return complex(re.sub("i$", "j", str(spec).replace(" ", "").replace(",", ".").lower()))
    except ValueError:
        return None


def is_named_material(spec: object) -> bool:
    """Whether this is a built-in material or a constant index, and so not a file."""
    return spec in BUILT_IN or constant_index(spec) is not None


def load_material(spec: Spec | complex) -> Material:
    """`silicate`, `astrodust`, a constant index or a file."""
    if spec in BUILT_IN:
        return read_material(_DATA / f"{spec}.csv", str(spec))
    index = constant_index(spec)
    if index is None:
        path = Path(as_input_file(spec))  # type: ignore[arg-type]
        if not path.exists():
            raise RadtorqueError(
                f"The material '{spec}' is not silicate, astrodust, a file or an index such as "
                "1.7+0.03j. Check its spelling or its path."
            )
        return read_material(path, path.name)
    if not (0 < index.real < np.inf and 0 <= index.imag < np.inf) or index == 1:
        raise RadtorqueError(
            f"The index {spec} is not that of a grain. Give n + kj with n > 0 and k ≥ 0, other "
            "than 1."
        )
    return Material(str(spec), np.empty(0), np.array([index.real]), np.array([index.imag]))


def read_material(path: Path, name: str) -> Material:
    """A DDSCAT, Draine, .lnk or plain table."""
    lines = read_lines(path)
    expected = "columns of wavelength, n and k"
    layout = next((place for place, line in enumerate(lines[:30]) if _is_layout(line)), None)
    after = 0 if layout is None else layout + 1
    table = Table.starting_at(lines, after + first_row(lines[after:] or lines[:1], 3, expected))
    _check_header(table)
    wavelength, parts = _by_name(table) if layout is None else _by_layout(table, lines[layout])
    if "n" in parts and "k" in parts:
        index = parts["n"] + 1j * parts["k"]
    else:
        table.require(parts["eps2"] >= 0, "Im ε is negative. Write absorption as positive.")
        index = np.sqrt(parts["eps1"] + 1j * parts["eps2"])
    table.require(index.imag >= 0, "k is negative. Write m = n + ik with k ≥ 0.")
    table.require(index.real > 0, "n is not positive. If the column holds n - 1, head it Re(n)-1.")
    order = table.ascending(wavelength, "wavelength")
    return Material(name, wavelength[order], index.real[order], index.imag[order])


def _is_layout(line: Line) -> bool:
    """DDSCAT's line of five column numbers: wavelength, n, k, ε1 and ε2."""
    if len(line.values) != 5 or not all(re.fullmatch(r"-?\d", word) for word in line.fields[:5]):
        return False
    used = [abs(value) for value in line.values if value]
    return len(set(used)) == len(used) >= 3


def _check_header(table: Table) -> None:
    """A .lnk file gives its number of rows and a density."""
    for line in table.header:
        if line.is_numeric and len(line.values) == 2 and line.values[0].is_integer():
            table.require_count(line, "rows")
            return
    table.refuse_damaged_first_row()


def _by_layout(table: Table, layout: Line) -> tuple[Floats, dict[str, Floats]]:
    """A negative column number means eV for the first, and a real part less 1 for the others."""
    spectral, *numbers = (int(value) for value in layout.values)
    used = dict(zip(_NAMES, numbers, strict=True))
    paired = (used["n"] and used["k"]) or (used["eps1"] and used["eps2"])
    if not (spectral and paired) or max(map(abs, layout.values)) > table.values.shape[1]:
        raise layout.error(
            f"these column numbers do not fit a table of {table.values.shape[1]} columns. "
            "Give the columns of wavelength, n, k, ε1 and ε2, with 0 for a missing pair."
        )
    parts = {part: table.values[:, abs(number) - 1] for part, number in used.items() if number}
    for real, imaginary in (("n", "k"), ("eps1", "eps2")):
        if real in parts and min(used[real], used[imaginary]) < 0:
            parts[real] = parts[real] + 1
    return columns.wavelengths_um(table, abs(spectral) - 1, "ev" if spectral < 0 else ""), parts


def _part(name: str) -> str | None:
    """Which of n, k, ε1 and ε2 a column's name stands for."""
    bare = re.sub(r"[()\[\]_]", "", name).removesuffix("-1")
    return next((part for part, pattern in _NAMES.items() if re.fullmatch(pattern, bare)), None)


def _by_name(table: Table) -> tuple[Floats, dict[str, Floats]]:
    header = columns.names(table, _part)
    column, unit = columns.spectral_column(table, header)
    parts = {
        part: values + name.rstrip(")]").endswith("-1")
        for name, values in zip(header, table.values.T, strict=False)
        if (part := _part(name))
    }
    if not ({"n", "k"} <= parts.keys() or {"eps1", "eps2"} <= parts.keys()):
        if table.values.shape[1] != 3 or header:
            raise table.lines[0].error(
                f"it is not clear which of the {table.values.shape[1]} columns hold n and k. "
                "Name them in a line above, such as: wavelength_um n k"
            )
        parts = {"n": table.values[:, 1], "k": table.values[:, 2]}
    return columns.wavelengths_um(table, column, unit), parts
