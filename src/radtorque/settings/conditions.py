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
    """The gas, the light, the field, and the properties of the grain's bulk and surface.

    Every argument is given by keyword. The defaults, and the equations' numbers, are those of
    Weingartner & Draine (2003).

    Parameters
    ----------
    gas_density_cm3 : float, default 30
        n_H, the number of hydrogen nuclei in a cm³.
    gas_temperature_k : float, default 100
        The gas's temperature in K.
    dust_temperature_k : float, default 15
        T_d, the grain's temperature in K.
    magnetic_field_ug : float, default 5
        B in µG. It may be 0.
    light_intensity : float, default 1
        The light's energy density over the local starlight's, 8.64e-13 erg cm⁻³. It may be 0.
    anisotropy : float, default 0.1
        γ_rad, the share of the light that comes from one direction, from 0 to 1.
    grain_density_g_cm3 : float, default 3
        The grain's density in g cm⁻³.
    susceptibility : float, default 3.3e-4
        χ0 in cgs units, which sets the rate of precession about the field (eq. 51).
    superparamagnetic_factor : float, default 1
        Multiplies the electrons' susceptibility in every rate (eqs. 43, 51 and 71).
    drag_shape_factor : float, default 1
        Multiplies the gas drag time of a sphere (eq. 56).
    h2_efficiency : float, default 1
        f, the share of the H atoms that hit the grain and leave as H2, from 0 to 1 (eq. 66).
    h2_site_spacing_angstrom : float, default 10
        l, the distance between the sites where H2 forms, in Å.
    h2_energy_ev : float, default 0.2
        The kinetic energy of each new molecule, in eV.
    atomic_fraction : float, default 1
        n(H)/n_H, the share of the hydrogen that is atomic, from 0 to 1.
    h2_axis_cosine : float, default 1
        The cosine of the angle between the H2 torque and the axis a1, from -1 to 1.

    Raises
    ------
    RadtorqueError
        If a value is not a finite number in its range. Where none is stated, that is above 0.

    Examples
    --------
    >>> import radtorque
    >>> cloud = radtorque.Environment(gas_density_cm3=1e3, gas_temperature_k=20)
    >>> cloud.gas_density_cm3, cloud.magnetic_field_ug
    (1000.0, 5.0)
    """

    gas_density_cm3: float = 30.0
    gas_temperature_k: float = 100.0
    dust_temperature_k: float = 15.0
    magnetic_field_ug: float = 5.0
    light_intensity: float = 1.0
    anisotropy: float = 0.1
    grain_density_g_cm3: float = 3.0
    susceptibility: float = 3.3e-4
    superparamagnetic_factor: float = 1.0
    drag_shape_factor: float = 1.0
    h2_efficiency: float = 1.0
    h2_site_spacing_angstrom: float = 10.0
    h2_energy_ev: float = 0.2
    atomic_fraction: float = 1.0
    h2_axis_cosine: float = 1.0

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
    """A switch for each term of the equations of motion.

    Every argument is given by keyword. The defaults, and the equations' numbers, are those of
    Weingartner & Draine (2003).

    Parameters
    ----------
    directed_torque : bool, default True
        The torque of the light that comes from one direction (eq. 79).
    isotropic_torque : bool, default True
        The torque of the rest of the light, which is fixed in the grain (eq. 86).
    omit_isotropic_in_positive_state : bool, default False
        Leave that torque out of the positive flip state in eq. 109. This is not physical: it is
        the likely cause of the low-J attractors that the paper prints. Paper II's method
        ignores it.
    gas_drag : bool, default True
        Drag from collisions with the gas (eq. 56).
    infrared_drag : bool, default False
        Drag from the grain's infrared emission (eq. 57).
    drag_scales_with_q : bool, default False
        Take the drag as -⟨q⟩J/τ, as in §4.2, in place of eq. 109's -J/τ.
    h2_torque : bool, default False
        The steady torque of H2 formation (eq. 65).
    paramagnetic_dissipation : bool, default True
        The Davis-Greenstein torque (eq. 70).
    barnett_precession : bool, default True
        The precession of J about the magnetic field (eq. 51).
    electron_relaxation, nuclear_relaxation : bool, default True
        The two terms of the Barnett relaxation rate (eq. 43), which sets the rate of flipping.
    flip_rate_factor : float, default 1
        Multiplies the rate of thermal flips (eq. 113). It may be 0.
    flip_sampler : {"paper", "exact"}, default "paper"
        How the flips within a time step are drawn: by the three branches of Table 1, or from
        their exact distribution.
    gas_noise, h2_noise, infrared_noise, paramagnetic_noise : bool, default False
        The random torques of gas impacts, of H2 formation, of infrared emission, and of the
        magnetic fluctuations that go with eq. 70.

    Raises
    ------
    RadtorqueError
        If a switch is not True or False, if the factor is negative, or if the sampler is unknown.

    Examples
    --------
    >>> import radtorque
    >>> slow_flips = radtorque.Physics(flip_rate_factor=1e-3, infrared_drag=True)
    >>> slow_flips.infrared_drag, slow_flips.h2_torque
    (True, False)
    """

    directed_torque: bool = True
    isotropic_torque: bool = True
    omit_isotropic_in_positive_state: bool = False
    gas_drag: bool = True
    infrared_drag: bool = False
    drag_scales_with_q: bool = False
    h2_torque: bool = False
    paramagnetic_dissipation: bool = True
    barnett_precession: bool = True
    electron_relaxation: bool = True
    nuclear_relaxation: bool = True
    flip_rate_factor: float = 1.0
    flip_sampler: str = "paper"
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
