"""How a spectral average starts: its first wavelengths, and the solver's settings at each."""

from dataclasses import replace

from radtorque.errors import RadtorqueError
from radtorque.grain.light.quadrature import Average
from radtorque.grain.light.spectra import Spectrum
from radtorque.grain.particle import Particle
from radtorque.scattering import refinement
from radtorque.settings.solving import Solver

_STARLIGHT_TAIL = 1e-3  # a spectrum with more of its torque in the far infrared needs nodes there
_COSTLY_SIZE_PARAMETER = 2.0
_COARSEST_PHASE_STEP = 2.9  # a node starts as coarse as can be: most carry little of the average


def average_for(grain: Particle, spectrum: Spectrum, accuracy: float) -> Average:
    """The average, once the materials' tables are known to cover enough of the spectrum."""
    grain.indices(float(spectrum.breaks[0]))
    end = min(material.starlight_end_um for material in grain.materials)
    average = Average(spectrum, grain.radius_um, end)
    if average.share_beyond <= min(accuracy, _STARLIGHT_TAIL):
        return average
    ending = min(grain.materials, key=lambda material: material.range_um[1])
    average = Average(spectrum, grain.radius_um, ending.range_um[1])
    if average.share_beyond > accuracy:
        raise RadtorqueError(
            f"The table of {ending.name} ends at {average.longest_um:g} µm, and about "
            f"{average.share_beyond:.0%} of the torque in {spectrum.name} comes from longer "
            "wavelengths. Use a wider table, or a spectrum that ends there."
        )
    return average


def solver_at(grain: Particle, wavelength_um: float, solver: Solver) -> Solver:
    """The settings at one node. A costly node is solved only as far as the average needs."""
    x = round(grain.size_parameter(wavelength_um), 6)  # alike for all that share a rung
    loosest = float(f"{min(solver.accuracy / 20 * max(1, x / 3), 0.03):.2g}")
    costly = x > _COSTLY_SIZE_PARAMETER
    return replace(solver, tolerance=loosest if costly else min(solver.tolerance, loosest))


def first_resolution(grain: Particle, wavelength_um: float, solver: Solver) -> int:
    """The coarser of a node's first two lattices."""
    return refinement.first_resolution(grain, wavelength_um, solver, _COARSEST_PHASE_STEP)
