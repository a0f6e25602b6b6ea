import job
from radtorque.averaging.table import Averaging, tabulate
from radtorque.rotation.conditions import Environment, Physics
from radtorque.torques import torque_file

given = job.settings
field = torque_file.to_field(job.load(job.inputs.torques, torque_file.KIND))
conditions = Environment(**given["environment"]), Physics(**given["physics"])
job.save(tabulate(field, given["psi_deg"], *conditions, Averaging(**given["averaging"])))
