import job
from radtorque.inputs.shapes import load_shape
from radtorque.paper import rotation_curves

shape = load_shape(job.settings["shape"])
job.save(rotation_curves.compute(shape.inertia.alpha).assign_attrs(shape=shape.name))
