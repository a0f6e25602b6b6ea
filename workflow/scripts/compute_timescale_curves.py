import job
from radtorque.paper import timescale_curves
from radtorque.rotation.conditions import Environment

job.save(timescale_curves.compute(Environment(**job.settings["environment"])))
