"""What Snakemake does on reading the workflow, however it was started."""

import contextlib
import gc
import hashlib
import json
import logging
import os
import sys
from pathlib import Path
from typing import Any

from radtorque.errors import RadtorqueError, log
from radtorque.numerics import machine
from radtorque.results import atomic
from support import configuration, owners
from support.configuration import Config

# A cluster's jobs read the workflow again. They inherit this variable, which names a copy of the
# configuration as it was at the start, so the user may edit the original meanwhile.
_FROZEN = "RADTORQUE_FROZEN_STUDY"


def checked_configuration(workflow: Any, config: Config) -> Config:
    """The whole configuration. The files are read again, since Snakemake takes 030 for 24."""
    if configuration.ROOT not in Path(workflow.main_snakefile).resolve().parents:
        return configuration.complete(config)  # as a module: the files are another workflow's
    if not workflow.is_main_process and _FROZEN in os.environ:
        return json.loads(Path(os.environ[_FROZEN]).read_text())
    files = [Path(name) for name in workflow.overwrite_configfiles or []]
    if not any(b"__use_yte__" in file.read_bytes() for file in files):  # Snakemake's templates
        settings = workflow.config_settings
        typed = configuration.from_command_line(settings.config, settings.config_args)
        config = configuration.merged(configuration.read_all(files), typed)
    config = configuration.complete(config, files)
    with contextlib.suppress(RadtorqueError):  # a read-only folder can still be planned in
        os.environ[_FROZEN] = str(frozen(config, Path.cwd()))
    return config


def frozen(config: Config, folder: Path) -> Path:
    """A copy of a configuration that is never changed."""
    text = json.dumps(config, indent=1)
    name = hashlib.sha256(text.encode()).hexdigest()[:16]
    if not (copy := folder / ".snakemake" / "studies" / f"{name}.json").exists():
        atomic.write(copy, text)
    return copy


def show_notices(workflow: Any) -> None:
    """Say once what was read from each file, and not again in each of a cluster's jobs."""
    if not log.handlers:
        log.addHandler(logging.StreamHandler(sys.stderr))
    log.setLevel(logging.INFO if workflow.is_main_process else logging.ERROR)
    log.propagate = False


def hasten_planning() -> None:
    """Planning makes millions of objects that last, and searching them for garbage is wasted."""
    gc.set_threshold(200_000, 50, 100)


def safeguard(workflow: Any) -> None:
    """Keep local jobs within the machine's memory, and clear the lock of a run that was killed."""
    if not workflow.is_main_process:
        return
    if workflow.nodes is None and "mem_mb" not in workflow.global_resources:
        workflow.register_resource("mem_mb", machine.usable_memory() // 10**6)
    with contextlib.suppress(RadtorqueError, OSError):  # Snakemake refuses a lock that stays
        owners.clear_dead_lock(Path.cwd())
    owners.register()
