"""Whether this Python can plan and run a study. It needs only the standard library."""

import importlib.metadata
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_FOR_PLANNING = ("numpy", "scipy", "psutil", "threadpoolctl", "trimesh")


def complaint(jobs_use_conda: bool) -> str | None:
    """What is missing or too old, and how to get it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = dict(line.partition(">=")[::2] for line in [*project["dependencies"], "psutil"])
    lacking = [
        f"{name} {least}".strip()
        for name, least in needed.items()
        if (name in _FOR_PLANNING or not jobs_use_conda) and not _has(name, least)
    ]
    if not lacking:
        return None
    return (
        f"This Python lacks {', '.join(lacking)} (or newer). Run `{ROOT / 'run'} --install` and "
        f"then `source {ROOT / '.venv/bin/activate'}`; or add them to this environment with "
        f"`pip install -r {ROOT / 'envs/requirements.txt'}`."
    )


def _has(name: str, least: str) -> bool:
    try:
        return _numbers(importlib.metadata.version(name)) >= _numbers(least)
    except importlib.metadata.PackageNotFoundError:
        return False


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version.partition(",")[0])]
