"""The curves of Figs. 1-4, 7 and 8, which need no scattering."""

import numpy as np
import xarray as xr

from radtorque.dynamics import torque_free
from radtorque.numerics import frames
from radtorque.numerics.harmonics import Floats
from radtorque.results.origin import described, stamped

EXAMPLE_MOMENTS = np.array([3.0, 2.0, 1.0])
_SEPARATRIX = 1.5
_SEPARATRIX_OFFSET = 1e-5  # the distance in q from the separatrix, for Figs. 3 and 4


def compute(alpha: Floats) -> xr.Dataset:
    """For I₁ : I₂ : I₃ = 3 : 2 : 1, and in Fig. 8 for a grain with these α too."""
    phase, angle = np.linspace(0, 2, 801), np.linspace(0, 180, 721)
    q_motion, q_orbit = (
        [1.01, 1.25, 1.49, 1.51, 2.0, 2.9],
        [1.05, 1.2, 1.35, 1.5, 1.8, 2.2, 2.6, 2.9],
    )

    def motion(q: float, flip: int) -> Floats:
        return torque_free.momentum_direction(EXAMPLE_MOMENTS, q, flip, phase)

    bodies = [EXAMPLE_MOMENTS, alpha]
    q_states = np.array([np.linspace(1, moments[0] / moments[2], 201) for moments in bodies])
    states = [
        [torque_free.states_below(moments, q) for q in row]
        for moments, row in zip(bodies, q_states, strict=True)
    ]
    orbits = [
        torque_free.conjugate_momentum(EXAMPLE_MOMENTS, q, np.radians(angle)) for q in q_orbit
    ]
    near = [
        [motion(_SEPARATRIX + side * _SEPARATRIX_OFFSET, flip) for flip in (1, -1)]
        for side in (-1, 1)
    ]
    omega = [motion(q, 1) * EXAMPLE_MOMENTS[0] / EXAMPLE_MOMENTS for q in q_motion]
    variables = {
        "omega": described("q phase axis", omega, "I1 omega_i / J"),
        "near_separatrix": described("side flip phase axis", near, "I_i omega_i / J"),
        "moments": described("body axis", bodies, "moments of inertia"),
        "p_alpha": described("orbit angle", orbits, "p_alpha / J"),
        "q_states": described("body state", q_states, "q"),
        "s": described("body state", states, "share of states below q"),
        "s_c": described(
            "body", [torque_free.states_below_separatrix(m) for m in bodies], "s at the separatrix"
        ),
        **_frames(),
    }
    coordinates = {
        "q": q_motion,
        "orbit": q_orbit,
        "flip": [1, -1],
        "side": [-1, 1],
        "phase": described("phase", phase, "t / P_t"),
        "angle": described("angle", angle, "Euler angle alpha", "degree"),
    }
    return stamped(
        xr.Dataset(variables, coordinates), "curves", distance_from_separatrix=_SEPARATRIX_OFFSET
    )


def _frames() -> dict[str, tuple[object, ...]]:
    """Example orientations for Fig. 1, and each with its last angle at 0."""
    xi, phi, psi, alpha, gamma, zeta, theta, beta, big_phi = np.radians(
        [42, 62, 50, 25, 40, 140, 55, 30, 55]
    )
    matrices = {
        "momentum_in_alignment": frames.momentum_in_alignment(xi, phi),
        "scattering_in_alignment": frames.scattering_in_alignment(psi),
        "body_in_momentum": frames.body_in_momentum(alpha, gamma, zeta),
        "body_in_momentum_at_alpha_0": frames.body_in_momentum(0, gamma, zeta),
        "body_in_scattering": frames.body_in_scattering(theta, beta, big_phi),
        "body_in_scattering_at_beta_0": frames.body_in_scattering(theta, 0, big_phi),
    }
    return {name: described("vector xyz", rows, "unit vectors") for name, rows in matrices.items()}
