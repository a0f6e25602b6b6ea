"""The runs behind the comparison: the study's own, and others with one thing changed."""

from dataclasses import dataclass, replace
from typing import Any

from radtorque.dynamics.equations import equations
from radtorque.dynamics.trajectories import time_steps
from radtorque.grain.particle import Particle
from radtorque.io.inputs.spectra import load_spectrum
from radtorque.optics import torque_fields
from radtorque.optics.torque_field import TorqueField
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Store
from radtorque.settings.solving import Solver
from radtorque.stages.solve import solve
from radtorque.studies.paper import claims
from radtorque.studies.paper.claims import PaperCase
from radtorque.studies.paper.printed import Runs

_OTHER_SILICATE = 1.686 / 1.6596  # n at 1.2 µm: Draine's of 2003 over the paper's


@dataclass(frozen=True, eq=False)
class Scattering:
    """The study's scattering problem, to be solved again by the built-in solver."""

    grain: Particle
    spectrum: float | str
    solver: Solver
    store: Store

    def coarser(self) -> "Scattering":
        """At about half the resolution."""
        resolution = self.solver.resolution and (self.solver.resolution + 1) // 2
        accuracy = min(3 * self.solver.accuracy, 0.5)
        return replace(self, solver=replace(self.solver, resolution=resolution, accuracy=accuracy))

    def field(self, **changes: Any) -> TorqueField:
        """The grain's torques, with these changes to the solver."""
        solver = replace(self.solver, **changes)
        light = load_spectrum(self.spectrum) if isinstance(self.spectrum, str) else [self.spectrum]
        return torque_fields.fields(solve(self.grain, light, solver, Resources(store=self.store)))[
            0
        ]


def main_runs(case: PaperCase, _: Scattering) -> Runs:
    """The study's own values, and those at twice its time step."""
    table = case.table()
    points = claims.measure_points(case, table)
    step = time_steps(equations(table, "flips"), table.model.rates.drag_time, case.stepping)[0]
    longer = replace(case, stepping=replace(case.stepping, time_step_yr=2 * step))
    evolved = claims.measure_by_evolving(case, table, points)
    return {
        "study": evolved
        | points
        | claims.measure_low_starts(case, table)
        | claims.measure_cycles(_with_half_the_table(case))
        | claims.measure_other_cases(case)
        | claims.measure_coefficients(),
        "by_evolving": evolved,
        "twice_the_time_step": claims.measure_by_evolving(longer, table, points),
    }


def convergence_runs(case: PaperCase, problem: Scattering) -> Runs:
    """Half the table's nodes; then half the resolution too; then two orders fewer too."""
    quick, coarser = _with_half_the_table(case), problem.coarser()
    coarse = replace(quick, field=coarser.field())
    order = max((coarse.field.expansion.order or 0) - 2, 0) or None
    truncated = coarser.field(order=order, tolerance=min(10 * problem.solver.tolerance, 0.3))
    table = coarse.table()
    points = claims.measure_points(coarse, table)
    evolved = claims.measure_by_evolving(coarse, table, points)
    return {
        "half_the_table": claims.measure_points(quick),
        "half_the_resolution": evolved
        | points
        | claims.measure_low_starts(coarse, table)
        | claims.measure_other_cases(coarse),
        "two_orders_fewer": claims.measure_points(replace(quick, field=truncated)),
    }


def sensitivity_runs(case: PaperCase, problem: Scattering) -> Runs:
    """Choices that the paper may have made otherwise. The solver's are at half the resolution."""
    quick, coarser = _with_half_the_table(case), problem.coarser()
    denser = tuple(
        replace(material, n=material.n * _OTHER_SILICATE) for material in problem.grain.materials
    )
    fields = {
        "quarter_of_the_resolution": coarser.coarser().field(),
        "ddscat_filtered_polarizability": coarser.field(polarizability="filtered_ddscat"),
        "lattice_dispersion_polarizability": coarser.field(polarizability="lattice_dispersion"),
        "n_higher_by_1.6_percent": replace(
            coarser, grain=replace(problem.grain, materials=denser)
        ).field(),
    }
    cases = {name: replace(quick, field=field) for name, field in fields.items()}
    cases["drag_scales_with_q"] = replace(
        quick, physics=replace(case.physics, drag_scales_with_q=True)
    )
    omitted = replace(quick, physics=replace(case.physics, omit_isotropic_in_positive_state=True))
    cases["linear_interpolation"] = claims.interpolated(quick)
    cases["omit_isotropic_and_linear_interpolation"] = claims.interpolated(omitted)
    # The paper's DDSCAT used the lattice-dispersion polarizability.
    cases["omit_isotropic_linear_and_lattice_dispersion"] = claims.interpolated(
        replace(omitted, field=fields["lattice_dispersion_polarizability"])
    )
    runs = {name: claims.measure_points(changed) for name, changed in cases.items()}
    table = omitted.table()
    inferred = claims.measure_points(omitted, table) | claims.measure_low_starts(omitted, table)
    return (
        runs | {"omit_isotropic_in_positive_state": inferred} | claims.q_iso_on_the_grid(case.field)
    )


def _with_half_the_table(case: PaperCase) -> PaperCase:
    table = case.averaging
    halved = replace(
        table, j_nodes=table.j_nodes // 2 + 1, cos_xi_nodes=table.cos_xi_nodes // 2 + 1
    )
    return replace(case, averaging=halved)


RUNS = {"main": main_runs, "convergence": convergence_runs, "sensitivity": sensitivity_runs}
