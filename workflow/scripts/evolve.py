import job
from radtorque.dynamics import trajectories
from radtorque.dynamics.settings import Seed, SeedGrid, Stepping

given = job.settings
seeds = (
    [Seed(*given["start"])]
    if "start" in given
    else SeedGrid(**given["grid"]).seeds(given["first"], given["count"])
)
table = job.load(job.inputs.averages, "averages")
job.save(
    trajectories.run(table, given["method"], seeds, Stepping(**given["stepping"]), given["seed"])
)
