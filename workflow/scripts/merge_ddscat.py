import job
from radtorque.ddscat import fitting, reading
from radtorque.grain.grain import Grain

grain = Grain.load(**job.settings["grain"])
run = [one for part in job.inputs for one in reading.from_dataset(job.load(part, "orientations"))]
job.save(fitting.to_torques(run, grain.shape, grain.labels))
