import job
from radtorque.ddscat import fitting, reading
from radtorque.inputs.grains import load_grain

grain = load_grain(**job.settings["grain"])
run = [one for part in job.inputs for one in reading.from_dataset(job.load(part, "orientations"))]
job.save(fitting.to_torques(run, grain.shape, grain.labels))
