"""Average DDSCAT's torques over a spectrum."""

from pathlib import Path
from typing import Any

import job
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.stages.torques import over_fixed_nodes


def average_spectrum(
    nodes: list[Path], spectrum: Any, accuracy: float, effort: float, torques: Path
) -> None:
    loaded = [job.load(node, "torques") for node in nodes]
    if isinstance(spectrum, int | float):
        job.save(loaded[0], torques)  # monochromatic light is its own average
    else:
        job.save(over_fixed_nodes(loaded, load_spectrum(spectrum), accuracy, effort), torques)


if __name__ == "__main__":
    job.run(average_spectrum)
