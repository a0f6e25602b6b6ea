"""The paper's values beside ours, with an uncertainty and a verdict."""

import json
import math
from decimal import Decimal

import xarray as xr

from radtorque.files.netcdf import stamped
from radtorque.paper.printed import COEFFICIENTS, POINTS, STATEMENTS, Runs

# Each source of numerical error, and the pair of runs that differ in it alone.
_SOURCES = (
    ("study", "half_the_table"),
    ("half_the_table", "half_the_resolution"),
    ("half_the_resolution", "two_orders_fewer"),
    ("by_evolving", "twice_the_time_step"),
)
_CLOSE = 0.05


def comparison(runs: Runs) -> list[list[str]]:
    """Rows of quantity, paper, here, uncertainty and verdict, after a header.

    A statement's uncertainty is the share of the convergence runs that say otherwise.
    """
    rows = [["quantity", "paper", "here", "uncertainty", "verdict"]]
    for name, printed in (POINTS | STATEMENTS | COEFFICIENTS).items():
        here = runs["study"].get(name, math.nan)
        pairs = [(runs[a].get(name, here), runs[b][name]) for a, b in _SOURCES if name in runs[b]]
        if isinstance(here, str):
            dissent = sum(other != here for _, other in pairs) / max(len(pairs), 1)
            rows.append(
                [name, printed, here, f"{dissent:.2g}", "agrees" if here == printed else "differs"]
            )
        elif math.isnan(here):
            rows.append([name, printed, "", "", "not found"])
        else:
            changes = [float(a) - float(b) for a, b in pairs]
            # A point that a coarser run loses altogether is wholly uncertain.
            uncertainty = math.hypot(
                *(here if math.isnan(change) else change for change in changes)
            )
            rows.append(
                [
                    name,
                    printed,
                    f"{here:.5g}",
                    f"{uncertainty:.2g}",
                    verdict(printed, here, uncertainty),
                ]
            )
    return rows + _sensitivity_rows(runs)


def verdict(printed: str, here: float, uncertainty: float) -> str:
    """`agrees` within the printed digit and twice our uncertainty; `close` within 5%."""
    gap, rounding = (
        abs(here - float(printed)),
        0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent),
    )
    if gap <= rounding + 2 * uncertainty:
        return "agrees"
    return "close" if gap <= _CLOSE * abs(float(printed)) else "differs"


def _sensitivity_rows(runs: Runs) -> list[list[str]]:
    """Whether any other choice brings the low-J attractors, or Q_iso, to the paper's values."""
    converging = {run for pair in _SOURCES for run in pair}
    rows = []
    for name in ("low_attractor_plus_J", "low_attractor_flipping_J", "q_iso_2", "q_iso_3"):
        spread = abs(float(runs["half_the_resolution"][name]) - float(runs["study"][name]))
        for run in (run for run in runs if run not in converging):
            value = float(runs[run][name])
            if not math.isnan(value + spread) and value != runs["study"][name]:
                rows.append(
                    [
                        f"{name} with {run}",
                        POINTS[name],
                        f"{value:.5g}",
                        f"{spread:.2g}",
                        verdict(POINTS[name], value, spread),
                    ]
                )
    return rows


def every_run(runs: Runs) -> list[list[str]]:
    """A row for each run, and a column for each of the paper's numbers."""
    cells = [
        [run, *(f"{values[name]:.6g}" if name in values else "" for name in POINTS)]
        for run, values in runs.items()
    ]
    return [["run", *POINTS], ["paper", *POINTS.values()], *cells]


def to_dataset(runs: Runs) -> xr.Dataset:
    """Values are numbers or words, so each run is kept as JSON."""
    return stamped(
        xr.Dataset(
            {"values": ("run", [json.dumps(v) for v in runs.values()])}, {"run": list(runs)}
        ),
        "runs",
    )


def from_dataset(dataset: xr.Dataset) -> Runs:
    """The reverse of `to_dataset`."""
    return {
        str(run): json.loads(str(text))
        for run, text in zip(dataset["run"].values, dataset["values"].values, strict=True)
    }
