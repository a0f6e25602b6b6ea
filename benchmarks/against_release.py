"""Smooth grains and starlight, in turn with an older checkout, on one thread.

    git clone . ../old && git -C ../old checkout 7082396
    python benchmarks/against_release.py --old ../old

The older checkout's times are kept in a file, since they take most of an hour.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import click

from measuring import Usage, measure

ROOT = Path(__file__).resolve().parents[1]
STARLIGHT = "--spectrum isrf --accuracy 0.05"
CASES = {
    "chain4": "--shape chain4.targ --material 1.66+0.03j --radius 0.15 --wavelength 0.9",
    "shape1": f"--shape shape1 --material silicate --radius 0.2 {STARLIGHT}",
    "ellipsoid": f"--shape ellipsoid-1 --material silicate --radius 0.1 {STARLIGHT}",
    "paper": "--shape shape1 --material silicate --radius 0.2 --wavelength 1.2 --resolution 16",
    "astrodust": f"--shape ellipsoid-1 --material astrodust --radius 0.3 {STARLIGHT}",
}
WARM_UP = "--shape shape1 --material 1.9+0.02j --radius 0.2 --wavelength 0.3 --resolution 6"


def torques(checkout: Path, options: str, chain: Path, limit_s: int = 0) -> Usage:
    """One run of `radtorque torques`, with the code of this checkout."""
    os.environ["PYTHONPATH"] = str(checkout.resolve() / "src")
    program = [sys.executable, "-c", "from radtorque.cli import main; main()", "torques"]
    with tempfile.TemporaryDirectory() as name:
        Path(name, "chain4.targ").write_bytes(chain.read_bytes())
        command = [*program, *options.split(), "--threads", 1, "-o", "q.nc"]
        return measure(command, Path(name), limit_s=limit_s)


@click.command(context_settings={"show_default": True})
@click.option("--old", required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--kept", default="old_times.json", type=Path, help="The older checkout's times.")
@click.option("--case", "cases", multiple=True, default=CASES, type=click.Choice(list(CASES)))
@click.option("--stop-at", default=25, help="Stop an old run at this many times the new one.")
def main(old: Path, kept: Path, cases: tuple[str, ...], stop_at: int) -> None:
    """Print the processor time and the memory of each case, and the ratio of the times."""
    chain = ROOT / "tests" / "data" / "chain4.targ"
    before = json.loads(kept.read_text()) if kept.exists() else {}
    for checkout in (ROOT, old):
        torques(checkout, WARM_UP, chain)  # compiles
    for name in cases:
        now = torques(ROOT, CASES[name], chain)
        line = f"{name:<10}{now.processor_seconds:7.1f} s{now.megabytes:6.0f} MB"
        if name != "astrodust":  # the older checkout lacks this material
            if name not in before:
                limit_s = round(stop_at * now.processor_seconds)
                before[name] = torques(old, CASES[name], chain, limit_s)
                kept.write_text(json.dumps(before))
            then = Usage(*before[name])
            ratio = then.processor_seconds / now.processor_seconds
            line += f"   old {then.processor_seconds:7.1f} s{then.megabytes:6.0f} MB"
            line += f"   ratio {ratio:.1f}" + (" or more: the old run was stopped" * then.stopped)
        print(line, flush=True)


if __name__ == "__main__":
    main()
