"""A grain's surroundings, and the physics to include. The defaults are the paper's (§7)."""

import math
from dataclasses import dataclass, fields
from numbers import Real

from radtorque.errors import RadtorqueError

FLIP_SAMPLERS = ("paper", "exact")

_RANGES = {
    "anisotropy": (0, 1),
    "h2_efficiency": (0, 1),
    "atomic_fraction": (0, 1),
    "h2_axis_cosine": (-1, 1),
    "magnetic_field_ug": (0, math.inf),
    "light_intensity": (0, math.inf),
}


@dataclass(frozen=True, kw_only=True)
class Environment:
    """The gas, the light, the field, and the properties of the grain's bulk and surface."""

    gas_density_cm3: float = 30.0  # n_H
    gas_temperature_k: float = 100.0
    dust_temperature_k: float = 15.0
    magnetic_field_ug: float = 5.0
    light_intensity: float = 1.0  # u_rad / u_ISRF
    anisotropy: float = 0.1  # γ_rad
    grain_density_g_cm3: float = 3.0
    susceptibility: float = 3.3e-4  # χ0 of eq. 51
    superparamagnetic_factor: float = 1.0  # multiplies the electrons' χ0 in every rate
    drag_shape_factor: float = 1.0  # multiplies the sphere's drag time, eq. 56
    h2_efficiency: float = 1.0  # f of eq. 66
    h2_site_spacing_angstrom: float = 10.0  # l
    h2_energy_ev: float = 0.2
    atomic_fraction: float = 1.0  # n(H) / n_H
    h2_axis_cosine: float = 1.0  # of the angle between the H2 torque and a1

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            value, (low, high) = getattr(self, name), _RANGES.get(name, (math.ulp(0), math.inf))
            if not (
                isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high
            ):
                allowed = f"from {low} to {high}" if name in _RANGES else "above 0"
                raise RadtorqueError(f"{name} is {value!r}. Give a number {allowed}.")
            object.__setattr__(self, name, float(value))  # JSON does not take NumPy's numbers


@dataclass(frozen=True, kw_only=True)
class Physics:
    """A switch for each term of the equations of motion."""

    directed_torque: bool = True  # eq. 79
    isotropic_torque: bool = True  # eq. 86
    omit_isotropic_in_positive_state: bool = False  # in eq. 109; see docs/comparison.md
    gas_drag: bool = True  # eq. 56
    infrared_drag: bool = False  # eq. 57
    drag_scales_with_q: bool = False  # -⟨q⟩J/τ as in §4.2, in place of eq. 109's -J/τ
    h2_torque: bool = False  # eq. 65
    paramagnetic_dissipation: bool = True  # eq. 70
    barnett_precession: bool = True  # eq. 51
    electron_relaxation: bool = True  # the two terms of eq. 43
    nuclear_relaxation: bool = True
    flip_rate_factor: float = 1.0  # multiplies eq. 113
    flip_sampler: str = "paper"  # Table 1, or "exact"
    gas_noise: bool = False
    h2_noise: bool = False
    infrared_noise: bool = False
    paramagnetic_noise: bool = False

    def __post_init__(self) -> None:
        if self.flip_sampler not in FLIP_SAMPLERS:
            raise RadtorqueError(f"flip_sampler is '{self.flip_sampler}'. Give paper or exact.")
        factor = self.flip_rate_factor
        if not (isinstance(factor, Real) and 0 <= factor < math.inf):
            raise RadtorqueError(f"flip_rate_factor is {factor!r}. Give 0 or more.")
        object.__setattr__(self, "flip_rate_factor", float(factor))
        for name in (field.name for field in fields(self) if field.type is bool):
            if (value := getattr(self, name)) not in (True, False):
                raise RadtorqueError(f"{name} is {value!r}. Give True or False.")
            object.__setattr__(self, name, bool(value))
