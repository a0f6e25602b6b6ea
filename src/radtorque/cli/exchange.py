"""The command that makes a torque file from another code's T-matrix."""

from pathlib import Path

import click

from radtorque.cli.inputs import shape_options, spectrum_options
from radtorque.cli.options import PATH, check_outputs, output_option


@click.command("import-tmatrix")
@click.argument("tmatrix_file", metavar="IN.tmat.h5", type=PATH)
@shape_options
@click.option(
    "--radius", required=True, type=float, help="Radius of the sphere of equal volume, in µm."
)
@spectrum_options
@click.option("--threads", type=click.IntRange(1), help="Default: every core that is available.")
@output_option
def import_tmatrix_command(
    tmatrix_file: Path,
    shape: str,
    radius: float,
    spectrum: str | None,
    threads: int | None,
    output: Path,
) -> None:
    """Make a torque file from a T-matrix in the tmat.h5 format.

    The matrix must be in vacuum. Unless the file says how its grain lies, it must be about the
    shape's centroid and in the shape's own axes.
    """
    check_outputs([output], [tmatrix_file, shape, spectrum])
    from radtorque.api.exchange import import_tmatrix
    from radtorque.api.results import save

    result = import_tmatrix(tmatrix_file, shape, radius, spectrum=spectrum, threads=threads)
    save(result, output)
    light = (
        f"averaged over {spectrum}" if spectrum else f"{result.sizes['wavelength']} wavelength(s)"
    )
    click.echo(
        f"Wrote {output}: {light}, largest torque efficiency "
        f"{abs(result['Q_gamma'].values).max():.4g}."
    )


COMMANDS = [import_tmatrix_command]
