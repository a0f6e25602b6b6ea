"""From T-matrices to torques."""

from concurrent.futures import Executor
from dataclasses import replace

from radtorque.numerics import machine
from radtorque.optics import spectral_average, torque_errors, torque_expansion
from radtorque.optics.tmatrix import TMatrix, TMatrixSet
from radtorque.optics.torque_field import ExpansionRecord, TorqueErrors, TorqueField


def field_of(member: TMatrix, pool: Executor) -> TorqueField:
    """The torques at one wavelength, with their lattice error if the lattice was refined."""
    if member.solve.stated_resolution:
        member = member.paired(None)
    single = member.size_parameter > 2 and (member.solve.tolerance or 0) >= 1e-4
    estimate = member.expansion(
        "torques", lambda one: torque_expansion.expand(one.matrix, one.size_parameter, pool, single)
    )
    errors = TorqueErrors()
    if (lattice := estimate.terms.get("lattice")) is not None:
        parts = torque_errors.of_lattice(estimate.value, lattice)
        errors = parts.summary(estimate.value, [lattice])
    return TorqueField(
        estimate,
        member.inertia,
        member.radius_um,
        member.wavelength_um,
        errors=errors,
        solve=member.solve,
        expansion=ExpansionRecord(member.order),
    )


def fields(matrices: TMatrixSet, threads: int = 1) -> list[TorqueField]:
    """The torques at each wavelength or, for a spectrum, only their average."""
    with machine.workers(threads) as pool:
        nodes = [replace(field_of(one, pool), origin=matrices.origin) for one in matrices.members]
    return [spectral_average.average(matrices.rule, nodes)] if matrices.rule else nodes
