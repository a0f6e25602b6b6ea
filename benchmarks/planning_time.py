"""The time of a dry run of the survey for 1,000 random shapes at five sizes in starlight."""

import sys
import tempfile
from pathlib import Path

from measuring import measure

ROOT = Path(__file__).resolve().parents[1]

LARGE = """
grains:
  shapes: []
  random_ellipsoids: 500
  random_aggregates: 500
  radii_um: [0.03, 0.05, 0.07, 0.1, 0.2]
"""

for output in ("torques", "survey"):
    with tempfile.TemporaryDirectory() as name:
        Path(name, "large.yaml").write_text(f"outputs: [{output}]{LARGE}")
        snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "-n"]
        study = ["--configfile", ROOT / "config" / "survey.yaml", "large.yaml"]
        usage = measure([*snakemake, *study], Path(name))
        printed = Path(name, "printed.txt").read_text()
        print(printed.rpartition("Job stats:")[2].partition("Reasons")[0].rstrip())
        print(
            f"{output}: planned in {usage.seconds:.1f} s ({usage.processor_seconds:.1f} s of "
            f"processor time) and {usage.megabytes:.0f} MB",
            flush=True,
        )
