"""From shapes and a size distribution to the polarisation spectrum, and to POLARIS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from radtorque.dynamics.alignment import belonging
from radtorque.errors import RadtorqueError, log
from radtorque.grain.distributions import Sizes
from radtorque.grain.particle import Particle
from radtorque.io import polaris
from radtorque.io.inputs.distributions import ShareSpec, SizesSpec, load_share, load_sizes
from radtorque.io.inputs.grains import MaterialSpec, load_grain
from radtorque.io.inputs.input_file import Spec, as_setting, files_among, may_be_file
from radtorque.numerics import machine
from radtorque.polarisation import spectrum, sums
from radtorque.polarisation.settings import SizeSampling
from radtorque.polarisation.size_alignment import Computed, Prescribed, SizeAlignment
from radtorque.polarisation.size_table import SizeTable
from radtorque.results import netcdf
from radtorque.scattering import size_plan
from radtorque.scattering.dipoles.checkpoints import Checkpoints
from radtorque.settings.conditions import Environment
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    from radtorque.scattering.dipoles.response import Resources

AlignmentSpec = ShareSpec | Sequence[xr.Dataset | str | Path]


def compute_polarisation(
    shapes: Spec | Sequence[Spec],
    material: MaterialSpec | Sequence[MaterialSpec],
    sizes: SizesSpec,
    wavelength_um: float | Sequence[float],
    alignment: AlignmentSpec,
    *,
    accuracy: float = SizeSampling.accuracy,
    radii_per_octave: int = SizeSampling.radii_per_octave,
    largest_size_parameter: float = SizeSampling.largest_size_parameter,
    threads: int | None = None,
    progress: bool = False,
    checkpoint_folder: str | Path | None = None,
) -> xr.Dataset:
    """Extinction and polarisation for each H nucleus, summed over sizes and averaged over shapes.

    Parameters
    ----------
    shapes : str, pathlib.Path or InputFile, or a list of them
        As for `compute_torques`. Each has an equal share of the grains of every size.
    material : str, complex, pathlib.Path or InputFile, or a list of them
        As for `compute_torques`.
    sizes : str, pathlib.Path, InputFile or dict
        "astrodust", a table of radius and dn/dlna or the like, or a power law for dn/da with the
        keys `exponent`, `smallest_um`, `largest_um` and `volume_cm3_per_H`.
    wavelength_um : float or sequence of float
        The wavelengths, in µm. Serkowski's fit needs three from 0.35 to 1.25, around a peak.
    alignment : str, pathlib.Path, InputFile, dict, callable or list
        A list of results of `compute_alignment`, or of their files, at some radii for each shape.
        Or the share of grains that is perfectly aligned: "perfect", "random", "astrodust" (the fit
        of Hensley & Draine 2023), a table of `radius_um` and `aligned_share`, a function of the
        radius in µm, or the keys of `largest_share / (1 + (half_radius_um / a)**exponent)`.
    accuracy : float, default 0.02
        The lattices' error in the sums.
    radii_per_octave : int, default 3
        Sizes solved in each factor of 2, where the grains are not small beside the wavelength.
    largest_size_parameter : float, default 10
        The largest 2πa/λ to solve. Larger grains get the efficiencies of the last one solved.
    threads, progress, checkpoint_folder
        As for `compute_torques`.

    Returns
    -------
    xarray.Dataset
        `tau(wavelength)`; `p`, `extinction`, `phase_lag` and `emission_polarisation` on
        `(wavelength, theta)`; and `p_max`, `lambda_max` and `K` at θ = 90°. Each has its `_error`.
        τ and p are in cm² for each H nucleus. `p_share_above`, `p_share_below` and
        `p_share_unsolved` say how much of p rests on sizes that were not computed, and
        `tau_share_unsolved` and `absorption_share_unsolved` do the same for τ and the absorption.
        The attribute `caveats` repeats the warnings, one to a line, and explains any NaN.

    Raises
    ------
    RadtorqueError
        If an input cannot be read, a shape has no alignment, or as `compute_torques` does.

    Examples
    --------
    >>> dust = compute_polarisation("spheroid-1.4", "astrodust", "astrodust", 850, "astrodust")
    >>> round(dust["p"].sel(theta=90).item() / dust["tau"].item(), 1)
    0.2
    """
    sampling = SizeSampling(accuracy, radii_per_octave, largest_size_parameter)
    distribution, wavelengths = load_sizes(sizes), _wavelengths(wavelength_um)
    listed = list(shapes) if isinstance(shapes, list | tuple) else [shapes]
    grains = [load_grain(shape, material, 1.0, wavelengths) for shape in listed]  # type: ignore[arg-type]
    if len({grain.shape.name for grain in grains}) < max(len(grains), 1):
        raise RadtorqueError("Give one shape or more, each with a name of its own.")
    each = []
    for grain, own in zip(grains, _alignments(alignment, grains), strict=True):
        resources = _resources(threads, progress, checkpoint_folder)
        table = _table(grain, distribution, wavelengths, sampling, resources)
        each.append(sums.over_sizes(table, distribution, {"given": own}))
    result = spectrum.over_shapes(each).isel(environment=0, time=0, drop=True)

    parts = alignment if isinstance(alignment, list | tuple) else [alignment]
    settings = {
        "shapes": as_setting(listed),
        "material": as_setting(material),
        "sizes": as_setting(sizes),
        "alignment": [
            "a dataset" if isinstance(one, xr.Dataset) else as_setting(one) for one in parts
        ],
        **asdict(sampling),
    }
    paths = [spec for spec in (sizes, *parts) if may_be_file(spec)]
    return result.assign_attrs(netcdf.provenance(settings, files_among(listed, material, paths)))


def export_polaris(
    path: str | Path,
    shape: Spec,
    material: MaterialSpec | Sequence[MaterialSpec],
    sizes: SizesSpec,
    wavelength_um: Sequence[float],
    alignment: AlignmentSpec = "perfect",
    *,
    grain_density_g_cm3: float = Environment.grain_density_g_cm3,
    threads: int | None = None,
    progress: bool = False,
    checkpoint_folder: str | Path | None = None,
    **sampling: Any,
) -> None:
    """Write a grain's cross sections over sizes and wavelengths as a dust catalogue of POLARIS.

    Parameters
    ----------
    path : str or pathlib.Path
        The catalogue, ending in .dat. The matching settings go beside it, ending in .cmd.
    shape, material, sizes, wavelength_um
        As for `compute_polarisation`, with one shape. The sizes set the catalogue's range, and
        where the solver spends its effort. The wavelengths are in µm. More are solved beyond
        them, to cover the 0.1 to 2,000 µm that POLARIS uses, as far as the material's table goes.
    alignment : str, pathlib.Path, dict, callable or list, default "perfect"
        As for `compute_polarisation`. It is built into the catalogue.
    grain_density_g_cm3 : float, default 3
        The density of the grain's material.
    threads, progress, checkpoint_folder, **sampling
        As for `compute_polarisation`: `accuracy`, `radii_per_octave`, `largest_size_parameter`.

    Returns
    -------
    None

    Raises
    ------
    RadtorqueError
        If the files cannot be written, POLARIS would misread the path, or as
        `compute_polarisation` does.

    Examples
    --------
    >>> export_polaris("dust.dat", "shape1", "astrodust", "astrodust", [100, 850])  # doctest: +SKIP
    """
    distribution, wavelengths = load_sizes(sizes), _wavelengths(wavelength_um)
    polaris.check(Path(path), np.array(wavelengths), grain_density_g_cm3)
    grain = load_grain(shape, material, 1.0, wavelengths)
    (own,) = _alignments(alignment, [grain])
    resources = _resources(threads, progress, checkpoint_folder)
    if added := polaris.added_wavelengths(grain, wavelengths):
        log.info("Solving at %d more wavelengths, for the range that POLARIS uses.", len(added))
    table = _table(grain, distribution, wavelengths + added, SizeSampling(**sampling), resources)
    settings = polaris.settings_path(Path(path))
    polaris.write(Path(path), settings, table, distribution, own, grain_density_g_cm3)


def _wavelengths(given: float | Sequence[float]) -> list[float]:
    if not (wavelengths := np.ravel(np.array(given, float)).tolist()):
        raise RadtorqueError("The list of wavelengths is empty. Give at least one.")
    return wavelengths


def _alignments(spec: Any, grains: list[Particle]) -> list[SizeAlignment]:
    """Each shape's alignment. A computed one is matched to its grain by content."""
    if isinstance(spec, xr.Dataset) or (
        isinstance(spec, str | Path) and Path(spec).suffix == ".nc"
    ):
        spec = [spec]
    if not isinstance(spec, list | tuple):
        return [Prescribed(load_share(spec))] * len(grains)
    results = [
        netcdf.load(Path(one), "alignment")
        if isinstance(one, str | Path)
        else netcdf.checked(one, "alignment", "An alignment")
        for one in spec
    ]
    alignments: list[SizeAlignment] = []
    used: list[xr.Dataset] = []
    for grain in grains:
        own, doubts = belonging.of_grain(results, grain.labels, grain.shape.inertia.alpha)
        belonging.require_one_cloud(used := used + own)
        for doubt in doubts:
            log.warning(doubt)
        alignments.append(Computed.of(own))
        alignments[-1].at(np.ones(1), 2, np.inf)  # refuses a file with several ψ and no mean
    return alignments


def _resources(threads: int | None, progress: bool, folder: str | Path | None) -> Resources:
    from radtorque.scattering.dipoles.response import Resources  # slow to import

    checkpoints = Checkpoints(None if folder is None else Path(folder))
    return Resources(machine.usable_threads(threads), progress, checkpoints)


def _table(
    grain: Particle,
    sizes: Sizes,
    wavelengths_um: list[float],
    sampling: SizeSampling,
    resources: Resources,
) -> SizeTable:
    solves = size_plan.plan(grain, sizes, wavelengths_um, sampling, Solver())
    return SizeTable.of(size_plan.solve(solves, resources))
