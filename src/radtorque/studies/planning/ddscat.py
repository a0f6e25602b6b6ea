"""The wavelengths, lattices and runs of a study whose back end is DDSCAT."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from radtorque.grain.light import panels
from radtorque.grain.light.spectra import Spectrum
from radtorque.io.ddscat.runs import Ddscat
from radtorque.io.inputs.grains import load_grain
from radtorque.scattering import costs, refinement
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.studies.planning.costs import BASE_MB, JobCost
from radtorque.studies.planning.names import number
from radtorque.studies.planning.study import Study


class Runs(NamedTuple):
    """One grain at one wavelength."""

    resolution: int
    betas: list[range]  # the values of β of each run
    cost: JobCost  # of the longest run


class DdscatPlan:
    """Making one checks the settings, the program, and each grain in each spectrum."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._solver = replace(study.solver, surface="staircase")
        self.settings = Ddscat(**study.config["scattering"]["ddscat"])
        self.settings.check(materials=len(study.config["grains"]["material"]))
        self.program = self.settings.program()
        self._nodes: dict[tuple[str, str], list[str]] = {}  # of each grain and spectrum
        self._accuracies: dict[tuple[str, str], float] = {}  # of each grain and wavelength
        self.runs = cache(self._runs)
        for grain in study.grains:
            for spectrum in study.spectra:
                self._add(grain, spectrum)

    def wavelengths(self, grain: str, spectrum: str) -> list[str]:
        """The wavelengths solved for one spectrum, as they appear in paths."""
        self._study.grain(grain)
        return self._nodes.get((grain, spectrum)) or [number(self._study.spectrum(spectrum))]

    def _add(self, name: str, spectrum: str) -> None:
        study = self._study
        grain, light = study.stand_in(name), study.light(spectrum)
        if isinstance(light, Spectrum):
            aim = study.solver.accuracy / study.config["scattering"]["spectrum_effort"]
            rule = panels.plan(light, grain.radius_um, aim)
            sizes = grain.size_parameter(1) / rule.wavelengths_um
            wavelengths = rule.wavelengths_um.tolist()
            accuracies = panels.share_accuracy(sizes, abs(rule.weights), aim).tolist()
        else:
            wavelengths, accuracies = list(light), [study.solver.accuracy]
        costs.check(grain, wavelengths, self._solver)
        self._nodes[name, spectrum] = [number(wavelength) for wavelength in wavelengths]
        for wavelength, accuracy in zip(wavelengths, accuracies, strict=True):
            case = name, number(wavelength)  # spectra that share it get the stricter solve
            self._accuracies[case] = min(max(accuracy, 1e-4), self._accuracies.get(case, 1))

    def _runs(self, name: str, wavelength: str) -> Runs:
        study = self._study
        grain = load_grain(**study.grain(name))
        accuracy = self._accuracies.get((name, wavelength), study.solver.accuracy)
        solver = replace(self._solver, accuracy=accuracy)
        resolution = refinement.likely_resolution(grain, float(wavelength), solver)
        size = ProblemSize.of(grain, float(wavelength), resolution, solver.tolerance)
        betas = self.settings.jobs(size)
        seconds = self.settings.seconds_per_beta(size) * max(map(len, betas))
        return Runs(resolution, betas, JobCost(seconds, BASE_MB + 1.5e-3 * size.box))
