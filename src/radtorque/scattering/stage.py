"""The whole scattering stage in one process: a grain's torque fields."""

from collections.abc import Sequence

from tqdm import tqdm

from radtorque import machine
from radtorque.dipoles.response import Resources
from radtorque.grain.grain import Grain
from radtorque.light.spectra import Spectrum
from radtorque.scattering import refinement
from radtorque.scattering.settings import Solver
from radtorque.scattering.solve import scatter
from radtorque.scattering.spectral_plan import SpectralPlan
from radtorque.torques import spectral
from radtorque.torques.field import TorqueField

_EFFORTS = (1, 2, 4)


def at_wavelengths(
    grain: Grain, wavelengths_um: Sequence[float], solver: Solver, resources: Resources
) -> list[TorqueField]:
    """Torques at each wavelength."""
    return list(_scatter_all(grain, dict.fromkeys(wavelengths_um, solver), resources).values())


def over_spectrum(
    grain: Grain, spectrum: Spectrum, solver: Solver, resources: Resources
) -> TorqueField:
    """The spectral average, refined until it meets the solver's accuracy."""
    known: dict[float, TorqueField] = {}
    for effort in _EFFORTS:
        plan = SpectralPlan.of(grain, spectrum, solver, effort)
        missing = {
            wavelength: settings
            for wavelength, settings in plan.solvers.items()
            if wavelength not in known or not _meets(known[wavelength], settings)
        }
        known |= _scatter_all(grain, missing, resources)
        mean = spectral.average(plan, [known[wavelength] for wavelength in plan.solvers])
        if mean.facts["relative_error"] <= solver.accuracy:
            break
    spectral.require_converged(mean, solver.accuracy, "Ask for less accuracy.")
    return mean


def _meets(field: TorqueField, solver: Solver) -> bool:
    lattice_error, tolerance = field.facts.get("relative_error", 0), field.facts["tolerance"]
    return lattice_error <= solver.accuracy and tolerance <= 2 * solver.tolerance


def _scatter_all(
    grain: Grain, solvers: dict[float, Solver], resources: Resources
) -> dict[float, TorqueField]:
    for wavelength, solver in solvers.items():
        refinement.check(grain, wavelength, solver, resources.threads, machine.usable_memory())
    quiet = not resources.progress or len(solvers) < 2
    cases = tqdm(solvers.items(), unit="wavelength", leave=False, disable=quiet)
    return {
        wavelength: scatter(grain, wavelength, solver, resources) for wavelength, solver in cases
    }
