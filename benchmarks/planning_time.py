"""The time of a dry run, for 1,000 scattering cases and 100,000 seeds."""

import json
import tempfile
from pathlib import Path

from measuring import measure

RUN = Path(__file__).resolve().parents[1] / "run"

STUDY = {
    "outputs": ["maps"],
    "grains": {"shapes": ["shape1", "shape2"], "radii_um": [n / 250 for n in range(1, 51)]},
    "light": {"spectra": [1 + n / 10 for n in range(10)]},
    "maps": {"methods": ["flips"], "cos_xi_seeds": 25},
}

with tempfile.TemporaryDirectory() as name:
    Path(name, "large.json").write_text(json.dumps(STUDY))
    usage = measure([RUN, "-n", "--directory", name, "--configfile", "large.json"], Path(name))
    print(Path(name, "printed.txt").read_text().rpartition("Job stats:")[2].partition("Reasons")[0])
    print(f"Planned in {usage.seconds:.1f} s and {usage.megabytes:.0f} MB")
