"""The commands that make a torque file."""

import sys
from pathlib import Path
from typing import Any

import click

from radtorque.cli.inputs import ManyWavelengths, material_options, shape_options, spectrum_options
from radtorque.cli.options import PATH, accuracy_options, check_outputs, output_option
from radtorque.errors import RadtorqueError


@click.command(cls=ManyWavelengths)
@shape_options
@material_options
@click.option(
    "--radius", required=True, type=float, help="Radius of the sphere of equal volume, in µm."
)
@click.option(
    "--wavelength",
    multiple=True,
    type=float,
    metavar="FLOAT...",
    help="One or more wavelengths, in µm.",
)
@spectrum_options
@accuracy_options
@click.option(
    "--tmatrix",
    "tmatrix_file",
    type=PATH,
    help="Also write the T-matrix: NAME.tmat.h5 for other codes, or NAME.nc for radtorque.",
)
@output_option
def torques(
    shape: str,
    material: tuple[str, ...],
    radius: float,
    wavelength: tuple[float, ...],
    output: Path,
    **options: Any,
) -> None:
    """Compute a grain's torque at every orientation.

    A run that is stopped resumes from OUTPUT.checkpoint when you repeat the command.
    """
    if bool(wavelength) == bool(options["spectrum"]):
        raise RadtorqueError("Give either --wavelength or --spectrum.")
    check_outputs([output, options["tmatrix_file"]], [shape, *material, options["spectrum"]])
    from radtorque.api.results import save
    from radtorque.api.torques import compute_torques
    from radtorque.scattering.dipoles.checkpoints import Checkpoints

    folder = output.with_name(output.name + ".checkpoint")
    result = compute_torques(
        shape,
        material,
        radius,
        wavelength_um=wavelength or None,
        progress=sys.stderr.isatty(),
        checkpoint_folder=folder,
        **options,
    )
    save(result, output)
    Checkpoints(folder).clear()
    error = (
        f", estimated error {result['relative_error'].values.max():.2%} of it"
        if "relative_error" in result
        else ""
    )
    click.echo(
        f"Wrote {output}: largest torque efficiency "
        f"{abs(result['Q_gamma'].values).max():.4g}{error}."
    )


@click.command("import-ddscat")
@click.argument("folder", type=PATH)
@output_option
@click.option(
    "--shape", help="The target's shape file, if the folder has no target.out or shape.dat."
)
def import_ddscat(folder: Path, output: Path, shape: str | None) -> None:
    """Make a torque file from a DDSCAT run, made with DOTORQ, IORTH = 2 and IWRKSC = 1."""
    check_outputs([output], [shape])
    from radtorque.io.ddscat.importing import import_run
    from radtorque.results import netcdf

    result = import_run(folder, shape)
    netcdf.save(result, output)
    click.echo(
        f"Wrote {output}: "
        + ", ".join(
            f"{result.sizes.get(name, 1)} {name}"
            for name in ("radius", "wavelength", "cos_theta", "beta")
        )
        + "."
    )


COMMANDS = [torques, import_ddscat]
