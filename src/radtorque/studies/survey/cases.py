"""One shape's part of the survey: every size, spectrum, environment and ψ."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from radtorque.dynamics import maps
from radtorque.dynamics.alignment import against_size, ensemble, spin, stage
from radtorque.dynamics.alignment.motion import Motion
from radtorque.dynamics.averaging.table import Averaging, rates_for
from radtorque.errors import log
from radtorque.optics.torque_file import to_field
from radtorque.results.netcdf import described, stamped
from radtorque.settings.conditions import Environment, Physics
from radtorque.settings.dynamics import MEASURES, AlignmentSettings, Ensemble
from radtorque.studies.survey import alignment, columns, means, polaris
from radtorque.studies.survey.columns import Row

KIND = "survey_part"

_MOST_LOCKED = 0.1  # the share of grains with φ locked above which a case is sampled


@dataclass(frozen=True)
class Plan:
    """What is the same for every grain. The request's times are set for each."""

    environments: dict[str, tuple[Environment, Physics]]
    request: AlignmentSettings
    ensemble: Ensemble
    averaging: Averaging
    seed: int


def survey_shape(shape: str, torques: list[tuple[str, xr.Dataset]], plan: Plan) -> xr.Dataset:
    """The tables of cases and of sizes, from the name of each spectrum and the torques in it."""
    cases: list[Row] = []
    by_size: list[Row] = []
    for spectrum, held in torques:
        aligner = stage.Aligner(to_field(held), plan.averaging)
        of_torques = alignment.torque_measures(aligner.field)
        for environment, conditions in plan.environments.items():
            names: Row = {
                "shape": shape,
                "radius_um": aligner.field.radius_um,
                "spectrum": spectrum,
                "environment": environment,
            }
            rows, mean = _in_environment(aligner, *conditions, plan, names)
            cases += [names | row | of_torques for row in rows]
            by_size.append(names | mean)
    if doubtful := sum(bool(row["map_caveats"]) for row in cases):
        log.warning(
            f"{shape}: the stationary points of {doubtful} of {len(cases)} cases are in doubt. "
            "The column map_caveats of alignment.csv says why."
        )
    means.add_aligned_radii(by_size)
    nodes = np.concatenate([polaris.spin_up_nodes(held) for _, held in torques])
    part = columns.to_dataset(cases).merge(columns.to_dataset(by_size, "size"))
    part["nodes"] = described("node item", nodes, "radius, wavelength and spin-up torque")
    return stamped(part, KIND, shape=shape)


def _in_environment(
    aligner: stage.Aligner, environment: Environment, physics: Physics, plan: Plan, names: Row
) -> tuple[list[Row], Row]:
    """A row for each listed ψ, and one for the mean over the light's direction."""
    rates, request = rates_for(aligner.field, environment, physics), plan.request
    label = "{shape}, {radius_um} µm, {spectrum}, {environment}".format(**names)
    solved = None
    if not aligner.obstacle(environment, physics):
        duration = plan.ensemble.duration_drag_times * rates.drag_time
        request = replace(request, time_yr=tuple(duration * s for s in alignment.RUN_SHARES))
        solved = aligner.align(environment, physics, request, detailed=False)
        for caveat in stage.caveats(solved, request):
            log.warning(f"{label}: {caveat}")

    rows, highest = [], 0.0
    for psi in request.psi_deg:
        table = aligner.table(psi, environment, physics)
        locked = np.nan if solved is None else solved["locked_share"].sel(psi=psi).item()
        if solved is not None and locked <= _MOST_LOCKED:
            with _unlogged():
                spin_map = maps.features(table, "flips")
            row = alignment.map_columns(spin_map, request.suprathermal_j)
            row |= alignment.solved_columns(solved.sel(psi=psi))
        else:
            with _unlogged():
                spin_map = ensemble.run(table, plan.ensemble, plan.seed)
            row = alignment.summarise(spin_map)
        rows.append({"psi_deg": float(psi), "locked_share": locked} | row)
        highest = max([highest, *(point[0] for point in maps.points_of(spin_map, "attractor"))])

    if solved is not None and stage.locked_share(solved) <= _MOST_LOCKED:
        mean = alignment.solved_columns(solved, "mean_")
        highest = max(highest, solved["attractor_J"].values.max())
    else:
        mean = {"method": "sampled", "duration_yr": rows[0]["duration_yr"]}
        for name in MEASURES:
            mean[name], mean[f"{name}_error"] = means.over_listed_angles(rows, name)
    usual = spin.usual_spin_ratio(Motion(table, 0.0, request.suprathermal_j))
    return rows, mean | {
        "largest_spin_rad_s": (highest > request.suprathermal_j)
        * highest
        * rates.thermal_frequency,
        "disruption_spin_rad_s": spin.disruption_spin(rates, request.tensile_strength_erg_cm3),
        "usual_spin_ratio": usual,
        "usual_high_J_share": against_size.usual_high_j_share(usual),
    }


@contextlib.contextmanager
def _unlogged() -> Iterator[None]:
    """A survey has hundreds of maps, so their warnings go into its table and not on the screen."""
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled


def gathered(parts: list[xr.Dataset], suprathermal_j: float) -> xr.Dataset:
    """The whole survey, with each shape's law for the spin-up torque."""
    # A loaded variable remembers the width of its text, and would cut the other parts' to it.
    parts = [part.drop_encoding() for part in parts]
    tables = [
        xr.concat([part.drop_dims([other, "node"]) for part in parts], along).drop_attrs(deep=False)
        for along, other in (("case", "size"), ("size", "case"))
    ]
    law = polaris.torque_law(
        [part.attrs["shape"] for part in parts for _ in range(part.sizes["node"])],
        np.concatenate([part["nodes"].values for part in parts]),
    )
    return stamped(xr.merge([*tables, law]), "survey", suprathermal_j=suprathermal_j)
