"""Average DDSCAT's torques over a spectrum."""

from pathlib import Path
from typing import Any

import job
from radtorque.grain.light import panels
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.optics import spectral_average, torque_file


def average_spectrum(
    nodes: list[Path], spectrum: Any, accuracy: float, effort: float, torques: Path
) -> None:
    loaded = [job.load(node, torque_file.KIND) for node in nodes]
    if isinstance(spectrum, int | float):
        job.save(loaded[0], torques)  # monochromatic light is its own average
        return
    fields = [torque_file.to_field(node) for node in loaded]
    rule = panels.plan(load_spectrum(spectrum), fields[0].radius_um, accuracy / effort)
    mean = spectral_average.average(rule, fields)
    spectral_average.require_converged(mean, accuracy, "Double scattering.spectrum_effort.")
    job.save(torque_file.from_fields([mean]), torques)


if __name__ == "__main__":
    job.run(average_spectrum)
