"""The `radtorque` command. Each subcommand imports only what it runs."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from radtorque import __version__
from radtorque.dynamics.settings import METHODS, Stepping
from radtorque.errors import RadtorqueError, log
from radtorque.files import atomic
from radtorque.rotation.conditions import Environment
from radtorque.scattering.settings import Solver

_PATH = click.Path(path_type=Path)
_SHAPES = "shape1, shape2, ellipsoid-SEED, aggregate-SEED, or a DDSCAT, ADDA, OBJ or STL file."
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

_output = click.option(
    "-o", "--output", required=True, type=_PATH, help="The netCDF file to write."
)


def _environment_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, meaning in reversed(_ENVIRONMENT.items()):
        flag = "--" + name.replace("_", "-")
        command = click.option(flag, default=getattr(Environment, name), help=meaning)(command)
    return command


class _ManyWavelengths(click.Command):
    """Reads `--wavelength 1 2 3` as the option given three times."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled: list[str] = []
        for word in args:
            if spelled[-2:-1] == ["--wavelength"] and not word.startswith("-"):
                spelled.append("--wavelength")
            spelled.append(word)
        return super().parse_args(ctx, spelled)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__)
def radtorque() -> None:
    """Radiative torques on interstellar grains, and the alignment that follows.

    \b
    radtorque torques --shape shape1 --material silicate --radius 0.2 --wavelength 1.2 -o q.nc
    radtorque map q.nc --psi 70 -o map.nc --figure map.png
    """


@radtorque.command(cls=_ManyWavelengths)
@click.option("--shape", required=True, help=_SHAPES)
@click.option(
    "--material",
    required=True,
    multiple=True,
    help="silicate, a table, or an index such as 1.7+0.03j. Repeat it for several materials.",
)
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
@click.option("--spectrum", help="isrf, or a table of wavelength and u_lambda, to average over.")
@click.option(
    "--resolution", type=int, help="Dipoles along a block's edge. Default: as the accuracy needs."
)
@click.option(
    "--accuracy",
    type=float,
    help="Error allowed in the lattice and the spectral average, over the largest torque.  "
    f"[default: {Solver.accuracy}]",
)
@click.option(
    "--tolerance", default=Solver.tolerance, help="The same, for the solve on one lattice."
)
@click.option(
    "--max-iterations",
    default=Solver.max_iterations,
    type=click.IntRange(1),
    help="Limit for each solve.",
)
@click.option("--threads", type=click.IntRange(1), help="Default: every core that is available.")
@_output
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
    _check_outputs([output], [shape, *material, options["spectrum"]])
    from radtorque import api
    from radtorque.scattering.checkpoints import Checkpoints

    folder = output.with_name(output.name + ".checkpoint")
    result = api.compute_torques(
        shape,
        material,
        radius,
        wavelength_um=wavelength or None,
        progress=sys.stderr.isatty(),
        checkpoint_folder=folder,
        **options,
    )
    api.save(result, output)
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


@radtorque.command("map")
@click.argument("torques_file", metavar="TORQUES.nc", type=_PATH)
@click.option(
    "--psi",
    required=True,
    type=float,
    help="Angle between the light and the magnetic field, in degrees.",
)
@_output
@click.option("--figure", type=_PATH, help="Also draw the map, as .png, .pdf or .svg.")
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
@_environment_options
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
    _check_outputs([output, figure], [torques_file])
    from radtorque import api
    from radtorque.dynamics.maps import points_of
    from radtorque.files import netcdf

    if figure:
        from radtorque.figures.style import check_format

        check_format(figure)
    chart = api.compute_map(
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
    api.save(chart, output)
    if figure:
        api.draw_map(chart, figure)
    click.echo(
        f"The map is {chart.attrs['map_class']}.\n{'point':<10}{'J':>10}{'cos ξ':>9}  flip state"
    )
    for j, cos_xi, flip, kind in points_of(chart):
        click.echo(f"{kind:<10}{j:>10.4g}{cos_xi:>9.3f}  {('rapid flipping', '+', '-')[flip]}")


@radtorque.command("shape")
@click.argument("shape", required=False)
@click.option("--shape", "named", help=f"The same as SHAPE: {_SHAPES}")
@click.option(
    "-o",
    "--figure",
    "--output",
    "figure",
    type=_PATH,
    help="Draw the grain, as .png, .pdf or .svg.",
)
@click.option(
    "--resolution",
    type=click.IntRange(1, 40),
    help="Dipoles along a block's edge, for the drawing.",
)
def shape_command(
    shape: str | None, named: str | None, figure: Path | None, resolution: int | None
) -> None:
    """Print a shape's α and principal axes, and draw it."""
    if not (spec := shape or named):
        raise RadtorqueError(f"Name a shape: {_SHAPES}")
    _check_outputs([figure], [spec])
    from radtorque.grain.grain import load_shape
    from radtorque.grain.shapes import Blocks

    body = load_shape(spec)
    made_of = f"{body.blocks} cubes" if isinstance(body, Blocks) else "a smooth body"
    click.echo(f"{body.name}: {made_of}, {body.material_count} material(s)")
    click.echo("alpha = " + " ".join(f"{value:.4f}" for value in body.inertia.alpha))
    for number, axis in enumerate(body.inertia.axes, 1):
        click.echo(f"a{number} = " + " ".join(f"{round(value, 5) + 0:8.5f}" for value in axis))
    if figure:
        from radtorque.figures import shape as drawing
        from radtorque.figures import style

        lattice = body.lattice(resolution or (1 if isinstance(body, Blocks) else 12))
        with style.styled():
            style.save(drawing.draw(body.name, lattice, body.inertia), figure)


@radtorque.command("import-ddscat")
@click.argument("folder", type=_PATH)
@_output
@click.option(
    "--shape", help="The target's shape file, if the folder has no target.out or shape.dat."
)
def import_ddscat(folder: Path, output: Path, shape: str | None) -> None:
    """Make a torque file from a DDSCAT run, made with DOTORQ, IORTH = 2 and IWRKSC = 1."""
    _check_outputs([output], [shape])
    from radtorque.ddscat.importing import import_run
    from radtorque.files import netcdf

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


def _check_outputs(outputs: list[Path | None], inputs: list[Any]) -> None:
    taken = [Path(name).resolve() for name in inputs if name and os.path.exists(name)]
    for output in filter(None, outputs):
        atomic.check_writable(output)
        if output.resolve() in taken:
            raise RadtorqueError(
                f"{output} is named twice, and would be overwritten. Choose another name."
            )
        taken.append(output.resolve())


def main() -> None:
    """Run a command, and turn a user's mistake into one message."""
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # --threads alone sets the threads
        os.environ[variable] = "1"
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    # The libraries make many objects that live to the end. Scanning them costs a third of a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        radtorque()
    except RadtorqueError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: the machine ran out of memory. Lower the resolution or the threads.")
