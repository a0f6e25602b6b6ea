"""A study's grains, spectra and cases, and where their results go."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from planning.configuration import Config
from planning.sources import file_checksum
from radtorque.ddscat.settings import Ddscat
from radtorque.dipoles.sizes import Size
from radtorque.dynamics.settings import SeedGrid
from radtorque.errors import RadtorqueError, log
from radtorque.grain.grain import Grain
from radtorque.inputs.materials import load_material
from radtorque.inputs.shapes import load_shape
from radtorque.inputs.spectra import load_spectrum
from radtorque.scattering import refinement
from radtorque.scattering.settings import Solver
from radtorque.scattering.spectral_plan import SpectralPlan

Wildcards = Mapping[str, str]
Item = TypeVar("Item")

_FINEST_DIVISION = 4  # of a file's dipole; more is probably the paper's default, inherited


def number(value: float) -> str:
    """A number as it appears in a path."""
    return f"{value:.12g}"


def _by_name(specs: Iterable[Any], key: str) -> dict[str, Any]:
    """Specs under names that are safe in a path and in a wildcard."""
    named: dict[str, Any] = {}
    for spec in specs:
        name = (
            re.sub(r"[^A-Za-z0-9-]+", "_", Path(spec).stem)
            if isinstance(spec, str)
            else f"{number(spec)}um"
        )
        if named.setdefault(name, spec) != spec:
            raise RadtorqueError(
                f"{key}: {spec} and {named[name]} would share the folder '{name}'. Rename one."
            )
    return named


def lookup(table: Mapping[str, Item], name: str, what: str) -> Item:
    """An entry that a requested path names."""
    if name not in table:
        raise RadtorqueError(
            f"This study has no {what} '{name}'. Choose among {', '.join(list(table)[:12])}."
        )
    return table[name]


def pick(kind: Any, section: Config) -> Config:
    """The keys of a section that are fields of a dataclass."""
    return {field.name: section[field.name] for field in fields(kind) if field.name in section}


@dataclass(frozen=True, eq=False)
class Source:
    """A grain, and the specs from which a job builds it again."""

    grain: Grain
    specs: Config


class Study:
    """Building one reads every input file, so that a bad one stops the run before any job."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.folder = f"results/{config['study']}"
        self.solver = Solver(**pick(Solver, config["scattering"]))
        self.ddscat = (
            Ddscat(**config["scattering"]["ddscat"])
            if config["scattering"]["backend"] == "ddscat"
            else None
        )
        self.grains = self._load_grains()
        self.spectra = _by_name(config["light"]["spectra"], "light.spectra")
        self._tables = {
            name: load_spectrum(spec)
            for name, spec in self.spectra.items()
            if isinstance(spec, str)
        }
        self.wavelengths: dict[tuple[str, str], list[str]] = {}
        self.solvers: dict[str, dict[str, Solver]] = {name: {} for name in self.grains}
        for grain, spectrum in itertools.product(self.grains, self.spectra):
            self._plan(grain, spectrum)
        self.size = cache(partial(self._size, refinement.likely_size))
        self.reserved_size = cache(partial(self._size, refinement.reserved_size))
        if self.ddscat:
            self.ddscat.program()

    def _load_grains(self) -> dict[str, Source]:
        section = self.config["grains"]
        random = [
            f"{kind}-{n + 1}"
            for kind in ("ellipsoid", "aggregate")
            for n in range(section[f"random_{kind}s"])
        ]
        specs = _by_name(section["shapes"] + random, "grains.shapes")
        if not specs:
            raise RadtorqueError("grains.shapes is empty. Name a shape, or ask for random ones.")
        shapes = {name: load_shape(spec) for name, spec in specs.items()}
        resolution = self.solver.resolution or 0
        for name in (name for name, shape in shapes.items() if shape.own_resolution == 1):
            if resolution > _FINEST_DIVISION:
                log.warning(
                    f"scattering.resolution is {resolution}, so each dipole of {name} becomes "
                    f"{resolution**3:,}. Set it to 1 to keep the file's dipoles, or to null."
                )
        materials = tuple(map(load_material, section["material"]))
        spare = len(materials) > max(shape.material_count for shape in shapes.values())
        grains = {}
        for (name, shape), radius in itertools.product(shapes.items(), section["radii_um"]):
            used = slice(
                None if spare else shape.material_count
            )  # a simpler shape takes the first ones
            given = {
                "shape": specs[name],
                "material": section["material"][used],
                "radius_um": radius,
            }
            grains[f"{name}_a{number(radius)}"] = Source(
                Grain(shape, materials[used], radius), given
            )
        return grains

    def _plan(self, name: str, spectrum: str) -> None:
        grain, solvers = self.grains[name].grain, {self.spectra[spectrum]: self.solver}
        if spectrum in self._tables:
            effort = self.config["scattering"]["spectrum_effort"]
            solvers = SpectralPlan.of(grain, self._tables[spectrum], self.solver, effort).solvers
        self.wavelengths[name, spectrum] = [number(wavelength) for wavelength in solvers]
        for wavelength, solver in solvers.items():
            refinement.check(grain, wavelength, solver, threads=1, memory=None)
            other = self.solvers[name].get(
                number(wavelength), solver
            )  # spectra share the stricter solve
            self.solvers[name][number(wavelength)] = replace(
                solver,
                accuracy=min(solver.accuracy, other.accuracy),
                tolerance=min(solver.tolerance, other.tolerance),
            )

    def source(self, wildcards: Wildcards) -> Source:
        """The grain that a path names."""
        return lookup(self.grains, wildcards["grain"], "grain")

    def solver_at(self, grain: str, wavelength: str) -> Solver:
        """The settings for one wavelength; the study's own, for one that no spectrum needs."""
        return lookup(self.solvers, grain, "grain").get(wavelength, self.solver)

    def _size(
        self, estimate: Callable[[Grain, float, Solver], Size], grain: str, wavelength: str
    ) -> Size:
        solver = self.solver_at(grain, wavelength)
        return estimate(self.grains[grain].grain, float(wavelength), solver)

    def checksums(self, *specs: Any) -> dict[str, str]:
        """Of those specs that are files, which the configuration has given full paths."""
        return {
            spec: file_checksum(Path(spec))
            for spec in specs
            if isinstance(spec, str) and spec.startswith("/")
        }

    def seeds(self, method: str) -> SeedGrid:
        """The starts of one map."""
        maps = self.config["maps"]
        return SeedGrid(
            tuple(maps["initial_j"][method]), maps["cos_xi_seeds"], maps["realisations"]
        )

    def cases(self) -> list[dict[str, str]]:
        """The wildcards of every grain, spectrum, environment and ψ."""
        angles = map(number, self.config["light"]["psi_deg"])
        combinations = itertools.product(
            self.grains, self.spectra, self.config["environments"], angles
        )
        return [
            dict(zip(("grain", "spectrum", "environment", "psi"), case, strict=True))
            for case in combinations
        ]
