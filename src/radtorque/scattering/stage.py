"""The whole scattering stage: from a grain and its light to T-matrices."""

from tqdm import tqdm

from radtorque import machine
from radtorque.dipoles.response import Resources
from radtorque.errors import log
from radtorque.grain.grain import Grain
from radtorque.light.spectra import Spectrum
from radtorque.scattering import costs, doubts, spectrum
from radtorque.scattering.settings import Solver
from radtorque.scattering.solve import Measure, refined
from radtorque.tmatrix.matrix import TMatrices
from radtorque.torques import derive
from radtorque.torques.field import TorqueField


def solve(
    grain: Grain,
    light: costs.Light,
    solver: Solver,
    resources: Resources,
    measure: Measure | None = None,
) -> TMatrices:
    """The T-matrices at these wavelengths, or at the nodes that a spectrum's average needs.

    At stated wavelengths, `measure` may replace the torque's error as the one that is refined.
    """
    costs.check(grain, light, solver, resources.threads, machine.usable_memory())
    costs.announce(grain, light, solver, resources.threads)
    if isinstance(light, Spectrum):
        solved = spectrum.solve(grain, light, solver, resources)
    else:
        quiet = not resources.progress or len(light) < 2
        each = tqdm(dict.fromkeys(light), unit="wavelength", leave=False, disable=quiet)
        solved = TMatrices(tuple(refined(grain, one, solver, resources, measure) for one in each))
    if measure is None:  # a caller with a measure gives this among its own result's caveats
        for caveat in doubts.about_inclusions([doubts.record(one) for one in solved.members]):
            log.warning(caveat)
    return solved


def torques(grain: Grain, light: costs.Light, solver: Solver) -> list[TorqueField]:
    """The torques at each wavelength, or their spectral average, with no T-matrix kept."""
    return derive.fields(solve(grain, light, solver, Resources()))
