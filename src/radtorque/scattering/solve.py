"""One grain at one wavelength, on a stated lattice or to a stated accuracy."""

import time
from collections.abc import Callable
from dataclasses import replace

from radtorque import machine
from radtorque.dipoles import response
from radtorque.dipoles.response import Resources
from radtorque.dipoles.sizes import Size
from radtorque.errors import RadtorqueError, log
from radtorque.grain.grain import Grain
from radtorque.scattering import refinement
from radtorque.scattering.settings import Solver
from radtorque.tmatrix.matrix import TMatrix
from radtorque.torques import derive
from radtorque.torques.field import TorqueField

Measure = Callable[[TMatrix], float]  # a relative error, from a matrix and its coarser one

_MOST_LATTICES = 8


def scatter(
    grain: Grain, wavelength_um: float, solver: Solver, resources: Resources
) -> TorqueField:
    """The torque field at one wavelength."""
    with machine.workers(resources.threads) as pool:
        return derive.field_of(refined(grain, wavelength_um, solver, resources), pool)


def refined(
    grain: Grain,
    wavelength_um: float,
    solver: Solver,
    resources: Resources,
    measure: Measure | None = None,
) -> TMatrix:
    """The T-matrix, with an estimate of its lattice error unless the resolution is stated.

    The error that is held under the accuracy is the torque's, or `measure`'s.
    """
    if solver.resolution:
        return _on_lattice(grain, wavelength_um, solver.resolution, solver, resources)
    order = refinement.convergence_order(grain)
    resolution = refinement.first_resolution(grain, wavelength_um, solver.accuracy)
    coarse, error = _on_lattice(grain, wavelength_um, resolution, solver, resources), 0.0
    for _ in range(_MOST_LATTICES):
        finer = refinement.next_resolution(resolution, error / solver.accuracy, order)
        fine = _on_lattice(grain, wavelength_um, finer, solver, resources)
        both = replace(fine, coarser=coarse, error_factor=1 / ((finer / resolution) ** order - 1))
        with machine.workers(resources.threads) as pool:
            error = (
                measure(both) if measure else derive.field_of(both, pool).facts["relative_error"]
            )
        if error <= solver.accuracy:
            return both
        coarse, resolution = fine, finer
    raise RadtorqueError(
        f"{refinement.describe(grain, wavelength_um)} did not converge: at resolution {resolution} "
        f"its error is {error:.1%}. Ask for less accuracy, or state a resolution."
    )


def _on_lattice(
    grain: Grain, wavelength_um: float, resolution: int, solver: Solver, resources: Resources
) -> TMatrix:
    case, started = refinement.describe(grain, wavelength_um), time.perf_counter()
    size = Size.of(grain, wavelength_um, resolution, solver.tolerance)
    size.check(case, resources.threads, machine.usable_memory())
    if solver.surface == "staircase":
        lattice, axes = grain.shape.lattice(resolution), grain.shape.inertia.axes
    else:
        lattice, axes = grain.shape.cells(resolution)
    x = grain.size_parameter(wavelength_um)
    inertia, indices = grain.shape.inertia, grain.indices(wavelength_um)
    with machine.workers(resources.threads) as pool:
        t_matrix, products = response.t_matrix(
            lattice, axes, indices, x / lattice.radius, solver, resources, pool
        )
    facts = grain.labels | {
        "resolution": resolution,
        "dipoles": len(lattice),
        "tolerance": solver.tolerance,
    }
    result = TMatrix(t_matrix, wavelength_um, grain.radius_um, inertia, facts)
    log.info(
        "%s: %s dipoles, order %d, %d products, %.2f s",
        case,
        f"{len(lattice):,}",
        result.order,
        products,
        time.perf_counter() - started,
    )
    return result
