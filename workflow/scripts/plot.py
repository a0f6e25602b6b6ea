import importlib
from pathlib import Path

import job
from radtorque.figures import style

draw = getattr(importlib.import_module(job.settings["module"]), job.settings["function"])
with style.styled():
    figure = draw(*map(job.load, job.inputs))
    for name in job.outputs:
        style.save(figure, Path(name), job.provenance())
