import job
from radtorque.paper import torque_curves
from radtorque.torques import torque_file

field = torque_file.to_field(job.load(job.inputs.torques, torque_file.KIND))
job.save(torque_curves.compute(field, job.load(job.inputs.averages, "averages")))
