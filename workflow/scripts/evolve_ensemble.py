import job
from radtorque.survey import ensemble
from radtorque.survey.settings import Ensemble

table = job.load(job.inputs.averages, "averages")
job.save(ensemble.run(table, Ensemble(**job.settings["ensemble"]), job.settings["seed"]))
