"""The whole scattering stage: from a grain and its light to T-matrices."""

from tqdm import tqdm

from radtorque.errors import log
from radtorque.grain.light.spectra import Spectrum
from radtorque.grain.particle import Particle
from radtorque.numerics import machine
from radtorque.optics import torque_fields
from radtorque.optics.tmatrix import TMatrixSet
from radtorque.optics.torque_field import TorqueField
from radtorque.scattering import costs, doubts, spectral_nodes
from radtorque.scattering.dipoles.response import Resources
from radtorque.scattering.lattices import Measure, refined
from radtorque.settings.solving import Solver


def solve(
    grain: Particle,
    light: costs.Light,
    solver: Solver,
    resources: Resources,
    measure: Measure | None = None,
) -> TMatrixSet:
    """The T-matrices at these wavelengths, or at the nodes that a spectrum's average needs.

    At stated wavelengths, `measure` may replace the torque's error as the one that is refined.
    """
    costs.check(grain, light, solver, resources.threads, machine.usable_memory())
    costs.announce(grain, light, solver, resources.threads)
    if isinstance(light, Spectrum):
        solved = spectral_nodes.solve(grain, light, solver, resources)
    else:
        quiet = not resources.progress or len(light) < 2
        each = tqdm(dict.fromkeys(light), unit="wavelength", leave=False, disable=quiet)
        solved = TMatrixSet(tuple(refined(grain, one, solver, resources, measure) for one in each))
    if measure is None:  # a caller with a measure gives this among its own result's caveats
        for caveat in doubts.about_inclusions([doubts.record(one) for one in solved.members]):
            log.warning(caveat)
    return solved


def torques(grain: Particle, light: costs.Light, solver: Solver) -> list[TorqueField]:
    """The torques at each wavelength, or their spectral average, with no T-matrix kept."""
    return torque_fields.fields(solve(grain, light, solver, Resources()))
