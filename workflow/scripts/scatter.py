from pathlib import Path

import job
from radtorque import machine
from radtorque.grain.grain import Grain
from radtorque.scattering import torque_file, torques
from radtorque.scattering.checkpoints import Checkpoints
from radtorque.scattering.settings import Solver
from radtorque.scattering.tmatrix import Resources

# The interval does not change the result, so it is not among the settings that rerun a job.
interval_s = 60 * job.snakemake.config["scattering"]["checkpoint_minutes"]
checkpoints = Checkpoints(
    Path(job.outputs[0] + ".checkpoint"), interval_s, job.settings["code_sha256"]
)
resources = Resources(machine.usable_threads(job.snakemake.threads), True, checkpoints)
grain, solver = Grain.load(**job.settings["grain"]), Solver(**job.settings["solver"])
job.save(
    torque_file.from_fields(
        torques.at_wavelengths(grain, [job.settings["wavelength_um"]], solver, resources)
    )
)
checkpoints.clear()
