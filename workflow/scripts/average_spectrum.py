import job
from radtorque.inputs.grains import load_grain
from radtorque.inputs.spectra import load_spectrum
from radtorque.scattering.settings import Solver
from radtorque.scattering.spectral_plan import SpectralPlan
from radtorque.torques import spectral, torque_file

nodes = [job.load(name, torque_file.KIND) for name in job.inputs]
if isinstance(job.settings["spectrum"], str):
    grain, solver = load_grain(**job.settings["grain"]), Solver(**job.settings["solver"])
    plan = SpectralPlan.of(
        grain, load_spectrum(job.settings["spectrum"]), solver, job.settings["effort"]
    )
    mean = spectral.average(plan, [torque_file.to_field(node) for node in nodes])
    spectral.require_converged(mean, solver.accuracy, "Double scattering.spectrum_effort.")
    job.save(torque_file.from_fields([mean]))
else:
    job.save(nodes[0])  # monochromatic light is its own average
