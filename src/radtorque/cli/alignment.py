"""The commands that find how well grains align."""

from __future__ import annotations

import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from radtorque.cli.options import PATH, check_outputs, environment_options, output_option
from radtorque.settings.conditions import Environment
from radtorque.settings.dynamics import MEASURES, NOISY_PHYSICS, AlignmentSettings, Ensemble

if TYPE_CHECKING:
    import xarray as xr

_HEADINGS = "".join(f"{name:>18}" for name in ("R", "J with B", "a1 with J", "share at high J"))
_MOST_LINES = 8  # of an ensemble's times


class ListsOfNumbers(click.Command):
    """Reads `--psi 0 30 60` as the option given three times, for each option that may repeat."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        lists = [flag for option in self.params if option.multiple for flag in option.opts]
        spelled: list[str] = []
        for word in args:
            if len(spelled) > 1 and spelled[-2] in lists and _is_number(word):
                spelled.append(spelled[-2])
            spelled.extend(word.split("=", 1) if word.partition("=")[0] in lists else [word])
        return super().parse_args(ctx, spelled)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


_torques_argument = click.argument("torques_file", metavar="TORQUES.nc", type=PATH)
_figure_option = click.option("--figure", type=PATH, help="Also draw it, as .png, .pdf or .svg.")
_wavelength_option = click.option(
    "--wavelength", type=float, help="Which wavelength, if the file has several."
)
_radius_option = click.option("--radius", type=float, help="Which radius, if the file has several.")


@click.command("alignment", cls=ListsOfNumbers)
@_torques_argument
@click.option(
    "--psi",
    multiple=True,
    type=float,
    metavar="DEG...",
    help="Angles between the light and the magnetic field. Default: all, and their mean.",
)
@click.option(
    "--time-yr",
    multiple=True,
    type=float,
    metavar="T...",
    help="Times since thermal rotation, beside the steady state. Default: 1e5 1e6 1e7 1e8.",
)
@output_option
@_figure_option
@click.option(
    "--accuracy",
    default=AlignmentSettings.accuracy,
    help="Error allowed in each alignment; without --psi, in its mean.",
)
@click.option(
    "--tensile-strength-erg-cm3",
    default=AlignmentSettings.tensile_strength_erg_cm3,
    help="Sets the spin that breaks the grain.",
)
@_wavelength_option
@_radius_option
@environment_options
def alignment_command(
    torques_file: Path,
    psi: tuple[float, ...],
    time_yr: tuple[float, ...],
    output: Path,
    figure: Path | None,
    accuracy: float,
    tensile_strength_erg_cm3: float,
    wavelength: float | None,
    radius: float | None,
    **environment: float,
) -> None:
    """Solve for how well grains align, with infrared drag and all four random torques.

    R is the Rayleigh reduction factor: 1 for perfect alignment, and 0 for none.
    """
    _check_outputs(output, figure, torques_file)
    from radtorque.api.alignment import compute_alignment, draw_alignment
    from radtorque.results import netcdf

    result = compute_alignment(
        netcdf.load(torques_file, "torques"),
        psi or None,
        time_yr or None,
        environment=Environment(**environment),
        accuracy=accuracy,
        tensile_strength_erg_cm3=tensile_strength_erg_cm3,
        wavelength_um=wavelength,
        radius_um=radius,
        progress=sys.stderr.isatty(),
    )
    _save(result, output, torques_file)
    if figure:
        draw_alignment(result, figure)
    for angle in result["psi"].values if psi else ():
        _show(f"ψ = {angle:g}°", result.sel(psi=angle), "")
    if not psi:
        _show(f"The mean over the light's direction, from {result.sizes['psi']} ψ", result, "mean_")
    if spin := result["attractor_spin"].values.max():
        click.echo(
            f"The fastest attractor spins at {spin:.2g} rad/s. "
            f"The grain breaks at {result['disruption_spin'].item():.2g} rad/s."
        )


@click.command("ensemble", cls=ListsOfNumbers)
@_torques_argument
@click.option(
    "--psi",
    required=True,
    type=float,
    help="Angle between the light and the magnetic field, in degrees.",
)
@click.option(
    "--time-yr",
    multiple=True,
    type=float,
    metavar="T...",
    help="Times to keep. Default: about 200.",
)
@click.option(
    "--duration-drag-times",
    type=float,
    help=f"Length of the run, without --time-yr.  [default: {Ensemble.duration_drag_times:g}]",
)
@output_option
@_figure_option
@click.option("--grains", default=Ensemble.grains, type=click.IntRange(2), help="How many.")
@click.option(
    "--step-fraction",
    default=Ensemble.step_fraction,
    help="The step, over the shortest time in which J changes. Lower it to check a result.",
)
@click.option("--noise/--no-noise", default=True, help="Whether the random torques act.")
@click.option("--seed", default=0, type=click.IntRange(0), help="Seed of the random numbers.")
@_wavelength_option
@_radius_option
@environment_options
def ensemble_command(
    torques_file: Path,
    psi: float,
    time_yr: tuple[float, ...],
    duration_drag_times: float | None,
    output: Path,
    figure: Path | None,
    grains: int,
    step_fraction: float,
    noise: bool,
    seed: int,
    wavelength: float | None,
    radius: float | None,
    **environment: float,
) -> None:
    """Follow random grains: a check of `alignment`, which also serves where that cannot."""
    _check_outputs(output, figure, torques_file)
    from radtorque.api.alignment import compute_ensemble, draw_alignment
    from radtorque.results import netcdf

    noises = ("gas_noise", "h2_noise", "infrared_noise", "paramagnetic_noise")
    result = compute_ensemble(
        netcdf.load(torques_file, "torques"),
        psi,
        time_yr or None,
        grains=grains,
        environment=Environment(**environment),
        physics=replace(NOISY_PHYSICS, **dict.fromkeys(noises, noise)),  # type: ignore[arg-type]
        duration_drag_times=duration_drag_times,
        step_fraction=step_fraction,
        seed=seed,
        wavelength_um=wavelength,
        radius_um=radius,
        progress=sys.stderr.isatty(),
    )
    _save(result, output, torques_file)
    if figure:
        draw_alignment(result, figure)
    click.echo(f"{'time (yr)':<10}{_HEADINGS}")
    stride = 1 if time_yr else math.ceil(result.sizes["time"] / _MOST_LINES)
    for time in result["time"].values[::-stride][::-1]:
        click.echo(_line(f"{time:.3g}", result.sel(time=time), ""))


def _check_outputs(output: Path, figure: Path | None, torques_file: Path) -> None:
    check_outputs([output, figure], [torques_file])
    if figure:
        from radtorque.figures.style import check_format

        check_format(figure)


def _save(result: xr.Dataset, output: Path, torques_file: Path) -> None:
    from radtorque.results import netcdf

    result.attrs["input_sha256"] = netcdf.provenance({}, [torques_file])["input_sha256"]
    netcdf.save(result, output)


def _show(title: str, result: xr.Dataset, prefix: str) -> None:
    """The measures at each time and in the steady state, and how long that takes."""
    click.echo(f"{title}\n{'time (yr)':<10}{_HEADINGS}")
    for time in result["time"].values:
        click.echo(_line(f"{time:.3g}", result.sel(time=time), prefix))
    click.echo(_line("steady", result, f"{prefix}steady_"))
    to_align, to_settle = (
        result[f"{prefix}{name}_time_yr"].item() for name in ("alignment", "steady")
    )
    longest = result["history_time"].values[-1]
    aligning = "" if math.isnan(to_align) else f"J aligns in {_years(to_align, longest)}. "
    click.echo(f"{aligning}The steady state takes {_years(to_settle, longest)}.\n")


def _line(label: str, moment: xr.Dataset, prefix: str) -> str:
    pairs = [(moment[prefix + name], moment[f"{prefix}{name}_error"]) for name in MEASURES]
    return f"{label:<10}" + "".join(f"{value:>9.4f} ± {error:.4f}" for value, error in pairs)


def _years(time: float, longest: float) -> str:
    return f"{time:.2g} yr" if math.isfinite(time) else f"more than {longest:.0e} yr"


COMMANDS = [alignment_command, ensemble_command]
