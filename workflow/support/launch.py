"""The second half of `./run`: check the configuration and the lock, then become Snakemake."""

import argparse
import errno
import fcntl
import os
import re
import sys
from pathlib import Path

from radtorque.errors import RadtorqueError
from radtorque.numerics import machine
from support import configuration, owners, session

_CORES = {"--cores", "-c", "--jobs", "-j"}
_ONLY_LOOKING = {"-n", "--dry-run", "--dryrun", "--lint", "--help", "-h", "--dag", "--rulegraph"}
_OWN_LOGGING = {"--logger", "--verbose", "--debug-dag", "--printshellcmds", "-p"}


def _parse(arguments: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """The options that concern us, and the rest in their order."""
    parser = argparse.ArgumentParser(prog="./run", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    parser.add_argument("--directory", "-d", type=Path)
    parser.add_argument("--profile", action="append", default=[])
    return parser.parse_known_args(arguments)


def _profiles(given: list[str]) -> list[str]:
    """Those given, or else SNAKEMAKE_PROFILE. One of ours may be given by its folder's name."""
    names = given or [name for name in [os.environ.get("SNAKEMAKE_PROFILE")] if name]
    shipped = configuration.ROOT / "workflow" / "profiles"
    return [
        str(shipped / name) if (shipped / name).is_dir() and not Path(name).exists() else name
        for name in names
    ]


def _settings_of(profile: str) -> list[str]:
    """The options that a profile sets. Snakemake will report one that is missing or unreadable."""
    from snakemake.cli import get_profile_dir  # slow to import

    found = get_profile_dir(profile)
    text = found[1].read_text(errors="replace") if found else ""
    return re.findall(r"""(?m)^[\s{"']*([\w-]+)["']?\s*:""", text)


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
    # Snakemake gets a checked copy, which it can read however the files were saved.
    config = configuration.complete(configuration.read_all(files), files)
    own = [
        f"--snakefile={configuration.ROOT / 'Snakefile'}",
        f"--directory={folder}",
        f"--configfile={session.frozen(config, folder)}",
    ]
    profiles = _profiles(options.profile)
    own += [f"--profile={profile}" for profile in profiles]
    stated = flags | {f"--{key}" for profile in profiles for key in _settings_of(profile)}
    if not stated & {"--executor", "-e"}:
        if not stated & _CORES:
            own.append(f"--cores={machine.usable_threads()}")
        if "--resources" not in stated:
            # The workflow sets this limit too, but takes --cores with --jobs for a cluster.
            own.append(f"--resources=mem_mb={machine.usable_memory() // 10**6}")
    if not flags & (_ONLY_LOOKING | _OWN_LOGGING):
        own.append("--logger=radtorque")
    if not flags & _ONLY_LOOKING:
        _hold(folder)
        if "--unlock" not in flags:
            owners.clear_dead_lock(folder)
    return [sys.executable, "-m", "snakemake", *own, "--rerun-incomplete", *targets, *rest]


def main() -> None:
    plugins = str(configuration.ROOT / "workflow" / "plugins")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.getenv("PYTHONPATH"), plugins]))
    try:
        os.execv(sys.executable, command(sys.argv[1:]))
    except (RadtorqueError, OSError) as error:
        sys.exit(f"Error: {error}")
