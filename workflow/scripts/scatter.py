from pathlib import Path

import job
from radtorque import machine
from radtorque.dipoles.checkpoints import Checkpoints
from radtorque.dipoles.response import Resources
from radtorque.inputs.grains import load_grain
from radtorque.scattering import stage
from radtorque.scattering.settings import Solver
from radtorque.torques import torque_file

# The interval does not change the result, so it is not among the settings that rerun a job.
interval_s = 60 * job.snakemake.config["scattering"]["checkpoint_minutes"]
checkpoints = Checkpoints(
    Path(job.outputs[0] + ".checkpoint"), interval_s, job.settings["code_sha256"]
)
resources = Resources(machine.usable_threads(job.snakemake.threads), True, checkpoints)
grain, solver = load_grain(**job.settings["grain"]), Solver(**job.settings["solver"])
job.save(
    torque_file.from_fields(
        stage.at_wavelengths(grain, [job.settings["wavelength_um"]], solver, resources)
    )
)
checkpoints.clear()
