"""Which of a finished survey's attractors survive the error of its torques.

Each case is tabulated again with the estimated error of its lattices added, and subtracted.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

import radtorque
from radtorque.averaging.table import Averaging, rates_of, tabulate
from radtorque.dynamics import maps
from radtorque.torques import torque_file


def attractors(table: xr.Dataset) -> list[float]:
    """J at each attractor of the map with flips, in rising order."""
    return sorted(j for j, *_ in maps.points_of(maps.features(table, "flips"), "attractor") if j)


def perturbed(table: xr.Dataset, torques: xr.Dataset, sign: int) -> xr.Dataset:
    """The same table, from torques that are moved by their error."""
    field, rates = torque_file.to_field(torques), rates_of(table)
    assert field.lattice_error is not None
    moved = replace(field, coefficients=field.coefficients + sign * field.lattice_error)
    return tabulate(moved, table.attrs["psi_deg"], rates.environment, rates.physics, Averaging())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", type=Path, default=Path("results/survey"))
    parser.add_argument("--environment", default="noiseless")
    options = parser.parse_args()
    paths = sorted(options.study.glob(f"dynamics/*/*/{options.environment}/*/averages.nc"))
    if not paths:
        parser.error(f"{options.study} holds no tables for that environment. Run the survey first.")
    for path in paths:
        grain, spectrum, _, psi = path.parts[-5:-1]
        table = radtorque.load(path)
        torques = radtorque.load(options.study / "torques" / grain / f"{spectrum}.nc")
        if "lattice_error" not in torques:
            parser.error("These torques have no error estimate. Set scattering.resolution to null.")
        found = attractors(table)
        others = [attractors(perturbed(table, torques, sign)) for sign in (1, -1)]
        if all(len(other) == len(found) for other in others):
            errors = abs(np.array(others) - found).max(axis=0)
            said = ", ".join(f"{j:.3g} ± {e:.2g}" for j, e in zip(found, errors, strict=True))
        else:
            said = " or ".join(str(np.round(values, 2)) for values in [found, *others])
        print(f"{grain} {spectrum} {psi}: J = {said or 0}", flush=True)


if __name__ == "__main__":
    main()
