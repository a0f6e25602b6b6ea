"""Each rule's slice of the configuration. A change to the slice reruns the rule, and only that."""

import json
from collections.abc import Callable
from dataclasses import asdict

from planning.configuration import Config
from planning.paths import SURVEY_FIGURES, Paths
from planning.sources import code_checksum
from planning.study import Study, Wildcards, lookup, pick
from radtorque.dynamics.settings import Stepping
from radtorque.scattering import refinement


class Parameters:
    """Each public method but `of` is named after a script, and gives that script's settings."""

    def __init__(self, study: Study, paths: Paths) -> None:
        self.study, self.config, self.paths = study, study.config, paths

    def of(self, script: str) -> Callable[[Wildcards], str]:
        """A params function: the settings as JSON, with a checksum of the code."""

        def settings(wildcards: Wildcards) -> str:
            own: Config = getattr(self, script, lambda _: {})(wildcards)
            modules = [own["module"]] if "module" in own else []
            return json.dumps(
                own | {"code_sha256": code_checksum(script, *modules)}, sort_keys=True
            )

        return settings

    def _grain(self, wildcards: Wildcards) -> Config:
        specs = self.study.source(wildcards).specs
        return {"grain": specs, "files": self.study.checksums(specs["shape"], *specs["material"])}

    def _light(self, wildcards: Wildcards) -> Config:
        spec = lookup(self.study.spectra, wildcards["spectrum"], "spectrum")
        own = self._grain(wildcards)
        own["files"] |= self.study.checksums(spec)
        return own | {"spectrum": spec, "solver": asdict(self.study.solver)}

    def _conditions(self, wildcards: Wildcards) -> Config:
        changes = lookup(self.config["environments"], wildcards["environment"], "environment")
        return {
            section: {key: changes.get(key, value) for key, value in self.config[section].items()}
            for section in ("environment", "physics")
        }

    def _stepping(self) -> Config:
        return {"stepping": pick(Stepping, self.config["evolution"]), "seed": self.config["seed"]}

    def scatter(self, wildcards: Wildcards) -> Config:
        solver = asdict(self.study.solver_at(wildcards["grain"], wildcards["wavelength"]))
        if solver["resolution"]:
            del solver["accuracy"]  # a stated lattice does not use it
        return self._grain(wildcards) | {
            "wavelength_um": float(wildcards["wavelength"]),
            "solver": solver,
        }

    def write_ddscat_input(self, wildcards: Wildcards) -> Config:
        assert self.study.ddscat
        case = wildcards["grain"], wildcards["wavelength"]
        betas = self.study.ddscat.jobs(self.study.size(*case))[int(wildcards["part"])]
        resolution = refinement.likely_resolution(
            self.study.source(wildcards).grain, float(case[1]), self.study.solver_at(*case)
        )
        ddscat = {
            key: value
            for key, value in asdict(self.study.ddscat).items()
            if key not in ("executable", "minutes_per_job")
        }
        return self._grain(wildcards) | {
            "wavelength_um": float(case[1]),
            "resolution": resolution,
            "ddscat": ddscat,
            "betas": [betas.start, betas.stop],
        }

    def run_ddscat(self, _: Wildcards) -> Config:
        assert self.study.ddscat
        program = self.study.ddscat.program()
        return {"program": program, "files": self.study.checksums(program)}

    def merge_ddscat(self, wildcards: Wildcards) -> Config:
        return self.write_ddscat_input({**dict(wildcards.items()), "part": "0"}) | {"betas": None}

    def average_spectrum(self, wildcards: Wildcards) -> Config:
        own = self._light(wildcards)
        if not isinstance(own["spectrum"], str):
            return {"spectrum": own["spectrum"]}
        return own | {"effort": self.config["scattering"]["spectrum_effort"]}

    def tabulate_averages(self, wildcards: Wildcards) -> Config:
        return self._conditions(wildcards) | {
            "psi_deg": float(wildcards["psi"]),
            "averaging": self.config["averaging"],
        }

    def evolve(self, wildcards: Wildcards) -> Config:
        own, given = self._stepping() | {"method": wildcards["method"]}, dict(wildcards.items())
        if "batch" in given:
            count = self.config["evolution"]["seeds_per_job"]
            return own | {
                "grid": asdict(self.study.seeds(given["method"])),
                "first": int(given["batch"]) * count,
                "count": count,
            }
        flip = 1 if given["flip"] == "plus" else -1
        return own | {
            "start": [float(given["j"]), float(given["cos_xi"]), flip, int(given["realisation"])]
        }

    def evolve_ensemble(self, _: Wildcards) -> Config:
        return {"ensemble": self.config["ensemble"], "seed": self.config["seed"]}

    def summarise_survey(self, _: Wildcards) -> Config:
        def shape(grain: str) -> str:
            return grain.rpartition("_a")[0]

        cases = [
            [shape(case["grain"]), case["spectrum"], case["environment"]]
            for case in self.study.cases()
        ]
        return {
            "cases": cases,
            "suprathermal_j": self.config["ensemble"]["suprathermal_j"],
            "node_shapes": [shape(g) for g, solvers in self.study.solvers.items() for _ in solvers],
        }

    def compute_rotation_curves(self, _: Wildcards) -> Config:
        shape = self.study.source(self.paths.first_case).specs["shape"]
        return {"shape": shape, "files": self.study.checksums(shape)}

    def compute_timescale_curves(self, _: Wildcards) -> Config:
        return {"environment": self._conditions(self.paths.first_case)["environment"]}

    def map_other_cases(self, _: Wildcards) -> Config:
        return (
            self._conditions(self.paths.first_case)
            | self._stepping()
            | {"averaging": self.config["averaging"]}
        )

    def measure_claims(self, wildcards: Wildcards) -> Config:
        return (
            self.map_other_cases(wildcards)
            | self._light(self.paths.first_case)
            | {"runs": wildcards["runs"]}
        )

    def plot(self, wildcards: Wildcards) -> Config:
        if (figure := dict(wildcards.items()).get("figure")) is None:
            return {"module": "radtorque.figures.maps", "function": "titled"}
        family = "survey" if figure in SURVEY_FIGURES else "paper"
        return {
            "module": f"radtorque.figures.{family}.{figure}",
            "function": "draw",
        }
