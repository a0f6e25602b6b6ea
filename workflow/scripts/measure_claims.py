import job
from radtorque.inputs.grains import load_grain
from radtorque.paper import variations
from radtorque.paper.claims import Case
from radtorque.paper.comparison import to_dataset
from radtorque.scattering.settings import Solver

given = job.settings
case = Case.of(job.load(job.inputs.torques, "torques"), given)
problem = variations.Scattering(
    load_grain(**given["grain"]), given["spectrum"], Solver(**given["solver"])
)
job.save(to_dataset(variations.RUNS[given["runs"]](case, problem)))
