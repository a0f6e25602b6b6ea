"""What to solve for a spectral average."""

from dataclasses import dataclass, replace

from radtorque.grain.grain import Grain
from radtorque.light import quadrature
from radtorque.light.spectra import Spectrum
from radtorque.scattering.settings import Solver

_COSTLY_SIZE_PARAMETER = 2.0


@dataclass(frozen=True, eq=False)
class SpectralPlan:
    """The wavelengths of one grain's average, and the solver's settings at each."""

    spectrum: Spectrum
    rule: quadrature.Quadrature
    solvers: dict[float, Solver]

    @classmethod
    def of(
        cls, grain: Grain, spectrum: Spectrum, solver: Solver, effort: float = 1
    ) -> "SpectralPlan":
        """A plan that aims at the solver's accuracy divided by `effort`."""
        rule = quadrature.plan(spectrum, grain.radius_um, solver.accuracy / effort)
        grain.indices(float(spectrum.breaks[0]))  # the tables must reach the spectrum's start
        sizes = grain.size_parameter(1) / rule.wavelengths_um
        accuracies = quadrature.share_accuracy(sizes, abs(rule.weights), solver.accuracy / effort)
        solvers = {}
        for wavelength, accuracy in zip(rule.wavelengths_um.tolist(), accuracies, strict=True):
            costly = grain.size_parameter(wavelength) > _COSTLY_SIZE_PARAMETER
            tolerance = max(solver.tolerance, float(accuracy) / 15 * costly)
            solvers[wavelength] = replace(
                solver, accuracy=max(float(accuracy), 1e-4), tolerance=tolerance
            )
        return cls(spectrum, rule, solvers)
