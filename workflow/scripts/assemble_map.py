import job
from radtorque.dynamics import maps

batches = [job.load(name, "trajectories") for name in job.inputs.batches]
job.save(maps.assemble(job.load(job.inputs.averages, "averages"), batches))
