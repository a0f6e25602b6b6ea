"""Rerun each job whose results differ from its receipt, and none for the dates of files alone.

Snakemake's own record stays behind when a study is copied, and takes a failed job for a finished
one. Without that record it goes by dates, which a copy scrambles. It has no hook between finding
the jobs and choosing which to run, so `hold_results_to_receipts` wraps the method that chooses.
"""

import inspect
import os
from collections import Counter
from collections.abc import Callable
from typing import Any

from snakemake.dag import DAG
from snakemake.logging import logger

from radtorque.studies.planning.receipts import Receipts, checksum
from support.resources import quick_to_call

_choose_jobs = DAG.update_needrun


def unrecorded(value: Any) -> Callable[..., Any]:
    """A param whose change reruns nothing: a constant, or a function of the wildcards.

    Neither Snakemake nor a receipt records a param whose function takes `output`.
    """
    return quick_to_call(lambda wildcards, output: value(wildcards) if callable(value) else value)


def hold_results_to_receipts(workflow: Any) -> None:
    """Give each of our rules the param `receipt`, for scripts/job.py. Call this after the last."""
    for rule in workflow.rules:
        params = dict(rule.params.items())
        if "code_sha256" in params and "receipt" not in params:
            # A workflow that has ours as a module may move the results.
            folder = rule.apply_path_modifier("<results>", rule.output_modifier, "output")
            recorded = [name for name, value in params.items() if _is_recorded(value)]
            terms = {"results": str(rule.pathvars.apply(folder)), "recorded": recorded}
            rule.set_params(receipt=unrecorded(terms))
    if workflow.is_main_process:
        DAG.update_needrun = _check_and_choose_jobs


def _is_recorded(param: Any) -> bool:
    return not callable(param) or "output" not in inspect.signature(param).parameters


async def _check_and_choose_jobs(self: Any, create_inventory: bool = False) -> None:
    if create_inventory:  # only the first of several calls
        jobs = [
            job
            for level in self.toposorted()
            for job in level
            if hasattr(job.rule.params, "receipt")
        ]
        _force_outdated(self, jobs)
        await _disregard_dates(self.workflow.iocache.mtime, jobs)
    await _choose_jobs(self, create_inventory)


def _force_outdated(dag: Any, jobs: list[Any]) -> None:
    """A job with no results is left to Snakemake, which runs it only if another job needs them."""
    vouched: dict[str, str | None] = {}  # None for a file that is out of date
    reasons: Counter[str] = Counter()
    for job in jobs:
        reason = _objection(job, vouched)
        if reason:
            vouched |= dict.fromkeys(job.output)
        if reason and any(map(os.path.exists, job.output)):
            dag.forcefiles.update(job.output)
            reasons[f"{job.rule.name}: {reason}"] += 1
    for reason, count in reasons.items():
        logger.info(f"Out of date, {count} of {reason}.")


def _objection(job: Any, vouched: dict[str, str | None]) -> str | None:
    """Why a job's results are out of date. If they are not, they are added to `vouched`."""
    terms = job.rule.params.receipt(job.wildcards, job.output)
    receipts, outputs = Receipts(terms["results"]), list(map(str, job.output))
    if not (receipt := receipts.read(outputs[0])):
        return "there is no receipt"
    if receipt.settings != checksum({name: job.params[name] for name in terms["recorded"]}):
        return "a setting, a file of yours or the code has changed"
    inputs = [
        vouched[path] if path in vouched else receipts.fingerprint(path) for path in job.input
    ]
    if receipt.inputs != inputs:
        return "an earlier result has changed"
    if list(receipt.outputs) != list(map(receipts.name, outputs)):
        return "the job now makes other files"
    made = dict(zip(outputs, receipt.outputs.values(), strict=True))
    if any(receipts.fingerprint(path) not in (None, then) for path, then in made.items()):
        return "a result is not as the job left it"
    vouched |= made
    return None


async def _disregard_dates(dates: dict[str, Any], jobs: list[Any]) -> None:
    """In Snakemake's cache of dates, let no result be older than what it was made from."""

    def seconds(date: Any) -> float:
        return date.local_or_storage(follow_symlinks=True)

    newest: dict[str, list[Any]] = {}  # the latest date behind each result, even a deleted one
    for job in jobs:
        behind = [date for file in job.input for date in newest.get(file, [])]
        behind += [await file.mtime() for file in job.input if await file.exists()]
        behind = sorted(behind, key=seconds)[-1:]
        for file in filter(None, [*job.output, job.benchmark]):
            newest[file] = behind
            if behind and await file.exists():
                dates[file] = max(*behind, await file.mtime(), key=seconds)
