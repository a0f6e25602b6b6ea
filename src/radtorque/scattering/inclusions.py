"""Small inclusions and thin layers, which two coarse lattices can miss alike.

A speck of absorbing material in a clear grain may give all of the absorption. While it lies within
a cell or two, the result jumps about from one lattice to the next, and their difference says little
about the error. So the first lattice must resolve such a part, and the part adds an error of its
own. The linear solve must also be tighter, since its residual is measured over the whole grain.
Rayleigh's limit gives each part's weight.
"""

import functools

import numpy as np

from radtorque.grain import cells
from radtorque.grain.particle import Particle
from radtorque.grain.shapes import Blocks, Solid
from radtorque.numerics.harmonics import Floats

LEAST_SHARE = 0.01  # of the cross sections; a part that gives less is ignored

_SMALL_PART = 0.25  # its depth over the whole grain's
_AMPLE_VOLUME = 0.1  # a part with a smaller share of the volume feels the residual in proportion
TIGHTEST_TOLERANCE = 1e-6  # near what single precision allows
_FINEST_START = 16  # a finer first lattice would take minutes at each wavelength
# A part's relative error times its depth in cells, from exact solutions for coated spheres.
_MILD_ERROR, _STRONG_ERROR = 0.3, 1.5
_STRONG_CONTRAST = 5.0  # in ε, against the main material


def resolution_needed(grain: Particle, wavelength_um: float, cells_deep: float) -> float:
    """The resolution that resolves each small part that matters, and is within reach."""
    needed = (cells_deep / depth for depth, _ in _small_parts(grain, wavelength_um))
    return max((one for one in needed if one <= _FINEST_START), default=0.0)


def tolerance_needed(grain: Particle, wavelength_um: float, tolerance: float) -> float:
    """The linear solve's tolerance, for each material that matters to be solved to `tolerance`."""
    if grain.shape.material_count == 1:
        return tolerance
    if isinstance(grain.shape, Blocks):
        volumes = np.bincount(grain.shape.cubes.materials) / grain.shape.blocks
    else:
        volumes = _measured(grain.shape)[0]
    permittivity = grain.indices(wavelength_um) ** 2
    shares = _shares(volumes, permittivity, grain.size_parameter(wavelength_um))
    least = float(volumes[shares > LEAST_SHARE].min(initial=1))
    return min(tolerance, max(tolerance * least / _AMPLE_VOLUME, TIGHTEST_TOLERANCE))


def relative_error(grain: Particle, wavelength_um: float, resolution: int) -> float:
    """The error that the small parts add to the cross sections, as a fraction of them."""
    parts = _small_parts(grain, wavelength_um)
    return min(sum((error / max(depth * resolution, 1) for depth, error in parts), 0.0), 1.0)


def _small_parts(grain: Particle, wavelength_um: float) -> list[tuple[float, float]]:
    """Each one's depth in block edges, and the error that it adds when it is one cell deep."""
    shape = grain.shape
    if not isinstance(shape, Solid) or shape.material_count == 1:
        return []
    volumes, depths = _measured(shape)
    permittivity = grain.indices(wavelength_um) ** 2
    ratio = permittivity / permittivity[volumes.argmax()]
    strong = (ratio.real < 0) | (abs(np.log(abs(ratio))) > np.log(_STRONG_CONTRAST))
    shares = _shares(volumes, permittivity, grain.size_parameter(wavelength_um))
    errors = shares * np.where(strong, _STRONG_ERROR, _MILD_ERROR)
    small = (depths < _SMALL_PART * shape.depth) & (shares > LEAST_SHARE)
    return list(zip(depths[small].tolist(), errors[small].tolist(), strict=True))


@functools.lru_cache(maxsize=12)
def _measured(shape: Solid) -> tuple[Floats, Floats]:
    """Each material's share of the volume, and its depth in block edges."""
    volumes, depths = cells.measure_materials(*(shape.upright or shape.body), shape.material_count)
    return volumes / volumes.sum(), depths / shape.edge


def _shares(volumes: Floats, permittivity: np.ndarray, x: float) -> Floats:
    """The most that each material may change the polarizability or the absorption, as a share."""
    host = permittivity[volumes.argmax()]
    # The field in a small sphere is 3/(ε/ε_host + 2) of the host's. In a layer it is the host's.
    field = np.maximum(abs(3 * host / (permittivity + 2 * host)), 1)
    polarizability = volumes @ abs(permittivity - 1)
    absorption = volumes * permittivity.imag * field**2
    # Absorption counts until it is a small part of the scattering, as in `cross_sections`.
    scattering = 0.05 * 2 / 9 * min(x, 1) ** 3 * polarizability**2
    refracted = volumes * abs(permittivity - host) * field / polarizability
    return np.maximum(absorption / (absorption.sum() + scattering), refracted).clip(0, 1)


def caveats(grain: Particle, wavelength_um: float, error: float) -> list[str]:
    """For a part that the lattice barely resolves, given its `relative_error`."""
    if error <= LEAST_SHARE:
        return []
    return [
        f"{grain.shape.name} (λ = {wavelength_um:g} µm) has a small inclusion or a thin layer that "
        f"the lattice does not resolve well. That adds about {error:.0%} to the errors of cross "
        "sections, and the true error may be larger still if the part is thinner than a cell. A "
        "torque's error leaves it out. Use a finer lattice, through the resolution or the accuracy."
    ]
