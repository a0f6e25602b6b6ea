"""What is asked of the alignment solver, and what it measures."""

import math
from dataclasses import dataclass

from radtorque.dynamics.starts import SUPRATHERMAL_J
from radtorque.errors import RadtorqueError
from radtorque.settings.conditions import Physics

KIND = "alignment"

MEASURES = {
    "rayleigh_reduction": "Rayleigh reduction factor",
    "J_alignment": "alignment of J with B",
    "axis_alignment": "alignment of a1 with J",
    "high_J_share": "share of grains at a high-J attractor",
}

# A grain is at an attractor within this factor in J, and this difference in cos ξ.
NEAR_IN_J, NEAR_IN_COS_XI = 2.0, 0.25

NOISY_PHYSICS = Physics(
    infrared_drag=True, gas_noise=True, h2_noise=True, infrared_noise=True, paramagnetic_noise=True
)


@dataclass(frozen=True, kw_only=True)
class AlignmentSettings:
    """The directions of the light, the times, and the error allowed."""

    psi_deg: tuple[float, ...] = ()  # each is solved to the accuracy
    mean: bool = True  # whether to take the mean over the light's direction
    time_yr: tuple[float, ...] = (1e5, 1e6, 1e7, 1e8)
    accuracy: float = 0.003
    suprathermal_j: float = SUPRATHERMAL_J
    tensile_strength_erg_cm3: float = 1e7

    def __post_init__(self) -> None:
        for psi in self.psi_deg:
            if not 0 <= psi <= 180:
                raise RadtorqueError(f"ψ is {psi:g}°. Give an angle from 0 to 180.")
        for time in self.time_yr:
            if not 0 <= time < math.inf:
                raise RadtorqueError(
                    f"A time is {time:g} yr. Give a finite time, 0 or more; the steady state is "
                    "always included."
                )
        if not 1e-4 <= self.accuracy < 1:
            raise RadtorqueError(
                f"The accuracy is {self.accuracy:g}. Give an error from 0.0001 to below 1."
            )
        if not 0 < self.tensile_strength_erg_cm3 < math.inf:
            raise RadtorqueError(
                f"The tensile strength is {self.tensile_strength_erg_cm3:g}. Give a number above 0."
            )


@dataclass(frozen=True)
class Ensemble:
    """Grains that start from thermal rotation at the gas's temperature."""

    grains: int = 256
    duration_drag_times: float = 100.0
    step_fraction: float = 0.02
    samples: int = 201
    suprathermal_j: float = SUPRATHERMAL_J  # an attractor above this J is a high one
