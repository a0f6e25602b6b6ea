"""What a solve is likely to need, guessed without building anything."""

from collections.abc import Sequence
from typing import NamedTuple

from radtorque.grain.grain import Grain
from radtorque.light.spectra import Spectrum
from radtorque.scattering import refinement
from radtorque.scattering.settings import Solver
from radtorque.scattering.spectral_plan import SpectralPlan

Light = Sequence[float] | Spectrum  # wavelengths in µm, or a spectrum to average over


class Cost(NamedTuple):
    """Peak bytes, and seconds on one core, to within a factor of a few."""

    memory: float
    seconds: float


def estimate(grain: Grain, light: Light, solver: Solver, threads: int = 1) -> Cost:
    """The cost of `stage.solve`."""
    sizes = [refinement.reserved_size(grain, *case) for case in _cases(grain, light, solver)]
    return Cost(max(size.memory(threads) for size in sizes), sum(size.seconds for size in sizes))


def check(
    grain: Grain, light: Light, solver: Solver, threads: int = 1, memory: float | None = None
) -> None:
    """Refuse, before any work, a request that is too large or a lattice that is too coarse."""
    for wavelength, settings in _cases(grain, light, solver):
        refinement.check(grain, wavelength, settings, threads, memory)


def _cases(grain: Grain, light: Light, solver: Solver) -> list[tuple[float, Solver]]:
    if isinstance(light, Spectrum):
        return list(SpectralPlan.of(grain, light, solver).solvers.items())
    return [(wavelength, solver) for wavelength in light]
