"""Running the workflow, by `./run` or by bare Snakemake, in a folder of a test's own."""

import re
import subprocess
import sys
from pathlib import Path

import xarray as xr
import yaml

import radtorque
from support.configuration import merged

ROOT = Path(__file__).resolve().parents[1]
CASE = "dynamics/shape1_a0.2/1.2um/default/psi70"

SMALL = {
    "study": "small",
    "scattering": {"resolution": 4, "tolerance": 1e-5},
    "averaging": {"j_nodes": 65, "cos_xi_nodes": 65},
    "evolution": {"time_step_yr": 400, "samples": 60},
    "maps": {"cos_xi_seeds": 5},
}
ONE_MAP = merged(SMALL, {"outputs": ["maps"], "maps": {"methods": ["flips"]}})


def launch_command(folder, *arguments, root=ROOT):
    """`./run` without its install, since the tests already run in the environment."""
    start = "import sys; sys.path[:0] = sys.argv[1:3]; del sys.argv[1:3]; "
    start += "from support.launch import main; main()"
    paths = [str(root / "workflow"), str(root / "src")]
    return [sys.executable, "-c", start, *paths, f"--directory={folder}", *map(str, arguments)]


def bare_command(folder, *arguments, root=ROOT):
    snakemake = [sys.executable, "-m", "snakemake", f"--snakefile={root / 'Snakefile'}"]
    return [*snakemake, f"--directory={folder}", "--cores=2", *map(str, arguments)]


def configure(folder, *changes):
    """Write a study's file, and give the argument that names it."""
    config = {}
    for change in changes:
        config = merged(config, change)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return f"--configfile={folder / 'study.yaml'}"


def run_command(command, succeeds=True, **options):
    """What a command printed, once it has ended as expected and with no traceback."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    said = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, said[-4000:]
    assert "Traceback" not in said, said[-4000:]
    return said


def run_study(folder, *arguments, succeeds=True, root=ROOT):
    return run_command(launch_command(folder, *arguments, root=root), succeeds)


def planned(folder, *arguments, root=ROOT):
    """How many jobs of each rule a dry run lists."""
    said = run_command(bare_command(folder, *arguments, "-n", root=root))
    counts = dict(re.findall(r"^(\w+) +(\d+)$", said, re.MULTILINE))
    return {rule: int(count) for rule, count in counts.items() if rule not in ("study", "total")}


def same_numbers(one, other):
    """Each netCDF file of one study's folder is in the other's, equal to the last bit."""
    names = [path.relative_to(one) for path in one.rglob("*.nc")]
    assert names
    for name in names:
        xr.testing.assert_equal(radtorque.load(one / name), radtorque.load(other / name))
