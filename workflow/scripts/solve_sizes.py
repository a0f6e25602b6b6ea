"""Solve for one shape's T-matrices over a size distribution."""

from pathlib import Path

import job
from radtorque import machine
from radtorque.dipoles.checkpoints import Checkpoints
from radtorque.dipoles.response import Resources
from radtorque.inputs.grains import load_grain
from radtorque.inputs.sizes import SizesSpec, load_sizes
from radtorque.polarisation import size_plan
from radtorque.polarisation.settings import SizeSampling
from radtorque.scattering.settings import Solver
from radtorque.tmatrix import stored


def solve_sizes(
    grain: job.Settings,
    sizes: SizesSpec,
    wavelengths_um: list[float],
    sampling: job.Settings,
    solver: job.Settings,
    tmatrices: Path,
    checkpoint_minutes: float = 2,
    threads: int = 1,
    code_sha256: str = "",
) -> None:
    """`grain` has a shape and a material. The folder `tmatrices` gets a file for each size."""
    checkpoints = Checkpoints(Path(f"{tmatrices}.checkpoint"), 60 * checkpoint_minutes, code_sha256)
    resources = Resources(machine.usable_threads(threads), False, checkpoints)
    solves = size_plan.plan(
        load_grain(**grain, radius_um=1.0),
        load_sizes(sizes),
        wavelengths_um,
        SizeSampling(**sampling),
        Solver(**solver),
    )
    for solved in size_plan.solve(solves, resources):
        job.save(stored.to_dataset(solved), tmatrices / f"a{solved.members[0].radius_um:g}.nc")
    checkpoints.clear()


if __name__ == "__main__":
    job.run(solve_sizes)
