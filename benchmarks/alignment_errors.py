"""The true error of the alignment R beside its stated error, on clusters with exact torques.

    python benchmarks/alignment_errors.py
    python benchmarks/alignment_errors.py kite twisted --accuracy 0.02

The exact R is the alignment of the exact torques, so the true error is that of the dipoles and the
wavelengths, with the alignment solver's. exact/README.md says where the exact torques come from.
"""

import csv
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import xarray as xr

import radtorque

sys.path.append(str(Path(__file__).parent / "exact"))
from starlight_files import CLUSTERS, FOLDER, HELD_OUT, exact_torques, shape_file

PSI_DEG = (0, 30, 60)
TIME_YR = 1e7
ENVIRONMENTS = {
    "diffuse": radtorque.Environment(),
    "dense": radtorque.Environment(gas_density_cm3=150, gas_temperature_k=50),
}
EXACT_ACCURACY = 0.001  # of the alignment solver, for the exact torques


class Case(NamedTuple):
    cluster: str
    environment: str
    psi_deg: int


class Reduction(NamedTuple):
    """The Rayleigh reduction factor R."""

    value: float
    error: float


def reductions(name: str, torques: xr.Dataset, **options: Any) -> Iterator[tuple[Case, Reduction]]:
    """R and its stated error in each environment and at each ψ."""
    for label, environment in ENVIRONMENTS.items():
        alignment = radtorque.compute_alignment(
            torques, PSI_DEG, TIME_YR, environment=environment, **options
        )
        for psi in PSI_DEG:
            one = alignment.sel(psi=psi)
            value, error = one["rayleigh_reduction"].item(), one["rayleigh_reduction_error"].item()
            yield Case(name, label, psi), Reduction(value, error)


def exact_file(name: str) -> Path:
    """The held-out clusters have their own file, so that nobody sees their values by accident."""
    return FOLDER / ("alignment_held_out.csv" if name in HELD_OUT else "alignment.csv")


def read_exact(path: Path) -> dict[Case, Reduction]:
    rows = list(csv.reader(path.read_text().splitlines()))[1:] if path.exists() else []
    return {
        Case(name, label, int(psi)): Reduction(float(value), float(error))
        for name, label, psi, value, error in rows
    }


def write_exact(name: str) -> None:
    """Compute one cluster's exact R, and keep the other clusters' rows."""
    path = exact_file(name)
    rows = read_exact(path) | dict(reductions(name, exact_torques(name), accuracy=EXACT_ACCURACY))
    lines = ["cluster,environment,psi_deg,R,R_error"]
    lines += [
        ",".join(map(str, case)) + f",{r.value:.6g},{r.error:.1e}" for case, r in rows.items()
    ]
    path.write_text("\n".join(lines) + "\n")


def compare(name: str, accuracy: float, store: Path | None) -> list[tuple[float, float]]:
    """Print a cluster's rows, and return each one's true and stated error."""
    exact = read_exact(exact_file(name))
    if any(Case(name, label, psi) not in exact for label in ENVIRONMENTS for psi in PSI_DEG):
        raise click.ClickException(f"{name} lacks an exact R. Run this with --write-exact first.")
    options = CLUSTERS[name] | ({"store": store} if store else {})
    torques = radtorque.compute_torques(
        shape_file(name), spectrum="isrf", accuracy=accuracy, **options
    )
    errors = []
    for case, ours in reductions(name, torques):
        truth = exact[case]
        true = abs(ours.value - truth.value)
        errors.append((true, ours.error))
        numbers = (truth.value, truth.error, ours.value, true, ours.error)
        print(
            f"{name:<16}{case.environment:<12}{case.psi_deg:>3}"
            + "".join(f"{number:>11.4f}" for number in numbers)
            + ("" if true <= ours.error else "  over"),
            flush=True,
        )
    return errors


def summary(errors: Sequence[tuple[float, float]]) -> str:
    true, stated = np.transpose(errors)
    within = np.count_nonzero(true <= stated)
    return (
        f"true ≤ stated in {within} of {true.size} ({within / true.size:.0%}); "
        f"largest true/stated {np.max(true / stated):.3g}; "
        f"median stated over median true {np.median(stated) / np.median(true):.3g}."
    )


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(CLUSTERS)), metavar="[CLUSTER]...")
@click.option("--accuracy", default=0.05, show_default=True, help="Of the torques.")
@click.option("--held-out", is_flag=True, help="Add the two held-out clusters.")
@click.option(
    "--store",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder that keeps the dipole solves between runs.",
)
@click.option(
    "--write-exact",
    "only_exact",
    is_flag=True,
    help="Only align the exact torques, and store their R. No dipoles are solved.",
)
def main(
    names: tuple[str, ...], accuracy: float, held_out: bool, store: Path | None, only_exact: bool
) -> None:
    if not held_out and set(names) & set(HELD_OUT):
        raise click.UsageError("A held-out cluster is named. Give --held-out to run those.")
    chosen = [name for name in dict.fromkeys(names or CLUSTERS) if name not in HELD_OUT]
    chosen += HELD_OUT if held_out else []
    began = time.process_time()
    if only_exact:
        for name in chosen:
            write_exact(name)
            print(f"{name}: written to {exact_file(name).name}.", flush=True)
    else:
        headings = ("exact R", "its error", "our R", "true", "stated")
        print(f"{'cluster':<16}{'environment':<12}{'ψ':>3}" + "".join(f"{h:>11}" for h in headings))
        errors = {name: compare(name, accuracy, store) for name in chosen}
        print()
        for label, is_held_out in (("Main cases", False), ("Held-out cases", True)):
            own = [name for name in chosen if (name in HELD_OUT) == is_held_out]
            if own:
                print(f"{label}: {summary([pair for name in own for pair in errors[name]])}")
    print(f"Processor time: {time.process_time() - began:.0f} s.")


if __name__ == "__main__":
    main()
