"""What several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from radtorque.errors import RadtorqueError
from radtorque.results import atomic
from radtorque.settings.conditions import Environment
from radtorque.settings.solving import SURFACES, Solver

PATH = click.Path(path_type=Path)
_ENVIRONMENT = {
    "gas_density_cm3": "Hydrogen nuclei per cm³.",
    "gas_temperature_k": "Temperature of the gas.",
    "dust_temperature_k": "Temperature of the grain.",
    "magnetic_field_ug": "Magnetic field, in µG.",
    "light_intensity": "Energy density of the light, over the local starlight's.",
    "anisotropy": "Share of the light that comes from one direction.",
    "grain_density_g_cm3": "Density of the grain.",
    "superparamagnetic_factor": "Factor on the magnetic susceptibility.",
}

output_option = click.option(
    "-o", "--output", required=True, type=PATH, help="The netCDF file to write."
)


_ACCURACY = [
    click.option(
        "--resolution",
        type=int,
        help="Dipoles along a block's edge. Default: as the accuracy needs.",
    ),
    click.option(
        "--accuracy",
        type=float,
        help="Error allowed in the lattice and the spectral average, over the largest torque.  "
        f"[default: {Solver.accuracy}]",
    ),
    click.option(
        "--tolerance", default=Solver.tolerance, help="The same, for the solve on one lattice."
    ),
    click.option(
        "--surface",
        default=Solver.surface,
        type=click.Choice(SURFACES),
        help="Fill the cells that a smooth surface cuts in part, or as DDSCAT does.",
    ),
    click.option(
        "--max-iterations",
        default=Solver.max_iterations,
        type=click.IntRange(1),
        help="Limit for each solve.",
    ),
    click.option(
        "--threads", type=click.IntRange(1), help="Default: every core that is available."
    ),
]


def accuracy_options(command: Callable[..., None]) -> Callable[..., None]:
    """The solver's settings, named as the arguments of `api.solving.Request`."""
    for option in reversed(_ACCURACY):
        command = option(command)
    return command


def environment_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, meaning in reversed(_ENVIRONMENT.items()):
        flag = "--" + name.replace("_", "-")
        command = click.option(flag, default=getattr(Environment, name), help=meaning)(command)
    return command


def check_outputs(outputs: list[Path | None], inputs: list[Any]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    taken = [Path(name).resolve() for name in inputs if name and os.path.exists(name)]
    for output in filter(None, outputs):
        atomic.check_writable(output)
        if output.resolve() in taken:
            raise RadtorqueError(
                f"{output} is named twice, and would be overwritten. Choose another name."
            )
        taken.append(output.resolve())
