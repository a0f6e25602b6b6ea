"""The command that makes a trajectory map."""

import sys
from pathlib import Path

import click

from radtorque.cli.options import PATH, check_outputs, environment_options, output_option
from radtorque.dynamics.settings import METHODS, Stepping
from radtorque.rotation.conditions import Environment


@click.command("map")
@click.argument("torques_file", metavar="TORQUES.nc", type=PATH)
@click.option(
    "--psi",
    required=True,
    type=float,
    help="Angle between the light and the magnetic field, in degrees.",
)
@output_option
@click.option("--figure", type=PATH, help="Also draw the map, as .png, .pdf or .svg.")
@click.option(
    "--method",
    default="flips",
    type=click.Choice(list(METHODS)),
    help="; ".join(f"{name}: {meaning}" for name, meaning in METHODS.items()) + ".",
)
@click.option("--wavelength", type=float, help="Which wavelength, if the file has several.")
@click.option("--radius", type=float, help="Which radius, if the file has several.")
@click.option(
    "--duration-drag-times",
    default=Stepping.duration_drag_times,
    help="Length of each trajectory. Shorten it in very strong light.",
)
@click.option("--seed", default=0, type=click.IntRange(0), help="Seed of the random flips.")
@environment_options
def map_command(
    torques_file: Path,
    psi: float,
    output: Path,
    figure: Path | None,
    method: str,
    wavelength: float | None,
    radius: float | None,
    duration_drag_times: float,
    seed: int,
    **environment: float,
) -> None:
    """Find where starlight drives a grain's spin. J is in units of I1 ω_T."""
    check_outputs([output, figure], [torques_file])
    from radtorque.api.maps import compute_map, draw_map
    from radtorque.api.results import save
    from radtorque.dynamics.maps import points_of
    from radtorque.files import netcdf

    if figure:
        from radtorque.figures.style import check_format

        check_format(figure)
    chart = compute_map(
        netcdf.load(torques_file, "torques"),
        psi,
        method=method,
        environment=Environment(**environment),
        wavelength_um=wavelength,
        radius_um=radius,
        duration_drag_times=duration_drag_times,
        seed=seed,
        progress=sys.stderr.isatty(),
    )
    chart.attrs["input_sha256"] = netcdf.provenance({}, [torques_file])["input_sha256"]
    save(chart, output)
    if figure:
        draw_map(chart, figure)
    click.echo(
        f"The map is {chart.attrs['map_class']}.\n{'point':<10}{'J':>10}{'cos ξ':>9}  flip state"
    )
    for j, cos_xi, flip, kind in points_of(chart):
        click.echo(f"{kind:<10}{j:>10.4g}{cos_xi:>9.3f}  {('rapid flipping', '+', '-')[flip]}")


COMMANDS = [map_command]
