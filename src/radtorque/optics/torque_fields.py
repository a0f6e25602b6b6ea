"""From T-matrices to torques."""

from __future__ import annotations

import weakref
from concurrent.futures import Executor
from typing import TYPE_CHECKING

from radtorque.numerics import machine
from radtorque.numerics.harmonics import Floats
from radtorque.optics import spectral_average, torque_errors, torque_expansion
from radtorque.optics.tmatrix import TMatrix, TMatrixSet
from radtorque.optics.torque_field import TorqueField, on_grid, stacked

if TYPE_CHECKING:
    import xarray as xr

# The solver needs each matrix's torques to judge it, and its caller then asks for them again.
# An entry is keyed by its array, and lives as long as that does.
_EXPANDED: dict[tuple[int, float], Floats] = {}


def field_of(member: TMatrix, pool: Executor) -> TorqueField:
    """The torques at one wavelength, with their lattice error where it can be estimated."""

    def expand(one: TMatrix) -> Floats:
        if (key := (id(one.matrix), one.size_parameter)) not in _EXPANDED:
            _EXPANDED[key] = torque_expansion.expand(one.matrix, one.size_parameter, pool)
            weakref.finalize(one.matrix, _EXPANDED.pop, key, None)
        return _EXPANDED[key]

    coefficients, error = expand(member), None
    facts = member.facts | {"order": member.order}
    if member.coarser:
        coarser, own = stacked([expand(member.coarser), coefficients])
        error = (member.error_factor * (coarser - own))[: len(coefficients)]
        facts |= torque_errors.of_lattice(on_grid(coefficients), on_grid(error)).facts()
        facts |= torque_errors.of_means(coefficients, [error], facts["relative_error"])
    return TorqueField(
        coefficients, member.inertia, member.radius_um, member.wavelength_um, error, facts
    )


def node_fields(matrices: TMatrixSet, threads: int = 1) -> list[TorqueField]:
    """The torques at each wavelength."""
    with machine.workers(threads) as pool:
        return [field_of(member, pool) for member in matrices.members]


def fields(matrices: TMatrixSet, threads: int = 1) -> list[TorqueField]:
    """The torques at each wavelength or, for a spectrum, only their average."""
    nodes = node_fields(matrices, threads)
    return [spectral_average.average(matrices.rule, nodes)] if matrices.rule else nodes


def torque_dataset(matrices: TMatrixSet, threads: int = 1) -> xr.Dataset:
    """Those `fields`, as a torque file."""
    from radtorque.optics import torque_file  # xarray is slow to import, and solves need none

    return torque_file.from_fields(fields(matrices, threads))
