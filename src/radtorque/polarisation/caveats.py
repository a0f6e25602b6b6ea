"""What a result leaves out, and why it holds a NaN."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from radtorque.errors import log

if TYPE_CHECKING:
    import xarray as xr

NO_EMISSION = (
    "The emission's polarised share is NaN where absorption is under 0.1% of the extinction, "
    "which is within the error of the solve."
)


def attached(result: xr.Dataset, caveats: Sequence[str], reasons: Mapping[str, str]) -> xr.Dataset:
    """The result with its attribute `caveats`, one to a line. Each is logged as a warning.

    A variable that holds a NaN adds its entry in `reasons`, or else is named.
    """
    holding = [str(name) for name, values in result.data_vars.items() if values.isnull().any()]
    lines = [*caveats, *(reasons[name] for name in holding if name in reasons)]
    if unexplained := [name for name in holding if name not in reasons]:
        lines.append(f"Some values of {', '.join(unexplained)} could not be computed, and are NaN.")
    lines = list(dict.fromkeys(lines))
    for line in lines:
        log.warning(line)
    return result.assign_attrs(caveats="\n".join(lines))
