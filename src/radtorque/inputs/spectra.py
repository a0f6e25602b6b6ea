"""A spectrum from its name or its file."""

import re
from pathlib import Path

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.files import columns
from radtorque.files.text import Table, first_row, read_lines
from radtorque.inputs.input_file import Spec, as_input_file
from radtorque.light.spectra import Spectrum, isrf


def load_spectrum(spec: Spec) -> Spectrum:
    """`isrf` or a file."""
    if spec == "isrf":
        return isrf()
    if not Path(as_input_file(spec)).exists():
        raise RadtorqueError(
            f"The spectrum '{spec}' is not isrf or a file. Check its spelling or path."
        )
    return read_spectrum(Path(as_input_file(spec)))


def read_spectrum(path: Path) -> Spectrum:
    """Two columns: wavelength, and energy per unit wavelength in any unit, linear between rows."""
    lines = read_lines(path)
    table = Table.starting_at(lines, first_row(lines, 2, "columns of wavelength and u_lambda"))
    if table.values.shape[1] != 2 or len(table.values) < 2:
        raise table.lines[0].error(
            "a spectrum has two columns, wavelength and u_lambda, and two rows or more."
        )
    table.refuse_damaged_first_row()
    header = columns.names(table)
    column, unit = columns.spectral_column(table, header)
    per_other_unit = header and re.search(
        r"nu\b|nu_|hz|jy|ν|^(lam\w*|λ)[*_ ]?[a-z]_?(lam|λ)", header[1 - column]
    )
    if per_other_unit or unit in ("ev", *columns.WAVENUMBER_UNITS):
        raise table.header[-1].error("a spectrum is per unit wavelength. Convert it to u_lambda.")
    wavelengths, density = columns.wavelengths_um(table, column, unit), table.values[:, 1 - column]
    table.require(density >= 0, "u_lambda is negative. Correct it.")
    order = table.ascending(wavelengths, "wavelength")
    wavelengths, density = wavelengths[order], density[order]
    lit = np.flatnonzero(density)
    if not lit.size or order.size < 2:
        raise RadtorqueError(f"{path} holds no light. Give a positive u_lambda over some range.")
    ends = wavelengths[[max(lit[0] - 1, 0), min(lit[-1] + 1, order.size - 1)]]
    return Spectrum(path.name, lambda w: np.interp(w, wavelengths, density), ends, wavelengths)
