"""The options that name a shape, a material or a spectrum, and the commands that show one."""

from pathlib import Path

import click

from radtorque.cli.options import PATH, check_outputs
from radtorque.errors import RadtorqueError

SHAPES = (
    "shape1, shape2, spheroid-R (R > 1 is oblate), ellipsoid-SEED, aggregate-SEED, or a file of "
    "dipoles, of spheres or of a mesh."
)

shape_options = click.option("--shape", required=True, help=SHAPES)
material_options = click.option(
    "--material",
    required=True,
    multiple=True,
    help="silicate, astrodust, a table, or an index such as 1.7+0.03j. Repeat it for several.",
)
spectrum_options = click.option(
    "--spectrum", help="isrf, or a table of wavelength and u_lambda, to average over."
)


@click.command("shape")
@click.argument("shape", required=False)
@click.option("--shape", "named", help=f"The same as SHAPE: {SHAPES}")
@click.option(
    "-o",
    "--figure",
    "--output",
    "figure",
    type=PATH,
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
        raise RadtorqueError(f"Name a shape: {SHAPES}")
    check_outputs([figure], [spec])
    from radtorque.grain.shapes import Blocks
    from radtorque.inputs.shapes import load_shape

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


COMMANDS = [shape_command]
