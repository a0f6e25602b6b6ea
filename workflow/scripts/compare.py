from pathlib import Path

import job
from radtorque.files import tables
from radtorque.paper import comparison

runs = {
    run: values
    for name in job.inputs
    for run, values in comparison.from_dataset(job.load(name, "runs")).items()
}
rows = comparison.comparison(runs)
tables.write_csv(Path(job.outputs.comparison), rows)
tables.write_csv(Path(job.outputs.sensitivity), comparison.every_run(runs))
job.save(tables.to_dataset(rows), job.outputs.record)
