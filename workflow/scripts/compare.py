"""Set our values beside the paper's."""

from pathlib import Path

import job
from radtorque.results import tables
from radtorque.studies.paper import comparison


def compare(measured: list[Path], verdicts: Path, sensitivity: Path, record: Path) -> None:
    runs = {
        run: values
        for path in measured
        for run, values in comparison.from_dataset(job.load(path, "runs")).items()
    }
    rows = comparison.comparison(runs)
    tables.write_csv(verdicts, rows)
    tables.write_csv(sensitivity, comparison.every_run(runs))
    job.save(tables.to_dataset(rows), record)


if __name__ == "__main__":
    job.run(compare)
