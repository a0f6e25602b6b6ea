"""Tabulate the averaged torques for one environment and ψ."""

from pathlib import Path

import job
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import (
    Averaging,
)
from radtorque.stages.maps import table_for_maps, tumbling_grain


def tabulate_averages(
    torques: Path, conditions: job.Settings, psi_deg: float, averaging: job.Settings, table: Path
) -> None:
    grain = tumbling_grain(job.load(torques), Averaging(**averaging))
    job.save(table_for_maps(grain, Conditions.of(conditions), psi_deg).to_dataset(), table)


if __name__ == "__main__":
    job.run(tabulate_averages)
