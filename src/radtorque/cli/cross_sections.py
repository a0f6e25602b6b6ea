"""The command that makes polarised cross sections."""

import sys
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from radtorque.cli.inputs import SHAPES, ManyWavelengths
from radtorque.cli.options import PATH, accuracy_options, check_outputs, output_option
from radtorque.errors import RadtorqueError


@click.command("cross-sections", cls=ManyWavelengths)
@click.argument("tmatrix_file", metavar="[TMATRIX]", type=PATH, required=False)
@click.option("--shape", help=SHAPES)
@click.option(
    "--material",
    multiple=True,
    help="silicate, astrodust, a table, or an index such as 1.7+0.03j. Repeat it for several.",
)
@click.option("--radius", type=float, help="Radius of the sphere of equal volume, in µm.")
@click.option(
    "--wavelength",
    multiple=True,
    type=float,
    metavar="FLOAT...",
    help="One or more wavelengths, in µm.",
)
@click.option(
    "--alignment", required=True, help="perfect, random, or a file from `radtorque alignment`."
)
@click.option(
    "--psi", type=float, help="Which of that file's angles. Default: its mean over directions."
)
@click.option("--time-yr", type=float, help="Which of its times. Default: the steady state.")
@accuracy_options
@output_option
@click.option("--figure", type=PATH, help="Also draw them, as .png, .pdf or .svg.")
def cross_sections(
    tmatrix_file: Path | None,
    shape: str | None,
    material: tuple[str, ...],
    radius: float | None,
    wavelength: tuple[float, ...],
    alignment: str,
    psi: float | None,
    time_yr: float | None,
    output: Path,
    figure: Path | None,
    **options: Any,
) -> None:
    """Compute a grain's polarised extinction, absorption and emission.

    Give the shape, material, radius and wavelengths; or a stored TMATRIX file; or a .tmat.h5 file
    with its shape and radius. The accuracy is that of each efficiency, over its largest value.
    """
    check_outputs([output, figure], [tmatrix_file, shape, *material, alignment])
    from radtorque.api import cross_sections as api
    from radtorque.api.results import save
    from radtorque.scattering.dipoles.checkpoints import Checkpoints

    if figure:
        from radtorque.figures.style import check_format

        check_format(figure)
    folder = output.with_name(output.name + ".checkpoint")
    if tmatrix_file:
        _refuse_unused(["material", "wavelength", *options.keys() - {"threads"}], tmatrix_file)
        result = api.cross_sections_from_tmatrix(
            tmatrix_file, alignment, shape=shape, radius_um=radius, psi_deg=psi, time_yr=time_yr
        )
    elif shape is None or radius is None or not (material and wavelength):
        raise RadtorqueError(
            "Give --shape, --material, --radius and --wavelength, or a T-matrix file."
        )
    else:
        options |= {"progress": sys.stderr.isatty(), "checkpoint_folder": folder}
        result = api.compute_cross_sections(
            shape, material, radius, wavelength, alignment, psi_deg=psi, time_yr=time_yr, **options
        )
    save(result, output)
    Checkpoints(folder).clear()
    if figure:
        api.draw_cross_sections(result, figure)
    click.echo(f"Wrote {output}. With B across the line of sight:")
    names = ("Q_ext", "Q_pol", "Q_circ", "Q_abs", "Q_abs_pol")
    click.echo(f"{'λ (µm)':>8}" + "".join(f"{name:>12}" for name in names))
    across = result.sel(theta=90)
    for i, value in enumerate(across["wavelength"].values):
        click.echo(f"{value:>8g}" + "".join(f"{across[name].values[i]:>12.4g}" for name in names))


def _refuse_unused(names: list[str], tmatrix_file: Path) -> None:
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            raise RadtorqueError(
                f"{tmatrix_file} is solved already, so --{name.replace('_', '-')} has no use. "
                "Leave it out."
            )


COMMANDS = [cross_sections]
