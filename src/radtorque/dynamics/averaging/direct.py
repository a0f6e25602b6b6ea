"""The paper's own route to the average over torque-free motion (eq. 32)."""

import numpy as np

from radtorque.dynamics import torque_free
from radtorque.numerics import frames, harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import TorqueField

_PHASES = 128


def light_in_momentum_frame(psi: float, xi: Floats | float, phi: Floats | float) -> Floats:
    """The light's direction along ξ̂, φ̂ and Ĵ, as (..., 3)."""
    return frames.momentum_in_alignment(xi, phi) @ frames.scattering_in_alignment(psi)[0]


def torque_free_mean(field: TorqueField, q: float, flip: int, light: Floats) -> Floats:
    """F, G and H (eqs. 80-82), for light given along ξ̂, φ̂ and Ĵ."""
    turns = harmonics.degree_of(len(field.coefficients)) + 2
    direction = torque_free.momentum_direction(
        field.inertia.alpha, q, flip, np.arange(_PHASES) / _PHASES
    )
    alpha, gamma = torque_free.euler_angles(direction)
    body = frames.body_in_momentum(alpha, gamma, 2 * np.pi * np.arange(turns)[:, None] / turns)
    return np.einsum("...i,...ij->...j", field.torque(body @ light), body).mean(axis=(0, 1))
