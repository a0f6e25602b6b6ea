"""Set the Fokker-Planck solver beside sampled Langevin grains: their answers, and their costs.

It reads the torques of a finished survey. z is a difference over its error, so chance alone gives
an r.m.s. of 1. The runs are short, since a grain in starlight takes 10,000 steps a drag time.
`steps` and `weak-field` measure the two ways in which the methods are known to part.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import xarray as xr

import radtorque
from radtorque.dynamics.alignment.measures import MEASURES
from radtorque.dynamics.table import TumblingGrain
from radtorque.optics.torque_file import to_field
from radtorque.settings.conditions import Conditions, Physics
from radtorque.settings.dynamics import AlignmentSettings
from radtorque.stages.alignment import align

INCLUSIONS = {"superparamagnetic_factor": 1000.0}

# The grain, ψ, changes to the environment, and the times in years. "paper" is shape 1 at 1.2 µm.
CASES: list[tuple[str, float, dict[str, float], list[float]]] = [
    ("paper", 0, {}, [1e5, 1e6]),
    ("paper", 70, {}, [1e5, 1e6, 5e6]),
    ("paper", 30, INCLUSIONS, [1e3, 1e4, 1e5, 1e6]),
    ("paper", 70, {"light_intensity": 3}, [1e5, 5e5]),
    ("shape1_a0.2", 15, {}, [3e4, 2e5, 6e5]),
    ("shape1_a0.2", 90, {}, [1e5, 1e6]),
    ("shape2_a0.2", 0, {}, [3e4, 2e5, 5e5]),
    ("shape2_a0.2", 90, {}, [1e5, 1e6]),
    ("shape2_a0.1", 75, {}, [1e5, 1e6]),
    ("shape1_a0.1", 45, INCLUSIONS, [1e3, 1e4, 1e5, 3e5]),
    ("shape2_a0.05", 60, INCLUSIONS, [1e2, 1e3, 3e4]),
    ("ellipsoid-1_a0.2", 45, {}, [1e5, 5e5]),
]
FINE_STEP = 0.0025  # at the default, the sampled grains' own bias exceeds their sampling error
EXACT_FLIPS = Physics.with_noise(flip_sampler="exact")
COST_CASE, COST_DRAG_TIMES, COST_ACCURACY = "shape2_a0.2", 87.5, 0.003


def torques_of(study: Path, grain: str) -> xr.Dataset:
    if grain == "paper":
        return radtorque.compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=8)
    return radtorque.load(study / "torques" / grain / "isrf.nc")


def agreement(study: Path, grains: int) -> None:
    """For each case: both values of R at its last time, and the largest |z| of any measure."""
    every_z = []
    for grain, psi, changes, times in CASES:
        torques, environment = torques_of(study, grain), radtorque.Environment(**changes)
        solved = radtorque.compute_alignment(torques, psi, times, environment=environment)
        solved = solved.isel(psi=0)
        sampled = radtorque.compute_ensemble(
            torques,
            psi,
            times,
            grains=grains,
            environment=environment,
            physics=EXACT_FLIPS,
            step_fraction=FINE_STEP,
        )
        z = []
        for name in MEASURES:
            error = np.hypot(sampled[f"{name}_error"].values, solved[f"{name}_error"].values)
            difference = (solved[name] - sampled[name]).values
            # A share that neither method finds says nothing, and none is known to within one grain.
            z += list((difference / np.maximum(error, 1 / grains))[error > 1e-6])
        every_z += z
        both = ", ".join(
            f"{one['rayleigh_reduction'][-1]:.4f} ± {one['rayleigh_reduction_error'][-1]:.4f}"
            for one in (solved, sampled)
        )
        attractors = int((sampled["point_kind"] == "attractor").sum())
        print(
            f"{grain}, ψ = {psi}°, {changes}, {attractors} attractors, {times[-1]:.0e} yr: "
            f"R = {both}; largest |z| {np.abs(z).max():.1f}",
            flush=True,
        )
    rms, largest = np.sqrt(np.mean(np.square(every_z))), np.abs(every_z).max()
    print(f"{len(every_z)} values: r.m.s. z {rms:.2f}, largest |z| {largest:.1f}")


def cost(study: Path, grains: int) -> None:
    """Processor time to R within 0.003. The sampled grains' is scaled by their error squared."""
    torques = torques_of(study, COST_CASE)
    drag_time = radtorque.compute_ensemble(torques, 0, 1.0, grains=2).attrs["drag_time_yr"]
    radtorque.compute_alignment(torques, 90, 1.0, accuracy=0.5)  # both have now loaded their code
    when, began = COST_DRAG_TIMES * drag_time, time.process_time()
    solved = radtorque.compute_alignment(torques, 0, when, accuracy=COST_ACCURACY)
    between = time.process_time()
    sampled = radtorque.compute_ensemble(torques, 0, when, grains=grains)
    seconds = between - began, time.process_time() - between
    for name, result, taken in zip(("Solved", "Sampled"), (solved, sampled), seconds, strict=True):
        value, error = (result[f"rayleigh_reduction{end}"].item() for end in ("", "_error"))
        print(f"{name}: R = {value:.4f} ± {error:.4f} in {taken:.1f} s")
    needed = seconds[1] * (sampled["rayleigh_reduction_error"].item() / COST_ACCURACY) ** 2
    print(
        f"Sampling to ± {COST_ACCURACY} takes {needed:.0f} s: {needed / seconds[0]:.0f} times more"
    )


def last(result: xr.Dataset, name: str) -> str:
    value, error = (result[name + end].values.ravel()[-1] for end in ("", "_error"))
    return f"{name} {value:.3f} ± {error:.3f}"


def steps(study: Path, grains: int) -> None:
    """The bias of the sampled grains' time step, where they must cross a barrier to high J."""
    case = torques_of(study, "shape1_a0.2"), 90, 1e6
    print("Solved:", last(radtorque.compute_alignment(*case), "high_J_share"))
    for fraction in (0.08, 0.02, 0.005):
        sampled = radtorque.compute_ensemble(
            *case, grains=grains, physics=EXACT_FLIPS, step_fraction=fraction
        )
        print(f"step_fraction {fraction}:", last(sampled, "high_J_share"), flush=True)


def weak_field(study: Path, grains: int) -> None:
    """The error of the solver's mean over φ, against grains whose steps are short and follow φ."""
    case = torques_of(study, "paper"), 70, 1e5
    aligner = TumblingGrain(to_field(case[0]))  # compute_alignment would refuse the weakest field
    request = AlignmentSettings(time_yr=(1e5,))
    for field_ug, fraction in [(0.01, 0.02), (0.02, 0.002), (0.04, 0.001)]:
        environment = radtorque.Environment(light_intensity=3, magnetic_field_ug=field_ug)
        solved = align(
            aligner,
            Conditions(environment, Physics.with_noise()),
            request,
            [70],
            False,
            when_locked="keep",
        )
        sampled = radtorque.compute_ensemble(
            *case, grains=grains, environment=environment, step_fraction=fraction
        )
        print(
            f"B = {field_ug} µG: locked_share {solved['locked_share'].item():.2f}; solved "
            f"{last(solved, 'J_alignment')}, sampled {last(sampled, 'J_alignment')}",
            flush=True,
        )


# Each check, with its default number of grains.
CHECKS = {
    "agreement": (agreement, 4000),
    "cost": (cost, 400),
    "steps": (steps, 8000),
    "weak-field": (weak_field, 3000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=CHECKS)
    parser.add_argument("study", nargs="?", type=Path, default=Path("results/survey"))
    parser.add_argument("--grains", type=int, help="how many to sample")
    options = parser.parse_args()
    if not options.study.joinpath("torques").is_dir():
        parser.error(f"{options.study} holds no torques. Run the survey first.")
    check, grains = CHECKS[options.check]
    check(options.study, options.grains or grains)


if __name__ == "__main__":
    main()
