"""The spectral average of torque fields (eqs. 73-75), and its error."""

from dataclasses import dataclass, replace

import numpy as np

from radtorque.errors import RadtorqueError
from radtorque.grain.grain import Grain
from radtorque.light import quadrature
from radtorque.light.spectra import Spectrum
from radtorque.scattering.field import TorqueField, largest_torque, on_grid, stacked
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
        solvers = {}
        for wavelength, accuracy in zip(rule.wavelengths_um.tolist(), rule.accuracies, strict=True):
            costly = grain.size_parameter(wavelength) > _COSTLY_SIZE_PARAMETER
            tolerance = max(solver.tolerance, float(accuracy) / 10 * costly)
            solvers[wavelength] = replace(
                solver, accuracy=max(float(accuracy), 1e-4), tolerance=tolerance
            )
        return cls(spectrum, rule, solvers)

    def average(self, fields: list[TorqueField]) -> TorqueField:
        """Q_Γ weighted by λ u_λ, and Q_ext and Q_abs by u_λ, from a field at each node.

        The error adds three terms at each orientation: the quadrature's, the lattices' (where they
        were estimated) and the linear solves'.
        """
        rule, nodes = self.rule, stacked([field.coefficients for field in fields])
        mean = np.concatenate([np.tensordot(rule.weights, nodes[..., :3], 1),
                               np.tensordot(rule.energy_weights, nodes[..., 3:], 1)], axis=1)  # fmt: skip
        terms = list(np.tensordot(rule.error_weights, nodes, 1))
        errors = [field.lattice_error for field in fields if field.lattice_error is not None]
        lattice_error = None
        if len(errors) == len(fields):
            terms.append(lattice_error := np.tensordot(rule.weights, stacked(errors), 1))
        sampled = np.array([on_grid(term)[..., :3] for term in terms])
        solves = sum(abs(weight) * field.facts.get("tolerance", 0) * largest_torque(field.coefficients)
                     for weight, field in zip(rule.weights, fields, strict=True))  # fmt: skip
        facts = {
            "relative_error": float(
                (abs(sampled).sum(axis=0).max() + solves) / largest_torque(mean)
            )
        }
        if aligning := abs(on_grid(mean)[..., :2].mean(axis=1)).max():
            facts["aligning_error"] = float(
                abs(sampled[..., :2].mean(axis=2)).sum(axis=0).max() / aligning
            )
        return replace(fields[0], coefficients=mean, wavelength_um=self.spectrum.mean_wavelength,
                       lattice_error=lattice_error, facts=facts)  # fmt: skip


def require_converged(field: TorqueField, accuracy: float, cure: str) -> None:
    """Refuse an average whose estimated error is above the accuracy."""
    if (error := field.facts["relative_error"]) > accuracy:
        raise RadtorqueError(
            f"The spectral average did not converge: its estimated error is {error:.1%} of the "
            f"largest torque, and {accuracy:.1%} was asked for. {cure}"
        )
