"""The mean alignment of one size, in turn with an older checkout, on one thread.

    python benchmarks/alignment_speed.py ../old/src

The torques have an estimate, so this checkout also carries their error into the alignment.
The settings are those of config/polarisation.yaml, and then the command's own accuracy and times.
"""

import os
import sys
import tempfile
from pathlib import Path

import click

from measuring import measure

SOURCE = Path(__file__).resolve().parents[1] / "src"
GRAIN = "--shape ellipsoid-1 --material astrodust --radius 0.16 --spectrum isrf --accuracy 0.05"
STUDY = "--grain-density-g-cm3 2.74 --accuracy 0.02 --time-yr 1e6 1e7"
CASES = {
    "ordinary": STUDY,
    "superparamagnetic": f"{STUDY} --superparamagnetic-factor 1000",
    "default accuracy": "--grain-density-g-cm3 2.74 --superparamagnetic-factor 1000",
}


def seconds(source: Path, arguments: str, folder: Path) -> float:
    """The processor time of one command, with the code in this folder."""
    os.environ["PYTHONPATH"] = str(source.resolve())
    program = [sys.executable, "-c", "from radtorque.cli import main; main()"]
    return measure([*program, *arguments.split()], folder).processor_seconds


@click.command(context_settings={"show_default": True})
@click.argument("old", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--repeats", default=3, help="The least time of this many runs counts.")
def main(old: Path, repeats: int) -> None:
    """Print each case's processor time here and with the src folder OLD, and their ratio."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds(SOURCE, f"torques {GRAIN} --threads 1 -o q.nc", folder)
        seconds(SOURCE, "alignment q.nc --psi 0 --accuracy 0.5 -o a.nc", folder)  # compiles
        for case, options in CASES.items():
            command = f"alignment q.nc {options} -o a.nc"
            runs = [
                [seconds(one, command, folder) for one in (SOURCE, old)] for _ in range(repeats)
            ]
            now, then = map(min, zip(*runs, strict=True))
            print(
                f"{case:<18}{now:6.1f} s   old {then:6.1f} s   ratio {then / now:.1f}", flush=True
            )


if __name__ == "__main__":
    main()
