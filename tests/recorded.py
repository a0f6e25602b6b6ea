"""Every kind of result on a small case, by Python and by a study, and a digest of its numbers.

test_recorded.py holds the code to the digests, so that moving code cannot move a number. After a
change that is meant to, write them again and read the difference:

    PYTHONPATH=workflow python tests/recorded.py > tests/data/recorded.json
"""

import csv
import json
import tempfile
from pathlib import Path

import numpy as np

import radtorque
from studies import configure, run_study

DATA = Path(__file__).parent / "data"
SIZES = {"exponent": -3.5, "smallest_um": 0.05, "largest_um": 0.2, "volume_cm3_per_H": 4e-27}
NOISE = {"gas_noise": True, "h2_noise": True, "infrared_drag": True}

_KEPT_SOLVES = {"tmatrices", "polaris_range", "store"}

STUDY = {
    "study": "dust",
    "outputs": ["polarisation", "polaris_catalogues", "alignment", "survey"],
    "grains": {"shapes": ["shape2"], "material": "astrodust", "radii_um": [0.1, 0.2]},
    "light": {"spectra": [1.2], "psi_deg": [30]},
    "physics": NOISE,
    "scattering": {"resolution": 4, "tolerance": 1e-5},
    "averaging": {"j_nodes": 65, "cos_xi_nodes": 65},
    "evolution": {"time_step_yr": None, "samples": 20, "duration_drag_times": 2},
    "maps": {"cos_xi_seeds": 2},
    "ensemble": {"grains": 4, "duration_drag_times": 5},
    "alignment": {"accuracy": 0.2},
    "polarisation": {
        "sizes": SIZES,
        "wavelengths_um": [0.7, 1, 1.25, 100],
        "prescribed": {"fitted": "astrodust"},
        "accuracy": 0.3,
        "radii_per_octave": 1,
        "largest_size_parameter": 1.5,
    },
}


def by_python():
    grain = "shape2", "astrodust"
    torques = [
        radtorque.compute_torques(*grain, radius, wavelength_um=1.2, resolution=4)
        for radius in (0.1, 0.2)
    ]
    aligned = [radtorque.compute_alignment(one, time_yr=1e6, accuracy=0.2) for one in torques]
    tmatrix = radtorque.compute_tmatrix("spheroid-2", "silicate", 0.1, wavelength_um=[1, 2])
    exchange = DATA / "exchange/chain4.tmat.h5", DATA / "chain4.targ", 0.15
    return {
        "torques": torques[1],
        "starlight": radtorque.compute_torques(*grain, 0.02, spectrum="isrf", accuracy=0.1),
        "tmatrix": tmatrix,
        "from_tmatrix": radtorque.torques_from_tmatrix(tmatrix),
        "ddscat": radtorque.import_ddscat(DATA / "ddscat/run"),
        "exchange": radtorque.import_tmatrix(*exchange),
        "map": radtorque.compute_map(torques[1], 30, starts=[(20, 0.5)], method="no_flips"),
        "alignment": aligned[1],
        "ensemble": radtorque.compute_ensemble(torques[1], 30, [1e3, 1e4], grains=4),
        "sizes": radtorque.compare_sizes(aligned),
        "cross_sections": radtorque.compute_cross_sections(
            *grain, 0.2, [1.2, 3], aligned[1], resolution=4
        ),
        "polarisation": radtorque.compute_polarisation(
            *grain, SIZES, [0.7, 1, 1.25, 100], aligned, accuracy=0.3, radii_per_octave=1
        ),
    }


def by_study(folder):
    """The study's netCDF files and tables, by their paths. How solves are kept is left out."""
    run_study(folder, configure(folder, STUDY))
    results = folder / "results/dust"
    files = [path for path in sorted(results.rglob("*.nc")) if not _KEPT_SOLVES & set(path.parts)]
    found = {str(path.relative_to(results)): radtorque.load(path) for path in files}
    for path in sorted(results.glob("*.csv")):
        header, *rows = csv.reader(path.read_text().splitlines())
        found[path.name] = dict(zip(header, map(_numbers, zip(*rows, strict=True)), strict=True))
    return found


def _numbers(cells):
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)


def digest(result):
    """Each variable's dimensions and, for numbers, their r.m.s. and a sum with uneven weights."""
    found = {}
    for name in getattr(result, "variables", result):
        values = np.ravel(result[name])
        found[name] = [" ".join(getattr(result[name], "dims", ()))]
        if values.dtype.kind in "fi" and (values := values[np.isfinite(values)]).size:
            values, weights = values.astype(float), np.cos(np.arange(values.size))
            sums = np.sqrt(np.mean(values**2)), np.mean(weights * values)
            found[name] += [float(f"{one:.5g}") for one in sums]
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        everything = by_python() | by_study(Path(scratch))
    lines = [f"{json.dumps(name)}: {json.dumps(digest(one))}" for name, one in everything.items()]
    print("{\n" + ",\n".join(lines) + "\n}")
