"""The sizes of a torque field's estimated errors, as a torque file reports them."""

from typing import Any

import numpy as np

from radtorque.harmonics import Floats
from radtorque.torques.field import TORQUE, largest_torque, on_grid


def measures(coefficients: Floats, terms: list[Floats], uniform: float = 0.0) -> dict[str, Any]:
    """Facts for a field whose error is the sum of these expansions, each of unknown sign.

    `uniform` is a further error of Q_Γ at every orientation.
    """
    sampled = np.array([on_grid(term)[..., TORQUE] for term in terms])
    worst = abs(sampled).sum(axis=0).max() + uniform
    facts = {
        "relative_error": float(worst / largest_torque(coefficients)),
        "Q_iso_error": sum(abs(term[0, TORQUE]) for term in terms) / np.sqrt(4 * np.pi),
    }
    # Q_e1 and Q_e2, averaged over β, are what aligns a spinning grain.
    if aligning := abs(on_grid(coefficients)[..., :2].mean(axis=1)).max():
        averaged = abs(sampled[..., :2].mean(axis=2)).sum(axis=0)
        facts["aligning_error"] = float(averaged.max() / aligning)
    return facts
