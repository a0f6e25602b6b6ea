from pathlib import Path

import job
from radtorque.ddscat.settings import Ddscat
from radtorque.ddscat.writing import input_files
from radtorque.files import atomic
from radtorque.inputs.grains import load_grain

given = job.settings
files = input_files(
    load_grain(**given["grain"]),
    given["wavelength_um"],
    given["resolution"],
    Ddscat(**given["ddscat"]),
    range(*given["betas"]),
)
for name, text in files.items():
    atomic.write(Path(job.outputs[0], name), text)
