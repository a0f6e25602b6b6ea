"""Solve for one shape's T-matrices over a size distribution."""

from pathlib import Path

import job
from radtorque.io.inputs.distributions import SizesSpec, load_sizes
from radtorque.io.inputs.grains import load_grain
from radtorque.numerics import machine
from radtorque.optics import tmatrix_file
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Store
from radtorque.settings.solving import SizeSampling, Solver
from radtorque.stages import solve


def solve_sizes(
    grain: job.Settings,
    sizes: SizesSpec,
    wavelengths_um: list[float],
    sampling: job.Settings,
    solver: job.Settings,
    tmatrices: Path,
    store: Path | None = None,
    checkpoint_minutes: float = 2,
    threads: int = 1,
    code_sha256: str = "",
) -> None:
    """`grain` has a shape and a material. The folder `tmatrices` gets a file for each size."""
    kept = Store(store, 60 * checkpoint_minutes)
    resources = Resources(machine.usable_threads(threads), False, kept)
    population = load_grain(**grain, radius_um=1.0), load_sizes(sizes)
    settings = SizeSampling(**sampling), Solver(**solver)
    for solved in solve.solve_sizes(*population, wavelengths_um, *settings, resources):
        path = tmatrices / f"a{solved.members[0].radius_um:.10g}.nc"
        job.save(tmatrix_file.to_dataset(solved), path)


if __name__ == "__main__":
    job.run(solve_sizes)
