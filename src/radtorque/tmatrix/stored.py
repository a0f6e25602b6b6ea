"""The T-matrix file: a grain's T-matrices as a compact netCDF dataset.

Reciprocity makes T symmetric in the real waves, so half of it is enough. Single precision serves
unless the solve was tighter than that. A large grain's elements are also rounded to a step far
below the solve's own error, which leaves most of their bits zero for the file's compression.
"""

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from radtorque.files.netcdf import described, stamped
from radtorque.grain.lattice import Inertia
from radtorque.light.quadrature import Quadrature
from radtorque.tmatrix.matrix import FACTS, TMatrices, TMatrix, phases

KIND = "tmatrix"

_SINGLE_PRECISION_TOLERANCE = 1e-5  # tighter solves are stored in double precision
_ROUNDING_SHARE = 0.01  # of the tolerance
_LARGE_GRAIN = 2.0  # size parameter above which T is of order 1, and no small element matters

_LABELS = ("shape", "material")
_RULE = {
    "weights": ("wavelength", "weight in the torque's spectral average"),
    "energy_weights": ("wavelength", "weight in the cross sections' spectral average"),
    "error_weights": ("error_term wavelength", "weights of the terms of the average's error"),
}


def to_dataset(matrices: TMatrices) -> xr.Dataset:
    """The dataset to save."""
    members, first = matrices.members, matrices.members[0]
    variables = {
        "alpha": described("axis", first.inertia.alpha, "moments of inertia over a sphere's"),
        "principal_axes": described(
            "axis xyz", first.inertia.axes, "body axes in the shape's frame"
        ),
        "error_factor": described(
            "wavelength",
            [member.error_factor for member in members],
            "a derived quantity's error, over its change on the coarser lattice",
        ),
        **_matrix_variables("", list(members)),
        **_matrix_variables("coarser_", [member.coarser for member in members]),
    }
    for name, meaning in FACTS.items():
        if all(name in member.facts for member in members):
            values = [member.facts[name] for member in members]
            variables[name] = described("wavelength", values, meaning)
    labels = {name: first.facts[name] for name in _LABELS if name in first.facts}
    if rule := matrices.rule:
        for name, (dimensions, meaning) in _RULE.items():
            variables[name] = described(dimensions, getattr(rule, name), meaning)
        labels |= {"spectrum": rule.spectrum, "mean_wavelength_um": rule.mean_wavelength_um}
    coordinates = {
        "wavelength": described("wavelength", matrices.wavelengths_um, "wavelength", "um"),
        "radius": described("", first.radius_um, "radius of the sphere of equal volume", "um"),
    }
    dataset = xr.Dataset(variables, coordinates)
    for name in ("elements", "coarser_elements"):
        if dataset[name].size:
            dataset[name].encoding = {"zlib": True, "complevel": 1, "shuffle": True}
    return stamped(dataset, KIND, **labels)


def from_dataset(dataset: xr.Dataset) -> TMatrices:
    """The reverse of `to_dataset`."""
    inertia = Inertia(dataset["alpha"].values, dataset["principal_axes"].values)
    labels = {name: dataset.attrs[name] for name in _LABELS if name in dataset.attrs}
    wavelengths, radius = dataset["wavelength"].values, dataset["radius"].item()
    own, coarser = _matrices("", dataset), _matrices("coarser_", dataset)
    members = []
    for i, wavelength in enumerate(wavelengths.tolist()):
        facts = labels | {name: dataset[name][i].item() for name in FACTS if name in dataset}
        member = TMatrix(own[i], wavelength, radius, inertia, facts)
        if coarser[i].size:
            partner = TMatrix(coarser[i], wavelength, radius, inertia)
            member = replace(
                member, coarser=partner, error_factor=dataset["error_factor"][i].item()
            )
        members.append(member)
    if "weights" not in dataset:
        return TMatrices(tuple(members))
    rule = Quadrature(
        spectrum=dataset.attrs["spectrum"],
        mean_wavelength_um=float(dataset.attrs["mean_wavelength_um"]),
        wavelengths_um=wavelengths,
        **{name: dataset[name].values for name in _RULE},
    )
    return TMatrices(tuple(members), rule)


def _matrix_variables(prefix: str, members: list[TMatrix | None]) -> dict[str, tuple[object, ...]]:
    """The matrices one after another, each with its order and its count of stored elements."""
    packed = [_pack(member) if member else np.zeros((2, 0), np.float32) for member in members]
    orders = [member.order if member else 0 for member in members]
    return {
        f"{prefix}order": described("wavelength", orders, "highest multipole order"),
        f"{prefix}count": described(
            "wavelength", [part.shape[1] for part in packed], "elements stored"
        ),
        f"{prefix}elements": described(
            f"real_imaginary {prefix}element",
            np.concatenate(packed, axis=1),
            "T in the real waves by rows, or its upper triangle where it is symmetric",
        ),
    }


def _pack(member: TMatrix) -> NDArray[np.floating]:
    phase, tolerance = phases(member.order), member.facts.get("tolerance", 0.0)
    real_form = phase[:, None] * member.matrix * phase.conj()
    symmetric = np.array_equal(real_form, real_form.T)
    elements = real_form[np.triu_indices(len(phase))] if symmetric else real_form.ravel()
    parts = np.array([elements.real, elements.imag])
    if tolerance < _SINGLE_PRECISION_TOLERANCE:
        return parts
    if member.size_parameter > _LARGE_GRAIN:
        # Rounding errors add at random, to a matrix whose norm is about step × √modes.
        step = 2 ** np.floor(np.log2(_ROUNDING_SHARE * tolerance / np.sqrt(len(phase))))
        parts = np.round(parts / step) * step + 0.0  # the sum turns -0 into 0
    return parts.astype(np.float32)


def _matrices(prefix: str, dataset: xr.Dataset) -> list[NDArray[np.complex128]]:
    ends = np.cumsum(dataset[f"{prefix}count"].values)
    pieces = np.split(dataset[f"{prefix}elements"].values, ends[:-1], axis=1)
    orders = dataset[f"{prefix}order"].values.tolist()
    return [_unpack(parts, order) for parts, order in zip(pieces, orders, strict=True)]


def _unpack(parts: NDArray[np.floating], order: int) -> NDArray[np.complex128]:
    phase, elements = phases(order), parts[0] + 1j * parts[1]
    modes = len(phase)
    if elements.size == modes**2:
        real_form = elements.reshape(modes, modes)
    else:
        real_form = np.empty((modes, modes), complex)
        upper = np.triu_indices(modes)
        real_form[upper] = real_form.T[upper] = elements
    return phase.conj()[:, None] * real_form * phase
