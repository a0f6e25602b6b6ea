"""What of a finished survey survives the error of its torques.

Each grain's torques are moved by their estimated error, in both senses. For each, this gives the
angles that have a low-J and a high-J attractor, and the mean R after 100 drag times.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import radtorque
from radtorque.dynamics import maps
from radtorque.dynamics.table import TumblingGrain
from radtorque.optics.torque_field import TorqueField
from radtorque.optics.torque_file import to_field
from radtorque.results.estimate import Estimate
from radtorque.settings.conditions import Conditions, Physics
from radtorque.settings.dynamics import SUPRATHERMAL_J, AlignmentSettings, Averaging
from radtorque.stages.alignment import align

ANGLES = range(0, 91, 15)


def findings(field: TorqueField) -> str:
    """In the survey's environment `diffuse`."""
    aligner, conditions = (
        TumblingGrain(field, Averaging(129, 129)),
        (radtorque.Environment(), Physics.with_noise()),
    )
    low, high = [], []
    for psi in ANGLES:
        spin_map = maps.features(aligner.table(Conditions(*conditions), psi), "flips")
        found = [j for j, *_ in maps.points_of(spin_map, "attractor")]
        low += [psi] * any(j <= SUPRATHERMAL_J for j in found)
        high += [psi] * any(j > SUPRATHERMAL_J for j in found)
    request = AlignmentSettings(time_yr=(100 * spin_map.attrs["drag_time_yr"],), accuracy=0.03)
    mean = align(aligner, Conditions(*conditions), request, when_locked="keep", detailed=False)[
        "mean_rayleigh_reduction"
    ].item()
    return f"mean R {mean:.3f}; low J at {low}; high J at {high}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", type=Path, default=Path("results/survey"))
    parser.add_argument("--grains", default="*_a0.2", help="a pattern of names")
    options = parser.parse_args()
    if not (paths := sorted(options.study.glob(f"torques/{options.grains}/*.nc"))):
        parser.error(f"{options.study} holds no torques of such grains. Run the survey first.")
    for path in paths:
        field = to_field(radtorque.load(path))
        if "lattice" not in field.estimate.terms:
            parser.error("These torques have no error estimate. Set scattering.resolution to null.")
        for sign in (1, -1):
            moved = replace(
                field,
                estimate=Estimate(field.coefficients + sign * field.estimate.terms["lattice"]),
            )
            print(f"{path.parent.name} {sign:+}: {findings(moved)}", flush=True)


if __name__ == "__main__":
    main()
