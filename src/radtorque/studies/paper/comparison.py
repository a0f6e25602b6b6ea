"""The paper's values beside ours, with an uncertainty and a verdict."""

import json
import math
from decimal import Decimal

import xarray as xr

from radtorque.results.origin import stamped
from radtorque.studies.paper.printed import (
    COEFFICIENTS,
    EVIDENCE,
    LOWER_BOUNDS,
    POINTS,
    SAMPLING_ERROR,
    STATEMENTS,
    Runs,
)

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
            errors = [here if math.isnan(change) else change for change in changes]
            uncertainty = math.hypot(*errors, float(runs["study"].get(name + SAMPLING_ERROR, 0)))
            judge = verdict_on_bound if name in LOWER_BOUNDS else verdict
            outcome = judge(printed, here, uncertainty)
            rows.append([name, printed, f"{here:.5g}", f"{uncertainty:.2g}", outcome])
    return rows + _sensitivity_rows(runs)


def verdict_on_bound(printed: str, here: float, uncertainty: float) -> str:
    """`agrees` unless we are below the printed value by more than twice our uncertainty."""
    return "agrees" if here + 2 * uncertainty + 1e-12 >= float(printed) else "differs"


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
    low_j = [name for name in POINTS if name.startswith("low_attractor")]
    rows = []
    for name in (*low_j, "q_iso_2", "q_iso_3"):
        baseline = float(runs["study"][name])
        spread = abs(float(runs["half_the_resolution"][name]) - baseline)
        for run in (run for run in runs if run not in converging):
            value = float(runs[run].get(name, math.nan))
            if not math.isnan(value + spread) and (name in low_j or value != baseline):
                outcome = verdict(POINTS[name], value, spread)
                rows.append(
                    [f"{name} with {run}", POINTS[name], f"{value:.5g}", f"{spread:.2g}", outcome]
                )
    return rows


def every_run(runs: Runs) -> list[list[str]]:
    """A row for each run, and a column for each of the paper's numbers and of EVIDENCE."""
    names = [*POINTS, *EVIDENCE]
    cells = [
        [run, *(f"{values[name]:.6g}" if name in values else "" for name in names)]
        for run, values in runs.items()
    ]
    printed = [(POINTS | STATEMENTS).get(name, "") for name in names]
    return [["run", *names], ["paper", *printed], *cells]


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
