"""Solve for one grain's alignment in one environment."""

from pathlib import Path

import job
from radtorque.dynamics.alignment import stage
from radtorque.dynamics.averaging.table import Averaging
from radtorque.errors import log
from radtorque.optics import torque_file
from radtorque.settings.conditions import Environment, Physics
from radtorque.settings.dynamics import AlignmentSettings


def align(
    torques: Path,
    conditions: job.Settings,
    psi_deg: list[float],
    settings: job.Settings,
    suprathermal_j: float,
    averaging: job.Settings,
    alignment: Path,
) -> None:
    """Where φ locks this warns, and keeps the result, so that one size does not stop a study."""
    field = torque_file.to_field(job.load(torques, torque_file.KIND))
    request = AlignmentSettings(
        psi_deg=tuple(psi_deg),
        time_yr=tuple(sorted(settings["time_yr"])),
        accuracy=settings["accuracy"],
        tensile_strength_erg_cm3=settings["tensile_strength_erg_cm3"],
        suprathermal_j=suprathermal_j,
    )
    result = stage.Aligner(field, Averaging(**averaging)).align(
        Environment(**conditions["environment"]), Physics(**conditions["physics"]), request
    )
    for caveat in (caveats := stage.caveats(result, request)):
        log.warning(f"{alignment}: {caveat}")
    job.save(result.assign_attrs(caveats=" ".join(caveats)), alignment)


if __name__ == "__main__":
    job.run(align)
