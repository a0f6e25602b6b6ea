"""The spectral average of torque fields (eqs. 73-75), and its error."""

from dataclasses import replace
from typing import Any

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.scattering.spectral_plan import SpectralPlan
from radtorque.torques.field import LABELS, TorqueField, largest_torque, on_grid, stacked


def average(plan: SpectralPlan, fields: list[TorqueField]) -> TorqueField:
    """Q_Γ weighted by λ u_λ, and Q_ext and Q_abs by u_λ, from a field at each node.

    The error adds three terms at each orientation: the quadrature's, the lattices' (where they
    were estimated) and the linear solves'.
    """
    rule, nodes = plan.rule, stacked([field.coefficients for field in fields])
    mean = np.concatenate(
        [
            np.tensordot(rule.weights, nodes[..., :3], 1),
            np.tensordot(rule.energy_weights, nodes[..., 3:], 1),
        ],
        axis=1,
    )
    terms = list(np.tensordot(rule.error_weights, nodes, 1))
    errors = [field.lattice_error for field in fields if field.lattice_error is not None]
    lattice_error = None
    if len(errors) == len(fields):
        terms.append(lattice_error := np.tensordot(rule.weights, stacked(errors), 1))
    sampled = np.array([on_grid(term)[..., :3] for term in terms])
    solves = sum(
        abs(weight) * field.facts.get("tolerance", 0) * largest_torque(field.coefficients)
        for weight, field in zip(rule.weights, fields, strict=True)
    )
    facts: dict[str, Any] = {
        "relative_error": float((abs(sampled).sum(axis=0).max() + solves) / largest_torque(mean))
    }
    facts |= {name: fields[0].facts[name] for name in LABELS if name in fields[0].facts}
    facts |= {
        "spectrum": plan.spectrum.name,
        "node_wavelength": rule.wavelengths_um,
        "node_weight": rule.weights,
    }
    if aligning := abs(on_grid(mean)[..., :2].mean(axis=1)).max():
        facts["aligning_error"] = float(
            abs(sampled[..., :2].mean(axis=2)).sum(axis=0).max() / aligning
        )
    return replace(
        fields[0],
        coefficients=mean,
        wavelength_um=plan.spectrum.mean_wavelength,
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
