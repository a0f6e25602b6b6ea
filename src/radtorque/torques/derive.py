"""From T-matrices to torques."""

from __future__ import annotations

import weakref
from concurrent.futures import Executor
from typing import TYPE_CHECKING

from radtorque import machine
from radtorque.harmonics import Floats
from radtorque.tmatrix.matrix import TMatrices, TMatrix
from radtorque.torques import efficiencies, errors, spectral
from radtorque.torques.field import TorqueField, on_grid, stacked

if TYPE_CHECKING:
    import xarray as xr

# The solver needs each matrix's torques to judge it, and its caller then asks for them again.
# An entry is keyed by its array, and lives as long as that does.
_EXPANDED: dict[tuple[int, float], Floats] = {}


def field_of(member: TMatrix, pool: Executor) -> TorqueField:
    """The torques at one wavelength, with their lattice error where it can be estimated."""

    def expand(one: TMatrix) -> Floats:
        if (key := (id(one.matrix), one.size_parameter)) not in _EXPANDED:
            _EXPANDED[key] = efficiencies.expand(one.matrix, one.size_parameter, pool)
            weakref.finalize(one.matrix, _EXPANDED.pop, key, None)
        return _EXPANDED[key]

    coefficients, error = expand(member), None
    facts = member.facts | {"order": member.order}
    if member.coarser:
        coarser, own = stacked([expand(member.coarser), coefficients])
        error = (member.error_factor * (coarser - own))[: len(coefficients)]
        facts |= errors.of_lattice(on_grid(coefficients), on_grid(error)).facts()
        facts |= errors.of_means(coefficients, [error], facts["relative_error"])
    return TorqueField(
        coefficients, member.inertia, member.radius_um, member.wavelength_um, error, facts
    )


def node_fields(matrices: TMatrices, threads: int = 1) -> list[TorqueField]:
    """The torques at each wavelength."""
    with machine.workers(threads) as pool:
        return [field_of(member, pool) for member in matrices.members]


def fields(matrices: TMatrices, threads: int = 1) -> list[TorqueField]:
    """The torques at each wavelength or, for a spectrum, only their average."""
    nodes = node_fields(matrices, threads)
    return [spectral.average(matrices.rule, nodes)] if matrices.rule else nodes


def torque_dataset(matrices: TMatrices, threads: int = 1) -> xr.Dataset:
    """Those `fields`, as a torque file."""
    from radtorque.torques import torque_file  # xarray is slow to import, and solves need none

    return torque_file.from_fields(fields(matrices, threads))
