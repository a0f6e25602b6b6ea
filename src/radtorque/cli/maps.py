"""The command that makes a trajectory map."""

import sys
from pathlib import Path

import click

from radtorque.cli.options import PATH, check_outputs, environment_options, output_option
from radtorque.dynamics.starts import METHODS, SUPRATHERMAL_J, Stepping
from radtorque.settings.conditions import Environment


def _numbers(
    _context: click.Context, _option: click.Parameter, texts: list[str]
) -> list[list[float]]:
    try:
        return [[float(part) for part in text.split(",")] for text in texts]
    except ValueError:
        raise click.BadParameter("Give numbers with commas between, such as 1.8,0.9.") from None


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
    "--start",
    "starts",
    multiple=True,
    metavar="J,COS_XI[,FLIP]",
    callback=_numbers,
    help="Start a trajectory here, in the flip state 1 or -1, or else in both. May be repeated. "
    "Default: 21 values of cos ξ, at J = 1 and at a J above every attractor.",
)
@click.option(
    "--duration-drag-times",
    default=Stepping.duration_drag_times,
    help="Length of each trajectory. Shorten it in very strong light.",
)
@click.option(
    "--suprathermal-j",
    default=SUPRATHERMAL_J,
    help="The figure colours an attractor above this J as a high one.",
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
    starts: list[list[float]],
    duration_drag_times: float,
    suprathermal_j: float,
    seed: int,
    **environment: float,
) -> None:
    """Find where starlight drives a grain's spin. J is in units of I1 ω_T."""
    check_outputs([output, figure], [torques_file])
    from radtorque.api.maps import compute_map, draw_map
    from radtorque.api.results import save
    from radtorque.dynamics.maps import points_of
    from radtorque.results import netcdf

    if figure:
        from radtorque.figures.style import check_format

        check_format(figure)
    spin_map = compute_map(
        netcdf.load(torques_file, "torques"),
        psi,
        method=method,
        environment=Environment(**environment),
        wavelength_um=wavelength,
        radius_um=radius,
        starts=starts or None,
        duration_drag_times=duration_drag_times,
        suprathermal_j=suprathermal_j,
        seed=seed,
        progress=sys.stderr.isatty(),
    )
    spin_map.attrs["input_sha256"] = netcdf.provenance({}, [torques_file])["input_sha256"]
    save(spin_map, output)
    if figure:
        draw_map(spin_map, figure)
    click.echo(
        f"The map is {spin_map.attrs['map_class']}.\n{'point':<10}{'J':>10}{'cos ξ':>9}  flip state"
    )
    for j, cos_xi, flip, kind in points_of(spin_map):
        click.echo(f"{kind:<10}{j:>10.4g}{cos_xi:>9.3f}  {('rapid flipping', '+', '-')[flip]}")
    if starts:
        click.echo(f"\n{'from J':>10}{'cos ξ':>9}{'flip':>6}{'to J':>10}{'cos ξ':>9}")
        end = spin_map.isel(sample=-1)
        names = "initial_J", "initial_cos_xi", "initial_flip", "J", "cos_xi"
        for row in zip(*(end[name].values for name in names), strict=True):
            click.echo("{:>10.4g}{:>9.3f}{:>+6d}{:>10.4g}{:>9.3f}".format(*row))


COMMANDS = [map_command]
