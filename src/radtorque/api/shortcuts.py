"""Functions that do in one call what `Grain` and `TMatrices` do in two."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from radtorque.api import common, grains
from radtorque.api.grains import Grain, TMatrices
from radtorque.io.inputs.grains import MaterialSpec
from radtorque.io.inputs.input_file import Spec
from radtorque.results import atomic
from radtorque.settings.dynamics import AlignmentChoice
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    import xarray as xr


def compute_torques(
    shape: Spec,
    material: MaterialSpec | Sequence[MaterialSpec],
    radius_um: float,
    *,
    wavelength_um: float | Sequence[float] | None = None,
    spectrum: Spec | None = None,
    resolution: int | None = None,
    accuracy: float | None = None,
    tolerance: float = Solver.tolerance,
    max_iterations: int = Solver.max_iterations,
    threads: int | None = None,
    progress: bool = False,
    store: str | Path | None = None,
    checkpoint_folder: str | Path | None = None,
    surface: str = Solver.surface,
    tmatrix_file: str | Path | None = None,
) -> xr.Dataset:
    """`Grain(shape, material, radius_um).solve(...).torques()`.

    Parameters
    ----------
    shape, material, radius_um
        As for `Grain`.
    wavelength_um, spectrum, threads, progress, store, checkpoint_folder
        As for `Grain.solve`.
    resolution, accuracy, tolerance, max_iterations, surface
        The solver's settings.
    tmatrix_file : str or pathlib.Path, optional
        Where to write the T-matrices too, as by `TMatrices.save`.

    Returns
    -------
    xarray.Dataset

    Raises
    ------
    RadtorqueError
        As `Grain` and `Grain.solve` do.

    Examples
    --------
    >>> torques = compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> torques["Q_gamma"].shape
    (1, 33, 32, 3)
    """
    if tmatrix_file is not None:
        atomic.check_writable(Path(tmatrix_file))
    matrices = grains.solved(
        Grain(shape, material, radius_um),
        with_partner=tmatrix_file is not None,
        wavelength_um=wavelength_um,
        spectrum=spectrum,
        threads=threads,
        progress=progress,
        store=store,
        checkpoint_folder=checkpoint_folder,
        resolution=resolution,
        accuracy=accuracy,
        tolerance=tolerance,
        max_iterations=max_iterations,
        surface=surface,
    )
    if tmatrix_file is not None:
        matrices.save(tmatrix_file)
    return matrices.torques()


def compute_tmatrix(
    shape: Spec, material: MaterialSpec | Sequence[MaterialSpec], radius_um: float, **options: Any
) -> xr.Dataset:
    """`Grain(shape, material, radius_um).solve(**options).to_dataset()`.

    Parameters
    ----------
    shape, material, radius_um
        As for `Grain`.
    **options
        As for `Grain.solve`, with `wavelength_um` or `spectrum`.

    Returns
    -------
    xarray.Dataset

    Raises
    ------
    RadtorqueError
        As those do.

    Examples
    --------
    >>> tmatrix = compute_tmatrix("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> tmatrix["dipoles"].item()
    832
    """
    return Grain(shape, material, radius_um).solve(**options).to_dataset()


def torques_from_tmatrix(tmatrix: xr.Dataset) -> xr.Dataset:
    """`TMatrices.load(tmatrix).torques()`.

    Parameters
    ----------
    tmatrix : xarray.Dataset
        From `compute_tmatrix` or `load`.

    Returns
    -------
    xarray.Dataset

    Raises
    ------
    RadtorqueError
        If the dataset holds no T-matrices.

    Examples
    --------
    >>> tmatrix = compute_tmatrix("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> torques_from_tmatrix(tmatrix)["Q_gamma"].shape
    (1, 33, 32, 3)
    """
    return TMatrices.load(tmatrix).torques()


def import_ddscat(folder: str | Path, shape: str | Path | None = None) -> xr.Dataset:
    """The torques of a finished DDSCAT run.

    Parameters
    ----------
    folder : str or pathlib.Path
        The run's output. It must have been made with DOTORQ, IORTH = 2 and IWRKSC = 1.
    shape : str or pathlib.Path, optional
        The target's shape file. Default: the folder's target.out or shape.dat.

    Returns
    -------
    xarray.Dataset
        What `compute_torques` returns, on the run's own orientations, wavelengths and radii. It has
        no T-matrix behind it, so it gives maps and alignment, but no polarisation.

    Raises
    ------
    RadtorqueError
        If the run is incomplete, holds no torques, or does not match the shape.

    Examples
    --------
    >>> torques = import_ddscat("my_ddscat_run")  # doctest: +SKIP
    """
    from radtorque.io.ddscat.importing import import_run

    return common.delivered(import_run(Path(folder), None if shape is None else str(shape)), {})


def import_tmatrix(
    path: str | Path,
    shape: Spec,
    radius_um: float,
    *,
    spectrum: Spec | None = None,
    threads: int | None = None,
) -> xr.Dataset:
    """Compute a grain's torques from a T-matrix in the ``tmat.h5`` format.

    Parameters
    ----------
    path : str or Path
        The file. Its matrices must be in vacuum. Unless it says how its grain lies, they must be
        about the shape's centroid and in its own axes.
    shape : str or Path
        A built-in shape or a shape file. It gives the principal axes and the moments of inertia.
    radius_um : float
        The radius of the sphere of equal volume, in µm.
    spectrum : str or Path, optional
        ``"isrf"`` or a table, to average over. By default each of the file's wavelengths is kept.
    threads : int, optional
        By default, every core that is available.

    Returns
    -------
    xarray.Dataset
        Torques, as from `compute_torques`. Their error estimate covers the end of the multipole
        series and the spectral average, but not the error of the code that made the file.

    Raises
    ------
    RadtorqueError
        If the file is damaged or cut short, is not in vacuum, has several centres, describes
        another shape or radius, or does not cover the spectrum.

    Examples
    --------
    >>> torques = radtorque.import_tmatrix("chain4.tmat.h5", "chain4.targ", 0.15)  # doctest: +SKIP
    >>> radtorque.compute_map(torques, psi_deg=70)  # doctest: +SKIP
    """
    return grains.imported(Path(path), shape, radius_um, spectrum, threads).torques()


def compute_cross_sections(
    shape: Spec,
    material: MaterialSpec | Sequence[MaterialSpec],
    radius_um: float,
    wavelength_um: float | Sequence[float],
    alignment: str | Path | xr.Dataset,
    *,
    psi_deg: float | None = None,
    time_yr: float | None = None,
    **options: Any,
) -> xr.Dataset:
    """`Grain.solve` and then `TMatrices.cross_sections`, with the accuracy in the cross sections.

    Parameters
    ----------
    shape, material, radius_um
        As for `Grain`.
    alignment, psi_deg, time_yr
        As for `TMatrices.cross_sections`.
    wavelength_um, **options
        As for `Grain.solve`. Here `accuracy` bounds the error of each efficiency in perfect
        alignment, over its largest value or 5% of `Q_ext`.

    Returns
    -------
    xarray.Dataset

    Raises
    ------
    RadtorqueError
        As those do.

    Examples
    --------
    >>> q = compute_cross_sections("shape1", "silicate", 0.2, 1.2, "perfect", resolution=4)
    >>> q["Q_pol"].shape
    (1, 19)
    """
    from radtorque.stages import cross_sections

    cross_sections.check(grains.one_alignment(alignment), AlignmentChoice(psi_deg, time_yr))
    grain = Grain(shape, material, radius_um)
    matrices = grains.solved(
        grain, cross_sections.lattice_error, wavelength_um=wavelength_um, **options
    )
    return matrices.cross_sections(alignment, psi_deg=psi_deg, time_yr=time_yr)


def cross_sections_from_tmatrix(
    tmatrix: xr.Dataset | str | Path,
    alignment: str | Path | xr.Dataset,
    *,
    shape: Spec | None = None,
    radius_um: float | None = None,
    psi_deg: float | None = None,
    time_yr: float | None = None,
) -> xr.Dataset:
    """`TMatrices.load(tmatrix, shape, radius_um).cross_sections(alignment, ...)`.

    Parameters
    ----------
    tmatrix, shape, radius_um
        As for `TMatrices.load`.
    alignment, psi_deg, time_yr
        As for `TMatrices.cross_sections`.

    Returns
    -------
    xarray.Dataset

    Raises
    ------
    RadtorqueError
        If there is no T-matrix, as in a torque file, or the alignment cannot be read.

    Examples
    --------
    >>> tmatrix = radtorque.compute_tmatrix("shape1", "silicate", 0.2, wavelength_um=1.2)
    >>> cross_sections_from_tmatrix(tmatrix, "random")["Q_pol"].max().item()
    0.0
    """
    matrices = TMatrices.load(tmatrix, shape, radius_um)
    return matrices.cross_sections(alignment, psi_deg=psi_deg, time_yr=time_yr)
