"""Solve, or sample, every case of one shape."""

from pathlib import Path

import job
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import (
    AlignmentSettings,
    Averaging,
    Ensemble,
)
from radtorque.studies.survey import cases


def survey_shape(
    torques: list[Path],
    shape: str,
    spectra: list[str],
    environments: list[tuple[str, job.Settings]],
    pairs: list[tuple[str, str]],
    psi_deg: list[float],
    accuracy: float,
    tensile_strength_erg_cm3: float,
    ensemble: job.Settings,
    averaging: job.Settings,
    seed: int,
    part: Path,
) -> None:
    """`spectra` names the light of each torque file, and `pairs` each light's environments."""
    conditions = {name: Conditions.of(sections) for name, sections in environments}
    settings = AlignmentSettings(accuracy, tensile_strength_erg_cm3=tensile_strength_erg_cm3)
    plan = cases.SurveyPlan(
        conditions, psi_deg, settings, Ensemble(**ensemble), Averaging(**averaging), seed
    )
    loaded = [
        (name, job.load(path, "torques")) for name, path in zip(spectra, torques, strict=True)
    ]
    job.save(cases.survey_shape(shape, loaded, plan, {(one, other) for one, other in pairs}), part)


if __name__ == "__main__":
    job.run(survey_shape)
