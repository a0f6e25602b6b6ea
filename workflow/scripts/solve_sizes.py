"""Solve for one shape's T-matrices over a size distribution."""

from pathlib import Path

import job
from radtorque.io.inputs.distributions import SizesSpec, load_sizes
from radtorque.io.inputs.grains import load_grain
from radtorque.numerics import machine
from radtorque.optics import tmatrix_file
from radtorque.polarisation.size_table import LISTING
from radtorque.results import atomic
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
    store: Store | None = None,
    threads: int = 1,
) -> None:
    """`grain` has a shape and a material. The folder `tmatrices` gets a file for each size."""
    resources = Resources(machine.usable_threads(threads), False, store or Store())
    population = load_grain(**grain, radius_um=1.0), load_sizes(sizes)
    settings = SizeSampling(**sampling), Solver(**solver)
    with job.whole_folder(tmatrices) as folder:
        names = []
        for solved in solve.solve_sizes(*population, wavelengths_um, *settings, resources):
            names.append(f"a{solved.members[0].radius_um:.10g}.nc")
            job.save(tmatrix_file.to_dataset(solved), folder / names[-1])
        atomic.write(folder / LISTING, "\n".join([*names, ""]))


if __name__ == "__main__":
    job.run(solve_sizes)
