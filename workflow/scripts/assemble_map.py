"""Put a map together from its batches of trajectories."""

from pathlib import Path

import job
from radtorque.dynamics.table import AveragedTorques
from radtorque.stages import maps


def assemble_map(table: Path, batches: list[Path], suprathermal_j: float, spin_map: Path) -> None:
    averages = AveragedTorques.from_dataset(job.load(table, "averages"))
    loaded = [job.load(batch, "trajectories") for batch in batches]
    job.save(maps.assemble(averages, loaded, suprathermal_j), spin_map)


if __name__ == "__main__":
    job.run(assemble_map)
