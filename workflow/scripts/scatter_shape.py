"""Solve for one shape's T-matrices at several sizes."""

import itertools
from pathlib import Path
from typing import Any

import job
from radtorque.scattering.store import Store
from scatter import scatter


def scatter_shape(
    grain: job.Settings,
    radii_um: list[float],
    spectrum: list[Any],
    solver: job.Settings,
    tmatrices: list[Path],
    store: Store | None = None,
    threads: int = 1,
) -> None:
    """`tmatrices` go by radius, then spectrum."""
    cases = zip(itertools.product(radii_um, spectrum), tmatrices, strict=True)
    # The largest grain goes first, since its solves serve the smaller ones.
    for (radius, light), path in sorted(cases, key=lambda case: -case[0][0]):
        scatter(grain | {"radius_um": radius}, light, solver, path, store, threads)


if __name__ == "__main__":
    job.run(scatter_shape)
