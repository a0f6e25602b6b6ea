import functools
from pathlib import Path

import job
from radtorque.files import atomic, netcdf, tables
from radtorque.survey import alignment, columns, polaris
from radtorque.torques import torque_file
from radtorque.torques.field import TorqueField


@functools.cache
def field(name: str) -> TorqueField:
    return torque_file.to_field(job.load(name, torque_file.KIND))


rows = [
    alignment.row(names, field(torques), job.load(ensemble, "ensemble"))
    for names, torques, ensemble in zip(
        job.settings["cases"], job.inputs.torques, job.inputs.ensembles, strict=True
    )
]
law = polaris.torque_law(
    list(zip(job.settings["node_shapes"], map(field, job.inputs.nodes), strict=True))
)
survey = netcdf.stamped(
    columns.to_dataset(rows).merge(law), "survey", suprathermal_j=job.settings["suprathermal_j"]
)
tables.write_csv(Path(job.outputs.table), [list(rows[0]), *(row.values() for row in rows)])
atomic.write(Path(job.outputs.polaris), polaris.settings_text(survey))
job.save(survey, job.outputs.dataset)
