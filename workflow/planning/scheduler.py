"""Keeping Snakemake's scheduler idle while jobs run."""

from typing import Any

_DEFAULT_LIMIT = (100, 1)  # jobs, and seconds


def drop_default_rate_limit(scheduler: Any) -> None:
    """Under any limit on jobs a second, Snakemake 9.27 gains a repeating timer with each job.

    After 500 jobs those threads take a third of a core. No option lifts the default limit, which
    our jobs are too long to need. A limit that the user chose stays.
    """
    limit = getattr(scheduler, "job_rate_limiter", None)
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_LIMIT:
        scheduler.job_rate_limiter = None
