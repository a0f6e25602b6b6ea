"""Average DDSCAT's torques over a spectrum."""

from pathlib import Path
from typing import Any

import job
from radtorque.inputs.spectra import load_spectrum
from radtorque.light import panels
from radtorque.torques import spectral, torque_file


def average_spectrum(
    nodes: list[Path], spectrum: Any, accuracy: float, effort: float, torques: Path
) -> None:
    loaded = [job.load(node, torque_file.KIND) for node in nodes]
    if isinstance(spectrum, int | float):
        job.save(loaded[0], torques)  # monochromatic light is its own average
        return
    fields = [torque_file.to_field(node) for node in loaded]
    rule = panels.plan(load_spectrum(spectrum), fields[0].radius_um, accuracy / effort)
    mean = spectral.average(rule, fields)
    spectral.require_converged(mean, accuracy, "Double scattering.spectrum_effort.")
    job.save(torque_file.from_fields([mean]), torques)


if __name__ == "__main__":
    job.run(average_spectrum)
