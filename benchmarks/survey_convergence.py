"""Rerun each ensemble of a finished survey with half the step, and with exact flips.

Each rerun has new random numbers. If the change does not matter, its differences over their
sampling errors, z, have a mean of 0 and an r.m.s. of 1.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import radtorque
from radtorque import machine
from radtorque.alignment import ensemble
from radtorque.alignment.settings import Ensemble
from radtorque.survey import alignment

MEASURES = (
    "high_J_share",
    "J_alignment",
    "axis_alignment",
    "rayleigh_reduction",
    "alignment_time_yr",
)
NO_SPREAD = 1e-5  # an error below this means that all grains share one value, so z says nothing


def differences(path: Path) -> list[dict[str, object]]:
    """For one case: each measure's change, and that change's sampling error."""
    first, table = radtorque.load(path), radtorque.load(path.with_name("averages.nc"))
    settings = Ensemble(**json.loads(first.attrs["configuration"])["ensemble"])
    halved = replace(settings, step_fraction=settings.step_fraction / 2)
    exact = json.dumps(json.loads(table.attrs["physics"]) | {"flip_sampler": "exact"})
    seed = int(first.attrs["study_seed"])
    with threadpool_limits(1):
        reruns = {
            "half the step": ensemble.run(table, halved, seed + 1),
            "exact flips": ensemble.run(table.assign_attrs(physics=exact), settings, seed + 2),
        }
    if reruns["half the step"].attrs["time_step_yr"] > 0.51 * first.attrs["time_step_yr"]:
        print(f"{path.parent}: the step was not halved, since it must exceed τ_φ")
    before = alignment.summarise(first)
    return [
        {
            "case": "/".join(path.parts[-5:-1]),
            "change": change,
            "measure": name,
            "value": before[name],
            "difference": float(after[name]) - float(before[name]),
            "error": np.hypot(float(after[f"{name}_error"]), float(before[f"{name}_error"])),
        }
        for change, after in zip(reruns, map(alignment.summarise, reruns.values()), strict=True)
        for name in MEASURES
    ]


def summary(cases: pd.DataFrame) -> pd.Series:
    """Of one change and one measure."""
    spread = cases["error"] > NO_SPREAD
    z = (cases["difference"] / cases["error"])[spread]
    return pd.Series(
        {
            "cases": z.size,
            "mean z": z.mean(),
            "r.m.s. z": np.sqrt((z**2).mean()),
            "largest |z|": z.abs().max(),
            "largest change without spread": cases["difference"][~spread].abs().max(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", type=Path, default=Path("results/survey"))
    parser.add_argument("--csv", type=Path, help="also write every difference here")
    options = parser.parse_args()
    if not (paths := sorted(options.study.glob("dynamics/*/*/*/*/ensemble.nc"))):
        parser.error(f"{options.study} holds no ensembles. Run the survey first.")
    with ProcessPoolExecutor(machine.usable_threads()) as pool:
        found = pd.DataFrame([row for rows in pool.map(differences, paths) for row in rows])
    if options.csv:
        found.to_csv(options.csv, index=False)
    groups = found.dropna().groupby(["change", "measure"], sort=False)
    print(groups.apply(summary).to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
