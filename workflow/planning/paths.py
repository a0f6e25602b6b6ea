"""The layout of a study's folder, and which files each rule reads."""

import math
from functools import cached_property

from planning.study import Study, Wildcards, lookup

SCATTERING = "scattering/{grain}/{wavelength}um"
TORQUES = "torques/{grain}/{spectrum}"
CASE = "dynamics/{grain}/{spectrum}/{environment}/psi{psi}"
PART = SCATTERING + "/part{part}"
AVERAGES = CASE + "/averages"
ENSEMBLE = CASE + "/ensemble"
MAP = CASE + "/{method}"
BATCH = MAP + "/batch{batch}"
SEED = MAP + "/J{j}_cos{cos_xi}_{flip}_r{realisation}"

# Each figure's inputs: curves of a topic, or the first case's map by a method.
PAPER_FIGURES = {
    **dict.fromkeys(["fig01", "fig02", "fig03", "fig04", "fig07", "fig08"], "rotation"),
    "fig05": "timescale",
    **dict.fromkeys(["fig06", "fig09", "fig10", "fig11", "fig13"], "torque"),
    "fig12": "paper2",
    "fig14": "no_flips",
    "fig15": "flips",
    "fig16": "flips",
}
SURVEY_FIGURES = ("torque_law", "atlas", "alignment", "ensemble")
OTHER_CASES = 6
_ATLAS_ROWS = 8


class Paths:
    """Methods that take wildcards are input functions."""

    def __init__(self, study: Study) -> None:
        self.study = study

    def __call__(self, pattern: str, wildcards: Wildcards | None = None, **more: object) -> str:
        """A path in the study's folder; a pattern, unless wildcards are given."""
        filled = pattern.format(**dict(wildcards.items()), **more) if wildcards else pattern
        return f"{self.study.folder}/{filled}"

    def log(self, pattern: str) -> str:
        """A rule's log."""
        return self(f"logs/{pattern}.log")

    def benchmark(self, pattern: str) -> str:
        """A rule's record of time and memory."""
        return self(f"benchmarks/{pattern}.tsv")

    @cached_property
    def first_case(self) -> dict[str, str]:
        """The case that the paper's figures show."""
        return self.study.cases()[0]

    def targets(self) -> list[str]:
        """What the study's `outputs` ask for."""
        cases, methods = self.study.cases(), self.study.config["maps"]["methods"]
        figure = "figures/{}.pdf".format
        wanted = {
            "paper_figures": lambda: [
                self(name) for name in (*map(figure, sorted(PAPER_FIGURES)), "table1.csv")
            ],
            "comparison": lambda: [self("comparison.csv"), self(figure("other_cases"))],
            "torques": lambda: [self(f"{TORQUES}.nc", case) for case in cases],
            "maps": lambda: [
                self(f"{CASE}/{method}.pdf", case) for case in cases for method in methods
            ],
            "survey": lambda: [
                self(name) for name in ("alignment.csv", *map(figure, SURVEY_FIGURES))
            ],
        }
        return list(
            dict.fromkeys(
                path for output in self.study.config["outputs"] for path in wanted[output]()
            )
        )

    def nodes(self, wildcards: Wildcards) -> list[str]:
        """The scattering results behind one spectrum."""
        self.study.source(wildcards)
        lookup(self.study.spectra, wildcards["spectrum"], "spectrum")
        wavelengths = self.study.wavelengths[wildcards["grain"], wildcards["spectrum"]]
        return [
            self(f"{SCATTERING}.nc", wildcards, wavelength=wavelength) for wavelength in wavelengths
        ]

    def ddscat_parts(self, wildcards: Wildcards) -> list[str]:
        """The DDSCAT runs behind one wavelength."""
        assert self.study.ddscat
        jobs = self.study.ddscat.jobs(self.study.size(wildcards["grain"], wildcards["wavelength"]))
        return [self(f"{PART}/orientations.nc", wildcards, part=part) for part in range(len(jobs))]

    def batches(self, wildcards: Wildcards) -> list[str]:
        """The trajectories of one map."""
        count = math.ceil(
            len(self.study.seeds(wildcards["method"]))
            / self.study.config["evolution"]["seeds_per_job"]
        )
        return [self(f"{BATCH}.nc", wildcards, batch=batch) for batch in range(count)]

    def shown_in(self, wildcards: Wildcards) -> list[str]:
        """The results that one figure shows."""
        figure, cases, first = wildcards["figure"], self.study.cases(), self.first_case
        if source := PAPER_FIGURES.get(figure):
            is_map = source in self.study.config["maps"]["initial_j"]
            return [self(f"{CASE}/{source}.nc" if is_map else f"paper/{source}_curves.nc", first)]
        if figure == "other_cases":
            return self.other_cases()
        alike = [case for case in cases if case["spectrum"] == first["spectrum"]]
        if figure == "atlas":
            alike = [case for case in alike if case["environment"] == cases[-1]["environment"]]
            return [
                self(f"{CASE}/flips.nc", case)
                for case in alike[: _ATLAS_ROWS * len(self.study.config["light"]["psi_deg"])]
            ]
        if figure == "ensemble":
            largest = max(self.study.grains, key=lambda g: self.study.grains[g].grain.radius_um)
            return [self(f"{ENSEMBLE}.nc", {**first, "grain": largest})]
        return [self("alignment.nc")]

    def other_cases(self) -> list[str]:
        """The maps of the cases that the paper states without a figure."""
        return [self(f"paper/other_case{n}.nc") for n in range(OTHER_CASES)]

    def surveyed(self, _: Wildcards) -> dict[str, list[str]]:
        """Every ensemble, its torques, and every scattering result."""
        cases = self.study.cases()
        nodes = [
            (grain, wavelength)
            for grain, solvers in self.study.solvers.items()
            for wavelength in solvers
        ]
        return {
            "ensembles": [self(f"{ENSEMBLE}.nc", case) for case in cases],
            "torques": [self(f"{TORQUES}.nc", case) for case in cases],
            "nodes": [self(f"{SCATTERING}.nc", {"grain": g, "wavelength": w}) for g, w in nodes],
        }
