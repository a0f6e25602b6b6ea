"""The command that writes a dust catalogue for POLARIS."""

import sys
from pathlib import Path
from typing import Any

import click

from radtorque.cli.inputs import (
    ManyWavelengths,
    alignment_options,
    material_options,
    shape_options,
    sizes_options,
)
from radtorque.cli.options import PATH, check_outputs
from radtorque.errors import RadtorqueError
from radtorque.polarisation.settings import SizeSampling
from radtorque.settings.conditions import Environment

_POWER_LAW = ("exponent", "smallest_um", "largest_um", "volume_cm3_per_H")


@click.command("export-polaris", cls=ManyWavelengths)
@shape_options
@material_options
@sizes_options
@click.option(
    "--power-law",
    nargs=4,
    type=float,
    metavar="EXPONENT SMALLEST LARGEST VOLUME",
    help="Sizes with dn/da ∝ a^EXPONENT between two radii in µm, and this many cm³ for each H.",
)
@click.option(
    "--wavelength",
    required=True,
    multiple=True,
    type=float,
    metavar="FLOAT...",
    help="The wavelengths to solve, in µm. The catalogue is interpolated between them.",
)
@alignment_options
@click.option(
    "--grain-density-g-cm3", default=Environment.grain_density_g_cm3, help="Density of the grain."
)
@click.option("--accuracy", default=SizeSampling.accuracy, help="Error allowed in the lattices.")
@click.option(
    "--radii-per-octave", default=SizeSampling.radii_per_octave, help="Sizes in a factor of 2."
)
@click.option(
    "--largest-size-parameter",
    default=SizeSampling.largest_size_parameter,
    help="The largest 2πa/λ to solve.",
)
@click.option("--threads", type=click.IntRange(1), help="Default: every core that is available.")
@click.option("-o", "--output", required=True, type=PATH, help="The .dat file to write.")
def export_polaris_command(
    shape: str,
    material: tuple[str, ...],
    sizes: str | None,
    power_law: tuple[float, ...] | None,
    wavelength: tuple[float, ...],
    alignment: tuple[str, ...],
    output: Path,
    **options: Any,
) -> None:
    """Write a grain's cross sections as a POLARIS dust catalogue, with its settings beside it."""
    if bool(sizes) == bool(power_law):
        raise RadtorqueError("Give either --sizes or --power-law.")
    from radtorque.api.polarisation import export_polaris
    from radtorque.io.polaris import settings_path
    from radtorque.scattering.dipoles.checkpoints import Checkpoints

    check_outputs([output, settings_path(output)], [shape, *material, sizes, *alignment])
    folder = output.with_name(output.name + ".checkpoint")
    export_polaris(
        output,
        shape,
        material,
        sizes or dict(zip(_POWER_LAW, power_law or (), strict=True)),
        wavelength,
        alignment[0] if len(alignment) == 1 else alignment,
        progress=sys.stderr.isatty(),
        checkpoint_folder=folder,
        **options,
    )
    Checkpoints(folder).clear()
    click.echo(f"Wrote {output}, and POLARIS's settings for it in {settings_path(output)}.")


COMMANDS = [export_polaris_command]
