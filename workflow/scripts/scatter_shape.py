"""Solve for one shape's T-matrices at several sizes, keeping those that are up to date."""

import contextlib
import itertools
from pathlib import Path
from typing import Any

import job
from radtorque.errors import RadtorqueError, log
from radtorque.results import atomic
from scatter import SOLVE_KEY, scatter, solve_key


def scatter_shape(
    grain: job.Settings,
    radii_um: list[float],
    spectrum: list[Any],
    solver: job.Settings,
    tmatrices: list[Path],
    listing: Path,
    content_sha256: list[job.Settings],
    code_sha256: str,
    checkpoint_minutes: float = 2,
    threads: int = 1,
) -> None:
    """`tmatrices` and `content_sha256` go by radius, then spectrum."""
    cases = itertools.product(radii_um, spectrum)
    for (radius, light), path, content in zip(cases, tmatrices, content_sha256, strict=True):
        if _key_of(path) == solve_key(content, solver, code_sha256):
            log.info("%s is up to date", path)
            continue
        sized = grain | {"radius_um": radius}
        scatter(sized, light, solver, path, None, checkpoint_minutes, threads, code_sha256, content)
    atomic.write(listing, "".join(f"{path}\n" for path in tmatrices))


def _key_of(path: Path) -> str | None:
    with contextlib.suppress(RadtorqueError):  # it is absent or damaged
        return job.load(path).attrs.get(SOLVE_KEY)
    return None


if __name__ == "__main__":
    job.run(scatter_shape)
