import job
from radtorque.paper import other_cases
from radtorque.paper.claims import Case

case = Case.of(job.load(job.inputs.torques, "torques"), job.settings)
for chart, name in zip(other_cases.charts(case), job.outputs, strict=True):
    job.save(chart, name)
