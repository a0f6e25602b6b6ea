from pathlib import Path

import job
from radtorque.files import tables
from radtorque.paper import branch_table

rows = branch_table.rows()
tables.write_csv(Path(job.outputs.table), rows)
job.save(tables.to_dataset(rows), job.outputs.record)
