"""What sizes, lights and materials gain by sharing solves, beside an older checkout, on one thread.

    git clone . ../old && git -C ../old checkout fcf17c2
    python benchmarks/shared_solves.py --old ../old

The cases run in this sequence, since each of the later ones draws on the store that the earlier
ones filled. The older checkout's times are kept in a file.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import click
import numpy as np

from measuring import Usage, measure

ROOT = Path(__file__).resolve().parents[1]
TWELVE = [float(f"{radius:.4g}") for radius in np.geomspace(0.4, 0.02, 12)]
# The radii in µm, the material, the spectrum, and the store's name.
CASES = {
    "one size": ([0.2], "astrodust", "isrf", "one"),
    "twelve sizes": (TWELVE, "astrodust", "isrf", "twelve"),
    "another spectrum": (TWELVE, "astrodust", "star.txt", "twelve"),
    "another material": (TWELVE, "silicate", "isrf", "twelve"),
    "one by one": (TWELVE, "astrodust", "isrf", "one by one"),
}
PROGRAM = """
import inspect, json, sys, radtorque
radii, material, spectrum, store = json.loads(sys.argv[1])
options = {"spectrum": spectrum, "accuracy": 0.05, "threads": 1}
if "store" in inspect.signature(radtorque.compute_torques).parameters:
    options["store"] = store
for radius in radii:
    radtorque.compute_torques("ellipsoid-1", material, radius, **options)
"""


def write_star(path: Path) -> None:
    """A black body at 6,000 K."""
    wavelengths = np.geomspace(0.1, 20, 300)
    flux = wavelengths**-5 / np.expm1(14388 / 6000 / wavelengths)
    np.savetxt(path, np.column_stack([wavelengths, flux]), header="wavelength (um)  F_lambda")


def run(checkout: Path, case: tuple, folder: Path) -> Usage:
    """One process, with the code of this checkout."""
    os.environ["PYTHONPATH"] = str(checkout.resolve() / "src")
    return measure([sys.executable, "-c", PROGRAM, json.dumps(case)], folder)


@click.command(context_settings={"show_default": True})
@click.option("--old", required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--kept", default="old_shared_times.json", type=Path, help="The older times.")
@click.option("--case", "cases", multiple=True, default=CASES, type=click.Choice(list(CASES)))
def main(old: Path, kept: Path, cases: tuple[str, ...]) -> None:
    """Print the processor time and the memory of each case, and the ratio of the times."""
    before = json.loads(kept.read_text()) if kept.exists() else {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_star(folder / "star.txt")
        for checkout in (ROOT, old):
            run(checkout, ([0.03], "1.7+0.1j", "isrf", "warm-up"), folder)  # compiles
        for case in cases:
            radii, *rest = CASES[case]
            groups = [[radius] for radius in radii] if case == "one by one" else [radii]
            usages = [run(ROOT, (group, *rest), folder) for group in groups]
            seconds = sum(one.processor_seconds for one in usages)
            same = "twelve sizes" if case == "one by one" else case  # it has no store
            if same not in before:
                before[same] = run(old, CASES[same], folder).processor_seconds
                kept.write_text(json.dumps(before))
            print(
                f"{case:<18}{seconds:7.1f} s{max(one.megabytes for one in usages):6.0f} MB"
                f"   old {before[same]:7.1f} s   ratio {before[same] / seconds:.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
