"""The dipole solver's true error beside its own estimate, on grains with exact answers.

    python benchmarks/exact_cases.py --accuracy 0.02
    python benchmarks/exact_cases.py --case 'chain4*' --case sphere-glass

exact/README.md says where the answers come from, and what each column means.
"""

import csv
import fnmatch
import math
import time
import tomllib
from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr

import radtorque

FOLDER = Path(__file__).parent / "exact"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text("utf-8"))
ANSWERS = {
    row.pop("case"): {name: float(value) for name, value in row.items() if value}
    for row in csv.DictReader((FOLDER / "answers.csv").read_text().splitlines())
}
WAVELENGTH_UM = 1.0  # any will do: only the size parameter matters
JUDGED = ("torque", "Q_ext", "Q_abs")  # the errors that the accuracy bounds


def arguments(name: str) -> dict[str, Any]:
    """A case's grain and light, as arguments of `radtorque.compute_torques`."""
    case = CASES[name]
    file = FOLDER / "shapes" / case["shape"]
    return {
        "shape": file if file.suffix == ".targ" else case["shape"],
        "material": [complex(index) for index in case["indices"]],
        "radius_um": case["x"] * WAVELENGTH_UM / (2 * math.pi),
        "wavelength_um": WAVELENGTH_UM,
    }


def exact_mean_torque(name: str) -> np.ndarray:
    """A cluster's Q_iso along a1, a2 and a3."""
    return np.array([ANSWERS[name][f"Q_iso_a{axis}"] for axis in (1, 2, 3)])


def true_errors(name: str, torques: xr.Dataset) -> dict[str, float]:
    """The largest errors in a case's torque file, for the quantities with an exact answer.

    `torque` is over the largest torque, and `Q_ext` and `Q_abs` are over the largest Q_ext.
    `aligning` is for Q_e1 and Q_e2 averaged over β, over their largest. `Q_iso` and
    `Q_along_light` are absolute.
    """
    case, torques = CASES[name], torques.squeeze("wavelength")
    if "order" in case:
        return _cluster_errors(name, torques)
    exact = ANSWERS.get(name, case)
    if name not in ANSWERS:  # a spheroid, lit along its axis and across it
        torques = torques.sel(cos_theta=[1.0, 0.0])
    return {
        key: float(abs(torques[key].values.T - exact[key]).max() / np.max(exact["Q_ext"]))
        for key in ("Q_ext", "Q_abs")
    }


def _cluster_errors(name: str, torques: xr.Dataset) -> dict[str, float]:
    with np.load(FOLDER / "clusters.npz") as stored:
        exact, exact_means = stored[f"{name}/samples"], stored[f"{name}/beta_means"]
    found = np.dstack([torques[key].values for key in ("Q_gamma", "Q_ext", "Q_abs")])
    worst = abs(found[::2, ::2] - exact).max(axis=(0, 1))
    largest_torque, largest_extinction = ANSWERS[name]["largest_torque"], exact[..., 3].max()
    errors = {
        "torque": worst[:3].max() / largest_torque,
        "Q_ext": worst[3] / largest_extinction,
        "Q_abs": worst[4] / largest_extinction,
        "Q_iso": abs(torques["Q_iso"].values - exact_mean_torque(name)).max(),
        "Q_along_light": abs(torques["Q_along_light"].item() - ANSWERS[name]["Q_e1"]),
    }
    largest_mean = abs(exact_means).max()
    if largest_mean > 1e-6 * largest_torque:  # otherwise symmetry makes these means vanish
        errors["aligning"] = abs(found[..., :2].mean(axis=1) - exact_means).max() / largest_mean
    return {key: float(error) for key, error in errors.items()}


def _largest(torques: xr.Dataset, name: str) -> float | None:
    return float(abs(torques[name]).max()) if name in torques else None


def _columns(values: list[float | None], form: str) -> str:
    return "".join(("-" if value is None else format(value, form)).rjust(9) for value in values)


def _row(name: str, torques: xr.Dataset, errors: dict[str, float], seconds: float) -> str:
    shares = [_largest(torques, "relative_error"), errors.get("torque")]
    shares += [_largest(torques, "cross_section_error"), errors["Q_ext"], errors["Q_abs"]]
    row = f"{name:<26}{torques['dipoles'].item():9,}{seconds:7.1f}{_columns(shares, '.2%')}"
    if "Q_iso" in errors:
        aligning = [_largest(torques, "aligning_error"), errors.get("aligning")]
        size = abs(exact_mean_torque(name)).max()
        row += _columns(aligning, ".2%")
        row += _columns([_largest(torques, "Q_iso_error"), errors["Q_iso"], size], ".1e")
        along = [_largest(torques, "Q_along_light_error"), errors["Q_along_light"]]
        row += _columns([*along, abs(ANSWERS[name]["Q_e1"])], ".1e")
    return row


def _chosen(patterns: tuple[str, ...]) -> list[str]:
    for pattern in patterns:
        if not fnmatch.filter(CASES, pattern):
            raise click.UsageError(f"No case matches '{pattern}'. They are {', '.join(CASES)}.")
    return [name for name in CASES if any(fnmatch.fnmatch(name, one) for one in patterns)]


@click.command(context_settings={"show_default": True})
@click.option("--accuracy", default=0.02, help="The accuracy to ask for, and to judge by.")
@click.option("--case", "patterns", multiple=True, default=["*"], help="A name, or 'sphere-*'.")
@click.option("--resolution", type=int, help="Use this lattice, and do not refine it.")
def main(accuracy: float, patterns: tuple[str, ...], resolution: int | None) -> None:
    """Print each case's estimated and true errors, and count those within the accuracy."""
    names = _chosen(patterns)
    radtorque.compute_torques("shape1", 1.5, 0.1, wavelength_um=1, resolution=2)  # compiles
    groups = {
        "torque": ["estimate", "true"],
        "cross sections": ["estimate", "Q_ext", "Q_abs"],
        "β-averaged": ["estimate", "true"],
        "Q_iso": ["estimate", "true", "size"],
        "Q_along_light": ["estimate", "true", "size"],
    }
    print(
        " " * 42
        + "".join(" " + title.center(9 * len(own) - 1, "-") for title, own in groups.items())
    )
    headings = [heading for own in groups.values() for heading in own]
    print(f"{'case':<26}{'dipoles':>9}{'CPU s':>7}" + "".join(f"{one:>9}" for one in headings))
    worst, began = {}, time.process_time()
    for name in names:
        started = time.process_time()
        try:
            torques = radtorque.compute_torques(
                **arguments(name), accuracy=accuracy, resolution=resolution, threads=1
            )
        except radtorque.RadtorqueError as refusal:
            worst[name] = math.inf
            print(f"{name:<26}failed: {refusal}", flush=True)
            continue
        errors = true_errors(name, torques)
        worst[name] = np.max([errors[key] for key in JUDGED if key in errors])
        verdict = "" if worst[name] <= accuracy else f"  {worst[name] / accuracy:.1f} times over"
        print(_row(name, torques, errors, time.process_time() - started) + verdict, flush=True)
    print()
    for label, held_out in (("Main cases", False), ("Held-out cases", True)):
        if group := [worst[name] for name in names if name.startswith("held-out") == held_out]:
            within = sum(error <= accuracy for error in group)
            far_out = sum(not error <= 2 * accuracy for error in group)
            print(
                f"{label}: {within} of {len(group)} within {accuracy:g}; "
                f"{far_out} over twice that, or failed."
            )
    print(f"Processor time: {time.process_time() - began:.0f} s.")


if __name__ == "__main__":
    main()
