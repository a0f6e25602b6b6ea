"""The paper's times and frequencies for one grain. Time is in years, and J in units of I₁ ω_T."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants

from radtorque.grain.lattice import EQUAL_MOMENTS
from radtorque.numerics.harmonics import Floats
from radtorque.settings.conditions import Environment, Physics

BOLTZMANN = constants.Boltzmann / constants.erg
YEAR_S = constants.Julian_year
ISRF_ENERGY_DENSITY = 8.64e-13  # erg cm⁻³
GYROMAGNETIC_RATIO = 1.76e7  # s⁻¹ G⁻¹, of electrons


@dataclass(frozen=True, eq=False)
class Scales:
    """The formulas alone. `terms.py` makes the torques from them, and obeys the switches."""

    alpha: Floats
    radius_um: float
    wavelength_um: float  # λ̃
    q_abs: float
    q_iso: float  # along a1
    environment: Environment
    physics: Physics

    @classmethod
    def of_sphere(
        cls, radius_um: float, environment: Environment, physics: Physics, q_abs: float = 0.0
    ) -> Self:
        """The grain of the paper's estimates: α₁ = 1, I₁ = 2 I₃ and λ̃ = 1.2 µm."""
        return cls(np.array([1, 0.5, 0.5]), radius_um, 1.2, q_abs, 0.0, environment, physics)

    @property
    def _size(self) -> float:
        return self.radius_um / 0.1

    @property
    def _density(self) -> float:
        return self.environment.grain_density_g_cm3 / 3

    @property
    def _inertia_per_volume(self) -> float:
        """I₁/V in g cm⁻¹ (eq. 1)."""
        return (
            0.4
            * self.alpha[0]
            * self.environment.grain_density_g_cm3
            * (self.radius_um * 1e-4) ** 2
        )

    @property
    def thermal_frequency(self) -> float:
        """ω_T in s⁻¹ (eq. 10)."""
        env, a = self.environment, self.radius_um * 1e-4
        return math.sqrt(
            15 * BOLTZMANN * env.gas_temperature_k / (8 * math.pi * env.grain_density_g_cm3 * a**5)
        )

    @property
    def dust_momentum(self) -> float:
        """The J at which z = J²/(2 I₁ k T_d) is 1."""
        env = self.environment
        return math.sqrt(2 * env.dust_temperature_k / (self.alpha[0] * env.gas_temperature_k))

    @property
    def gas_drag_time(self) -> float:
        """Eq. 56, times the shape factor."""
        env = self.environment
        gas = (
            math.sqrt(env.gas_temperature_k / 100)
            * 3000
            / (env.gas_density_cm3 * env.gas_temperature_k)
        )
        return 8.72e4 * self._density * self._size * gas * env.drag_shape_factor

    @property
    def infrared_drag_rate(self) -> float:
        """The inverse of eq. 57."""
        env = self.environment
        time = 1.1e5 * self._density * self._size**3 * (env.dust_temperature_k / 15) ** 2
        return max(self.q_abs, 0) * env.light_intensity / time

    @property
    def h2_frequency(self) -> float:
        """ω_H2 in s⁻¹ (eq. 66)."""
        env = self.environment
        sites = env.h2_site_spacing_angstrom / 10 * math.sqrt(env.h2_energy_ev / 0.2)
        return 5.2e7 * env.h2_efficiency * env.atomic_fraction * sites / self._size**2

    @property
    def larmor_frequency(self) -> float:
        """Ω_B (eq. 51)."""
        env = self.environment
        moment_per_spin = env.susceptibility * env.superparamagnetic_factor / GYROMAGNETIC_RATIO
        rate = moment_per_spin * env.magnetic_field_ug * 1e-6 / self._inertia_per_volume
        return rate * YEAR_S

    @property
    def davis_greenstein_rate(self) -> float:
        """1/τ_DG (eq. 71)."""
        env = self.environment
        chi_t2 = 1e-13 * 15 / env.dust_temperature_k * env.superparamagnetic_factor  # s
        rate = chi_t2 * (env.magnetic_field_ug * 1e-6) ** 2 / self._inertia_per_volume
        return rate * YEAR_S

    @property
    def starlight_torque(self) -> float:
        """½ u a² λ̃ (eq. 72)."""
        a, u = self.radius_um * 1e-4, ISRF_ENERGY_DENSITY * self.environment.light_intensity
        unit = self._inertia_per_volume * 4 / 3 * math.pi * a**3 * self.thermal_frequency
        return 0.5 * u * a**2 * self.wavelength_um * 1e-4 * YEAR_S / unit

    def barnett_rate(self, j: ArrayLike) -> Floats:
        """1/τ_Bar (eq. 43), with ω² = J²/(I₁ I₃)."""
        env, on, ratio = self.environment, self.physics, self.alpha[0] / self.alpha[2]
        omega_squared = ratio * (np.asarray(j) * self.thermal_frequency / 1e5) ** 2
        electrons = (
            on.electron_relaxation * env.superparamagnetic_factor / (1 + 3e-6 * omega_squared)
        )
        nuclei = on.nuclear_relaxation * 7e4 / (1 + 100 * omega_squared)
        grain = 15 / env.dust_temperature_k * (ratio - 1) / (self._size**2 * self._density)
        return 1.7 * omega_squared * grain * (electrons + nuclei)

    def log_flip_rate(self, j: ArrayLike) -> Floats:
        """ln(1/τ_tf) (eqs. 113 and 114). Replace this method to try another theory of flipping."""
        gap = max(self.alpha[0] / self.alpha[1] - 1, EQUAL_MOMENTS)
        barrier = 2 * gap * (np.asarray(j) / self.dust_momentum) ** 2  # (J/J₀)²
        attempts = self.physics.flip_rate_factor * self.barnett_rate(j)
        return np.log(np.maximum(attempts, 1e-300)) - (barrier - 1) / 2
