from pathlib import Path

import job
from radtorque.ddscat import reading, running

folder = Path(job.outputs[0]).with_name("output")
job.save(
    reading.to_dataset(
        running.run(job.settings["program"], Path(job.inputs[0]).glob("[!.]*"), folder)
    )
)
