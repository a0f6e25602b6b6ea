"""The whole scattering stage in one process: a grain's torque fields."""

from collections.abc import Sequence

from tqdm import tqdm

from radtorque import machine
from radtorque.dipoles.response import Resources
from radtorque.grain.grain import Grain
from radtorque.light.spectra import Spectrum
from radtorque.scattering import refinement
from radtorque.scattering.costs import Light
from radtorque.scattering.settings import Solver
from radtorque.scattering.solve import Measure, refined
from radtorque.scattering.spectral_plan import SpectralPlan
from radtorque.tmatrix.matrix import TMatrices, TMatrix
from radtorque.torques import derive, spectral
from radtorque.torques.field import TorqueField

_EFFORTS = (1, 2, 4)


def solve(
    grain: Grain, light: Light, solver: Solver, resources: Resources, measure: Measure | None = None
) -> TMatrices:
    """The T-matrices at these wavelengths, or at the nodes that a spectrum's average needs.

    At stated wavelengths, `measure` may replace the torque's error as the one that is refined.
    """
    if not isinstance(light, Spectrum):
        known = _scatter_all(grain, dict.fromkeys(light, solver), resources, measure)
        return TMatrices(tuple(known.values()))
    known = {}
    for effort in _EFFORTS:
        plan = SpectralPlan.of(grain, light, solver, effort)
        known |= _scatter_all(grain, plan.solvers, resources)
        result = TMatrices(tuple(known[wavelength] for wavelength in plan.solvers), plan.rule)
        mean = derive.fields(result, resources.threads)[0]
        if mean.facts["relative_error"] <= solver.accuracy:
            break
    spectral.require_converged(mean, solver.accuracy, "Ask for less accuracy.")
    return result


def at_wavelengths(
    grain: Grain, wavelengths_um: Sequence[float], solver: Solver, resources: Resources
) -> list[TorqueField]:
    """Torques at each wavelength."""
    return derive.fields(solve(grain, wavelengths_um, solver, resources), resources.threads)


def over_spectrum(
    grain: Grain, spectrum: Spectrum, solver: Solver, resources: Resources
) -> TorqueField:
    """The spectral average, refined until it meets the solver's accuracy."""
    return derive.fields(solve(grain, spectrum, solver, resources), resources.threads)[0]


def _scatter_all(
    grain: Grain, solvers: dict[float, Solver], resources: Resources, measure: Measure | None = None
) -> dict[float, TMatrix]:
    for wavelength, solver in solvers.items():
        refinement.check(grain, wavelength, solver, resources.threads, machine.usable_memory())
    quiet = not resources.progress or len(solvers) < 2
    cases = tqdm(solvers.items(), unit="wavelength", leave=False, disable=quiet)
    return {
        wavelength: refined(grain, wavelength, solver, resources, measure)
        for wavelength, solver in cases
    }
