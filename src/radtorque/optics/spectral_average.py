"""The spectral average of torque fields (eqs. 73-75), and its error."""

from dataclasses import replace

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.grain.light.quadrature import Quadrature
from radtorque.numerics.harmonics import Floats
from radtorque.optics import torque_errors
from radtorque.optics.torque_field import (
    LABELS,
    QUANTITIES,
    TORQUE,
    TorqueField,
    on_grid,
    stacked,
    torque_scale,
)

_ALONG_A1 = np.array([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]])  # in both senses


def average(rule: Quadrature, fields: list[TorqueField]) -> TorqueField:
    """Q_Γ weighted by λ u_λ, and Q_ext and Q_abs by u_λ, from a field at each node."""

    def weighted(expansions: list[Floats]) -> Floats:
        return np.einsum("nq,nhq->hq", weights(rule), stacked(expansions))

    coefficients = [field.coefficients for field in fields]
    mean = weighted(coefficients)
    known = [field.lattice_error for field in fields if field.lattice_error is not None]
    lattice_error = weighted(known) if len(known) == len(fields) else None
    facts = error_parts(
        rule,
        np.array([on_grid(expansion) for expansion in coefficients]),
        np.array([field.error_on_grid() for field in fields]),
        [field.facts.get("tolerance", 0) for field in fields],
    ).facts()
    # The mean torques need only the first four harmonics.
    terms = list(np.tensordot(rule.error_weights, [one[:4] for one in coefficients], 1))
    terms += [] if lattice_error is None else [lattice_error]
    facts |= torque_errors.of_means(mean, terms, facts["relative_error"])
    forward, backward = np.array([field.torque(_ALONG_A1)[:, 0] for field in fields]).T
    facts |= {name: fields[0].facts[name] for name in LABELS if name in fields[0].facts}
    facts |= {
        "spectrum": rule.spectrum,
        "node_wavelength": rule.wavelengths_um,
        "node_weight": rule.weights,
        "node_torque": forward,
        "node_torque_reversed": backward,
    }
    return replace(
        fields[0],
        coefficients=mean,
        wavelength_um=rule.mean_wavelength_um,
        lattice_error=lattice_error,
        facts=facts,
    )


def weights(rule: Quadrature) -> Floats:
    """Each quantity's weight at each node, as (node, quantity)."""
    both = np.tile(rule.energy_weights[:, None], len(QUANTITIES))
    both[:, TORQUE] = rule.weights[:, None]
    return both


def error_parts(
    rule: Quadrature, values: Floats, lattice_errors: Floats, tolerances: list[float]
) -> torque_errors.Parts:
    """The average's errors, from each node's values and lattice error on the paper's grid.

    The torque has three: the quadrature's, the lattices' and the linear solves'. The cross sections
    are far smoother in wavelength, and only the lattices' counts for them.
    """
    mean, lattice = (
        np.einsum("nq,n...q->...q", weights(rule), each) for each in (values, lattice_errors)
    )
    terms = np.zeros((len(rule.error_weights), *mean.shape))
    terms[..., TORQUE] = np.tensordot(rule.error_weights, values[..., TORQUE], 1)
    others = (terms**2).sum(axis=0)
    solves = abs(rule.weights) * tolerances @ [torque_scale(node) for node in values]
    others[..., TORQUE] += solves**2
    return torque_errors.Parts(mean, lattice, others, terms)


def require_converged(field: TorqueField, accuracy: float, cure: str) -> None:
    """Refuse an average whose estimated error is above the accuracy."""
    if (error := field.facts["relative_error"]) > accuracy:
        raise RadtorqueError(
            f"The spectral average did not converge: its estimated error is {error:.1%} of the "
            f"largest torque, and {accuracy:.1%} was asked for. {cure}"
        )
