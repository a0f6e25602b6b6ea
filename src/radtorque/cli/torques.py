"""The commands that make a torque file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from radtorque.cli import options
from radtorque.cli.inputs import material_options, shape_options, spectrum_options
from radtorque.cli.options import PATH, Command, Given, check_outputs
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    import xarray as xr

# With no accuracy and no resolution, a file of dipoles is used as it is.
solver_options = options.settings_options(
    "solver", Solver(), accuracy={"default": None, "show_default": str(Solver.accuracy)}
)


@click.command(cls=Command)
@shape_options()
@material_options()
@options.radius_option()
@options.wavelengths_option()
@spectrum_options
@solver_options
@options.threads_option
@options.store_option
@click.option(
    "--tmatrix",
    type=PATH,
    help="Also write the T-matrix: NAME.tmat.h5 for other codes, or NAME.nc for radtorque.",
)
@options.output_option
@options.figure_option
def torques(
    shape: str,
    material: tuple[str, ...],
    radius: float,
    wavelength: tuple[float, ...],
    spectrum: str | None,
    solver: Given,
    threads: int | None,
    store: Path | None,
    tmatrix: Path | None,
    output: Path,
    figure: Path | None,
) -> None:
    """Compute a grain's torque at every orientation.

    Repeat a stopped run, and it resumes from the store or from OUTPUT.checkpoint.
    """
    check_outputs([output, tmatrix], [shape, *material, spectrum], figure)
    from radtorque.api.grains import Grain, solved

    with options.solving_for(output, threads, store) as running:
        matrices = solved(
            Grain(shape, material, radius),
            with_partner=bool(tmatrix),
            wavelength_um=wavelength or None,
            spectrum=spectrum,
            **running,
            **solver,
        )
        if tmatrix:
            matrices.save(tmatrix)
        options.write(result := matrices.torques(), output, figure)
    click.echo(f"Wrote {output}: {_summary(result)}.")


def _summary(torques: xr.Dataset) -> str:
    summary = f"largest torque efficiency {abs(torques['Q_gamma'].values).max():.4g}"
    if "relative_error" in torques:
        summary += f", estimated error {torques['relative_error'].values.max():.2%} of it"
    return summary


@click.command("import-ddscat", cls=Command)
@click.argument("folder", type=PATH)
@options.output_option
@click.option(
    "--shape", help="The target's shape file, if the folder has no target.out or shape.dat."
)
def import_ddscat(folder: Path, output: Path, shape: str | None) -> None:
    """Make a torque file from a DDSCAT run, made with DOTORQ, IORTH = 2 and IWRKSC = 1."""
    check_outputs([output], [shape])
    from radtorque.api import shortcuts

    options.write(result := shortcuts.import_ddscat(folder, shape), output)
    sizes = (
        f"{result.sizes.get(name, 1)} {name}"
        for name in ("radius", "wavelength", "cos_theta", "beta")
    )
    click.echo(f"Wrote {output}: {', '.join(sizes)}.")


@click.command("import-tmatrix", cls=Command)
@click.argument("tmatrix_file", metavar="IN.tmat.h5", type=PATH)
@shape_options()
@options.radius_option()
@spectrum_options
@options.threads_option
@options.output_option
def import_tmatrix(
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
    from radtorque.api import shortcuts

    result = shortcuts.import_tmatrix(
        tmatrix_file, shape, radius, spectrum=spectrum, threads=threads
    )
    options.write(result, output)
    light = (
        f"averaged over {spectrum}" if spectrum else f"{result.sizes['wavelength']} wavelength(s)"
    )
    click.echo(f"Wrote {output}: {light}, {_summary(result)}.")


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def store(folder: Path) -> None:
    """Show what a store holds, shape by shape.

    You may delete all of it or any part, at any time. What is needed is then solved again.
    """
    from radtorque.scattering.store import Store

    holdings = Store(folder).holdings()
    for shape, entries, size, _ in holdings:
        click.echo(f"{shape}{entries:>7} solves{size / 1e6:>10.1f} MB")
    size, outdated = sum(one.size for one in holdings), sum(one.outdated for one in holdings)
    click.echo(f"{size / 1e6:.1f} MB in all. A shape's folder is named by its shape_sha256.")
    if outdated:
        click.echo(
            f"{outdated / 1e6:.1f} MB are from other versions, and this one cannot use them."
        )


COMMANDS = [store, torques, import_ddscat, import_tmatrix]
