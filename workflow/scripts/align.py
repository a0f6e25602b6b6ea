"""Solve for one grain's alignment in one environment."""

from pathlib import Path

import job
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import (
    AlignmentSettings,
    Averaging,
)
from radtorque.stages import alignment as stage
from radtorque.stages.maps import tumbling_grain


def align(
    torques: Path,
    conditions: job.Settings,
    psi_deg: list[float],
    settings: job.Settings,
    suprathermal_j: float,
    averaging: job.Settings,
    alignment: Path,
) -> None:
    grain = tumbling_grain(job.load(torques), Averaging(**averaging))
    result = stage.align(
        grain,
        Conditions.of(conditions),
        AlignmentSettings(**settings),
        psi_deg,
        when_locked="keep",
        suprathermal_j=suprathermal_j,
    )
    job.save(result, alignment)


if __name__ == "__main__":
    job.run(align)
