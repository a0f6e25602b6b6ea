"""What `./run` shows: a line for each job that starts, and every warning and error.

This is a logger plugin, which Snakemake finds by the folder's name. It takes the place of the
console's handler only, so the log in .snakemake/log/ stays complete.
"""

import logging
import sys
import time

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_MOST_LINES = 100  # a larger study reports each hundredth of its jobs,
_LONGEST_SILENCE_S = 60  # or the first job after this long
_ROUTINE = (
    "Assuming unrestricted",
    "Building DAG",
    "Conda environments: ignored",
    "Elapsed time",
    "Job ",  # a cluster job "has been submitted"
    "Select jobs",
    "Using shell",
    "host:",
)


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = False
    has_filter = False
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self._done, self._total = 0, 0
        self._began = self._last_time = time.monotonic()
        self._last_done = -(_MOST_LINES**2)

    def emit(self, record: logging.LogRecord) -> None:
        facts = vars(record)
        event = facts.get("event")
        if event == LogEvent.RUN_INFO:
            self._total = facts.get("stats", {}).get("total", self._total)
        elif event == LogEvent.PROGRESS:
            self._done, self._total = facts["done"], facts["total"]
            if self._done == self._total:
                self._say("finished")
        elif event == LogEvent.JOB_INFO:
            if facts["output"] and self._is_due():
                self._say(" ".join([facts["rule_name"], *facts["wildcards"].values()]))
        elif record.levelno >= logging.WARNING or not (event or self._is_routine(record)):
            print(self.format(record), file=sys.stderr, flush=True)

    def _is_routine(self, record: logging.LogRecord) -> bool:
        return record.getMessage().startswith(_ROUTINE)

    def _is_due(self) -> bool:
        return (
            self._total <= _MOST_LINES
            or self._done - self._last_done >= self._total / _MOST_LINES
            or time.monotonic() - self._last_time > _LONGEST_SILENCE_S
        )

    def _say(self, what: str) -> None:
        self._last_done, self._last_time = self._done, time.monotonic()
        minutes, seconds = divmod(round(self._last_time - self._began), 60)
        count = f"{self._done:{len(str(self._total))}} of {self._total} done"
        print(f"{minutes:3}:{seconds:02}  {count}  {what}", file=sys.stderr, flush=True)
