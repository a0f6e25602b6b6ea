"""What a tmat.h5 file says about its matrices: their wavelengths, their medium and their modes.

The format is that of github.com/tfp-photonics/tmatrix_data_format, version v1.
"""

import re
from typing import Any

import h5py
import numpy as np

from radtorque.errors import log
from radtorque.io.tmat_h5.basis import POLARISATIONS, Modes
from radtorque.numerics.harmonics import Floats

_LIGHT_SPEED_M_S = 299_792_458.0
_PREFIXES = {
    "y": -24, "z": -21, "a": -18, "f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3,
    "c": -2, "d": -1, "": 0, "da": 1, "h": 2, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15, "E": 18,
    "Z": 21, "Y": 24,
}  # fmt: skip

# Each way to state the light: its kind of unit, and the wavelength in metres from its SI value.
_LIGHT = {
    "vacuum_wavelength": ("m", lambda value: value),
    "vacuum_wavenumber": ("m^{-1}", lambda value: 1 / value),
    "angular_vacuum_wavenumber": ("m^{-1}", lambda value: 2 * np.pi / value),
    "frequency": ("Hz", lambda value: _LIGHT_SPEED_M_S / value),
    "angular_frequency": ("Hz", lambda value: 2 * np.pi * _LIGHT_SPEED_M_S / value),
}
_VACUUM = {
    "relative_permittivity": 1,
    "relative_permeability": 1,
    "refractive_index": 1,
    "relative_impedance": 1,
    "chirality": 0,
    "chirality_parameter": 0,
    "nonreciprocity": 0,
}
_OTHER_NAMES = {
    "tm": "electric",
    "n": "electric",
    "te": "magnetic",
    "m": "magnetic",
    "plus": "positive",
    "minus": "negative",
}
_ONE_CENTRE = "Expand it about the grain's centroid first (in treams, with TMatrix.expand)."


class Unfit(Exception):
    """Why a file cannot be used, as the rest of a sentence that starts with its name."""


def numbers(stored: Any) -> np.ndarray:
    """An array. Some languages store a complex number as a record of two parts."""
    values = np.asarray(stored)
    if (parts := values.dtype.names) and len(parts) == 2:
        return values[parts[0]] + 1j * values[parts[1]]
    return values


def text(stored: Any) -> str:
    """A string, which some languages store as bytes or as a list of one."""
    value = np.ravel(stored)[0]
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def wavelengths_um(file: h5py.File, shape: tuple[int, ...]) -> Floats:
    """The wavelength of each matrix, in the `shape` of the matrices' leading axes."""
    name = next((name for name in _LIGHT if name in file), None)
    if name is None:
        raise Unfit(f"states no wavelength. Add one of {', '.join(_LIGHT)}.")
    kind, to_metres = _LIGHT[name]
    if "unit" not in file[name].attrs:
        raise Unfit(f"gives no unit for {name}. Add the attribute 'unit', such as '{kind}'.")
    values = numbers(file[name][()])
    if not (np.isfinite(values) & (values.real > 0) & (values.imag == 0)).all():
        raise Unfit(f"has a {name} that is not a positive real number. Correct it.")
    metres = to_metres(values.real * in_si(text(file[name].attrs["unit"]), kind, name))
    count = int(np.prod(shape))
    if metres.size != count or np.unique(metres).size != count:
        raise Unfit(
            f"holds {count} T-matrices at {np.unique(metres).size} wavelength(s). Give a file of "
            "one grain, with one matrix for each wavelength."
        )
    # Twelve digits undo the rounding of the conversion, so that 900 nm is 0.9 µm.
    return np.reshape([float(f"{1e6 * value:.12g}") for value in np.ravel(metres)], shape)


def in_si(unit: str, kind: str, name: str) -> float:
    """The size of a unit of this kind, with any SI prefix."""
    for base in [kind, "s^{-1}"] if kind == "Hz" else [kind]:
        if unit.endswith(base) and (prefix := unit.removesuffix(base)) in _PREFIXES:
            return 10.0 ** (_PREFIXES[prefix] * (-1 if base.endswith("^{-1}") else 1))
    raise Unfit(f"gives {name} in '{unit}'. The format wants '{kind}', with any SI prefix.")


def require_vacuum(file: h5py.File, name: str) -> None:
    """Refuse a grain that lies in a medium."""
    stated = [key for key in _VACUUM if f"embedding/{key}" in file]
    if "embedding/bianisotropy" in file:
        raise Unfit("is not in vacuum: its embedding is bianisotropic. Compute it in vacuum.")
    if not stated:
        log.warning("%s does not describe its embedding. It is taken to be vacuum.", name)
    for key in stated:
        values = np.ravel(numbers(file[f"embedding/{key}"][()]))
        if (differs := ~(abs(values - _VACUUM[key]) < 1e-6)).any():
            found = np.real_if_close(values[differs][0]).item()
            raise Unfit(
                f"is not in vacuum: its embedding has a {key.replace('_', ' ')} of {found:.5g}. "
                "Compute the T-matrix in vacuum."
            )


def require_one_centre(file: h5py.File) -> None:
    """Refuse a cluster's T-matrix that has its own waves about each of its parts."""
    group = file.get("modes", {})
    counts = [group["positions"].size // 3] if "positions" in group else []
    counts += [np.unique(group[key][()]).size for key in group if re.search("index|pidx", key)]
    if max(counts, default=1) > 1:
        raise Unfit(f"is expanded about several centres ({max(counts)}). {_ONE_CENTRE}")


def modes_of(file: h5py.File, side: str) -> Modes:
    """The "incident" or the "scattered" modes, which may stand in any sequence."""

    def column(name: str) -> np.ndarray:
        for key in (f"modes/{name}_{side}", f"modes/{name}"):
            if key in file:
                return np.ravel(file[key][()])
        raise Unfit(f"does not list its modes: modes/{name} is missing. Write it again in full.")

    ell, m = column("l"), column("m")
    words = [text(word).lower() for word in column("polarization")]
    names = [_OTHER_NAMES.get(word, word) for word in words]
    if not any(set(names) <= set(pair) for pair in np.reshape(list(POLARISATIONS), (2, 2))):
        raise Unfit(
            f"has the polarizations {', '.join(sorted(set(words)))}. The format wants electric "
            "and magnetic, or positive and negative."
        )
    if not 0 < ell.size == m.size == len(names):
        raise Unfit("has lists of l, m and polarization of unequal lengths. Write it again.")
    if not ((ell >= 1) & (abs(m) <= ell) & (ell % 1 == 0) & (m % 1 == 0)).all():
        raise Unfit("has modes that are not spherical waves. They need whole l ≥ 1 and |m| ≤ l.")
    if len(set(zip(ell.tolist(), m.tolist(), names, strict=True))) < ell.size:
        raise Unfit(f"lists some modes twice, as for several centres. {_ONE_CENTRE}")
    order = int(ell.max())
    if ell.size < 2 * order * (order + 2):
        raise Unfit(
            f"is cut short: it has {ell.size} of the {2 * order * (order + 2)} modes up to "
            f"l = {order}. Give every m and both polarizations."
        )
    return Modes(ell.astype(np.int64), m.astype(np.int64), names)
