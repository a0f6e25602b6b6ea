"""The spectral average of torque fields (eqs. 73-75), and its error."""

from dataclasses import replace

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.light.quadrature import Quadrature
from radtorque.torques import errors
from radtorque.torques.field import LABELS, TORQUE, TorqueField, largest_torque, stacked

_ALONG_A1 = np.array([1.0, 0.0, 0.0])


def average(rule: Quadrature, fields: list[TorqueField]) -> TorqueField:
    """Q_Γ weighted by λ u_λ, and Q_ext and Q_abs by u_λ, from a field at each node.

    The error adds three terms at each orientation: the quadrature's, the lattices' (where they
    were estimated) and the linear solves'.
    """
    nodes = stacked([field.coefficients for field in fields])
    mean = np.tensordot(rule.energy_weights, nodes, 1)
    mean[:, TORQUE] = np.tensordot(rule.weights, nodes[..., TORQUE], 1)
    terms = list(np.tensordot(rule.error_weights, nodes, 1))
    known = [field.lattice_error for field in fields if field.lattice_error is not None]
    lattice_error = None
    if len(known) == len(fields):
        terms.append(lattice_error := np.tensordot(rule.weights, stacked(known), 1))
    solves = sum(
        abs(weight) * field.facts.get("tolerance", 0) * largest_torque(field.coefficients)
        for weight, field in zip(rule.weights, fields, strict=True)
    )
    facts = errors.measures(mean, terms, solves)
    facts |= {name: fields[0].facts[name] for name in LABELS if name in fields[0].facts}
    facts |= {
        "spectrum": rule.spectrum,
        "node_wavelength": rule.wavelengths_um,
        "node_weight": rule.weights,
        "node_torque": [field.torque(_ALONG_A1)[0] for field in fields],
    }
    return replace(
        fields[0],
        coefficients=mean,
        wavelength_um=rule.mean_wavelength_um,
        lattice_error=lattice_error,
        facts=facts,
    )


def require_converged(field: TorqueField, accuracy: float, cure: str) -> None:
    """Refuse an average whose estimated error is above the accuracy."""
    if (error := field.facts["relative_error"]) > accuracy:
        raise RadtorqueError(
            f"The spectral average did not converge: its estimated error is {error:.1%} of the "
            f"largest torque, and {accuracy:.1%} was asked for. {cure}"
        )
