"""The second half of `./run`: check the configuration and the lock, then become Snakemake."""

import argparse
import errno
import fcntl
import hashlib
import json
import os
import sys
from pathlib import Path

from planning import configuration, owners
from radtorque import machine
from radtorque.errors import RadtorqueError
from radtorque.files import atomic


def _parse(arguments: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """The options that concern us, and the rest in their order."""
    parser = argparse.ArgumentParser(prog="./run", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    parser.add_argument("--directory", "-d", type=Path)
    parser.add_argument("--profile", action="append", default=[])
    return parser.parse_known_args(arguments)


def _frozen_configuration(files: list[Path], folder: Path) -> Path:
    """A checked copy, which Snakemake can read however the files were saved, and which a cluster's
    jobs still see after those are edited."""
    changes: configuration.Config = {}
    for file in files:
        changes = configuration.merged(changes, configuration.read(file))
    config = configuration.complete(changes, files)
    text = json.dumps(config, indent=1)
    copy = (
        folder / ".snakemake" / "studies" / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    )
    if not copy.exists():
        atomic.write(copy, text)
    return copy


def _hold(folder: Path) -> None:
    """Be the only `./run` in this folder. The system frees this lock however we end."""
    (folder / ".snakemake").mkdir(parents=True, exist_ok=True)
    lock = os.open(folder / ".snakemake" / "run.lock", os.O_CREAT | os.O_RDWR)
    os.set_inheritable(lock, True)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (
            errno.EAGAIN,
            errno.EACCES,
        ):  # any other means a file system without locks
            raise RadtorqueError(
                f"Another ./run is already working in {folder}. Wait for it, or stop it."
            ) from None


def command(arguments: list[str]) -> list[str]:
    """Snakemake's command line, once the folder is ours."""
    options, rest = _parse(arguments)
    folder = (options.directory or configuration.ROOT).absolute()
    # --configfile takes several words, so a target after it looks like one more file.
    targets = [
        word
        for word in options.configfile[1:]
        if Path(word).suffix not in (".yaml", ".yml", ".json")
    ]
    files = [Path(word) for word in options.configfile if word not in targets]
    flags = {word.partition("=")[0] if word.startswith("--") else word[:2] for word in rest}
    own = [
        f"--snakefile={configuration.ROOT / 'Snakefile'}",
        f"--directory={folder}",
        f"--configfile={_frozen_configuration(files, folder)}",
        "--rerun-incomplete",
    ]
    for profile in options.profile:
        shipped = configuration.ROOT / "workflow" / "profiles" / profile
        own.append(
            f"--profile={shipped if shipped.is_dir() and not Path(profile).exists() else profile}"
        )
    if not options.profile and not flags & {"--executor", "-e"}:
        if not flags & {"--cores", "-c", "--jobs", "-j"}:
            own.append(f"--cores={machine.usable_threads()}")
        own.append(f"--resources=mem_mb={machine.usable_memory() // 10**6}")
    if not flags & {
        "-n",
        "--dry-run",
        "--dryrun",
        "--lint",
        "--help",
        "-h",
        "--dag",
        "--rulegraph",
    }:
        _hold(folder)
        if "--unlock" not in flags:
            owners.clear_dead_lock(folder)
    return [sys.executable, "-m", "snakemake", *own, "--scheduler=greedy", *targets, *rest]


def main() -> None:
    try:
        os.execv(sys.executable, command(sys.argv[1:]))
    except (RadtorqueError, OSError) as error:
        sys.exit(f"Error: {error}")
