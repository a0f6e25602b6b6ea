"""DDSCAT's output: one .sca file for each wavelength, radius and orientation."""

import itertools
import math
import re
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import xarray as xr

from radtorque.errors import RadtorqueError
from radtorque.io.text.lines import Line, read_lines
from radtorque.numerics.harmonics import Floats
from radtorque.results.origin import stamped

_NAME = re.compile(r"w(\d+)r(\d+)k(\d+)\.sca(\.sav)?")
_RERUN = "Run DDSCAT with DOTORQ, IORTH = 2 and IWRKSC = 1."


@dataclass(frozen=True, eq=False)
class Orientation:
    """One .sca file. Angles are in degrees."""

    wavelength_um: float
    radius_um: float
    theta: float
    beta: float
    phi: float
    dipoles: int
    axes: Floats  # A1 and A2 in the target's frame
    values: Floats  # Q_Γ along e1, e2 and e3 as if Φ were 0; Q_ext; Q_abs


def read_orientation(path: Path) -> Orientation:
    """The means over both polarisations."""
    lines = read_lines(path)

    def numbers(
        pattern: str, count: int = 1, among: list[Line] = lines, what: str = ""
    ) -> list[float]:
        for line in among:
            if found := re.search(pattern, line.text):
                values = Line(path, line.number, found[1]).values
                if len(values) < count or any(map(math.isnan, values[:count])):
                    raise line.error(
                        "a number is cut short or has overflowed. Run this case again."
                    )
                return values[:count]
        raise RadtorqueError(
            f"{path} has no {what}: it is cut short, or not DDSCAT 7's. Run this case again."
        )

    def below(heading: str) -> list[Line]:
        return list(itertools.dropwhile(lambda line: heading not in line.text, lines))[1:4]

    def named(name: str) -> float:
        return numbers(rf"^\s*{name} *=(.*)", what=name)[0]

    for line in lines:
        if "= JPBC" in line.text and line.values != [0]:
            raise line.error("periodic targets are not supported. Give a run on a single grain.")
        if "= JTRQ" in line.text and line.values == [0]:
            raise RadtorqueError(f"{path} has no torques. {_RERUN}")
    if named("NAMBIENT") != 1:
        raise RadtorqueError(
            f"{path} is for a grain in a medium, which is not supported. Set NAMBIENT to 1."
        )
    if any("JO=1:" in line.text for line in lines) and not any(
        "JO=2:" in line.text for line in lines
    ):
        raise RadtorqueError(
            f"{path} has one polarisation, and unpolarised light needs two. {_RERUN}"
        )
    if below("Mueller") and not below("Qtrq"):
        raise RadtorqueError(f"{path} has no torques. {_RERUN}")
    for polarisation in (1, 2):
        *_, taken, limit = numbers(
            rf"JO={polarisation}:(.*)", 5, below("mxiter"), "count of iterations"
        )
        if taken >= limit:
            raise RadtorqueError(
                f"The solve in {path} did not converge in {limit:g} iterations. Raise that limit."
            )

    e1, e2, e3 = numbers(r"mean:(.*[Ee][-+]\d\d|.*\*)\s*$", 9, below("Qtrq"), "torques")[6:]
    turned = complex(e2, e3) * np.exp(-1j * np.radians(named("PHI")))  # eq. 91
    return Orientation(
        wavelength_um=named("WAVE"),
        radius_um=named("AEFF"),
        theta=named("THETA"),
        beta=named("BETA"),
        phi=named("PHI"),
        dipoles=int(numbers(r"(.*)= NAT0", what="NAT0")[0]),
        axes=np.array(
            [numbers(rf"\((.*)\) *= target axis A{n} in Target", 3, what=f"A{n}") for n in (1, 2)]
        ),
        values=np.array(
            [e1, turned.real, turned.imag, *numbers("mean:(.*)", 2, below("Qext"), "Qext")]
        ),
    )


def read_run(folder: Path) -> list[Orientation]:
    """Every orientation of a run; one that lacks any is refused."""
    if not folder.is_dir():
        raise RadtorqueError(f"{folder} is not a folder. Give the one in which DDSCAT ran.")
    matches = filter(
        None, (_NAME.fullmatch(path.name) for path in sorted(folder.iterdir(), reverse=True))
    )
    files = {tuple(map(int, found.groups()[:3])): folder / found[0] for found in matches}
    if not files:
        raise RadtorqueError(f"{folder} has no w*r*k*.sca files, which hold the torques. {_RERUN}")
    run = [read_orientation(files[key]) for key in sorted(files)]
    seen = np.max(list(files), axis=0) + 1
    seen[2] = max(
        seen[2], math.prod(len({getattr(o, a) for o in run}) for a in ("theta", "beta", "phi"))
    )
    counts = np.maximum(seen, _planned_counts(folder / "ddscat.par"))
    if missing := [key for key in np.ndindex(*counts) if key not in files]:
        names = ", ".join("w{:03}r{:03}k{:03}.sca".format(*key) for key in missing[:6])
        raise RadtorqueError(
            f"{folder} lacks {len(missing)} of its {counts.prod()} orientations: {names}"
            f"{', …' if len(missing) > 6 else ''}. Let DDSCAT finish the run."
        )
    return run


def _planned_counts(path: Path) -> tuple[int, int, int]:
    """The wavelengths, radii and orientations that ddscat.par asks for, as far as it tells."""
    lines = (
        [line for line in read_lines(path) if line.values or "(" in line.text[:4]]
        if path.exists()
        else []
    )
    ranges = [
        line
        for line in lines
        if re.search(r"'(LIN|INV|LOG|TAB)", line.text) and len(line.values) == 3
    ]
    after = list(itertools.dropwhile(lambda line: line.values, lines))[1:]
    angles = [line.values[2] for line in after if len(line.values) == 3][:3]
    counts = [1 if "'TAB" in line.text else int(line.values[2]) for line in ranges] + [1, 1]
    return counts[0], counts[1], int(math.prod(angles))


def to_dataset(run: list[Orientation]) -> xr.Dataset:
    """Orientations as read, to be merged with others."""
    dims = {"axes": ("orientation", "vector", "xyz"), "values": ("orientation", "quantity")}
    columns = {
        name: (dims.get(name, "orientation"), [vars(one)[name] for one in run])
        for name in vars(run[0])
    }
    return stamped(xr.Dataset(columns), "orientations")


def from_dataset(dataset: xr.Dataset) -> list[Orientation]:
    """The reverse of `to_dataset`."""
    return [
        Orientation(*row)
        for row in zip(*(dataset[f.name].values for f in fields(Orientation)), strict=True)
    ]
