"""From a grain to its T-matrices and its torques."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from radtorque.api.solving import Request
from radtorque.io.inputs.grains import MaterialSpec
from radtorque.io.inputs.input_file import Spec
from radtorque.numerics import machine
from radtorque.results import atomic
from radtorque.settings.solving import Solver

if TYPE_CHECKING:
    import xarray as xr

    from radtorque.grain.particle import Particle
    from radtorque.optics.tmatrix import TMatrixSet

_RECORD = ("source_sha256", "libraries", "configuration", "input_sha256")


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
    checkpoint_folder: str | Path | None = None,
    surface: str = Solver.surface,
    tmatrix_file: str | Path | None = None,
) -> xr.Dataset:
    """A grain's torque efficiencies, at some wavelengths or averaged over a spectrum.

    Parameters
    ----------
    shape : str, pathlib.Path or InputFile
        "shape1", "shape2", "ellipsoid-N" or "aggregate-N" with a seed N, "spheroid-R" with an
        axial ratio R, or a file of dipoles, spheres or a mesh.
    material : str, complex, pathlib.Path or InputFile, or a list of them
        "silicate", "astrodust", a refractive index such as 1.7+0.03j, or a table. Give a list for
        a shape of several materials.
    radius_um : float
        The radius of the sphere of equal volume, in µm.
    wavelength_um : float or sequence of float, optional
        One or more wavelengths, in µm. Give either these or a spectrum.
    spectrum : str, pathlib.Path or InputFile, optional
        "isrf", the starlight near the Sun, or a table.
    resolution : int, optional
        Dipoles along a block's edge. A shape without blocks gets 13 × resolution³ dipoles' volume.
        By default the lattice is refined to the accuracy; but a file of dipoles is used as it is,
        where no accuracy is stated and the wavelengths allow.
    accuracy : float, optional
        The error allowed in the lattice and the spectral average, over the largest torque.
        Default: 0.02.
    tolerance : float, default 1e-4
        The same measure, for the solve on one lattice.
    max_iterations : int, default 2000
        The limit for each linear solve.
    threads : int, optional
        Default: every core that is available. The result does not depend on it.
    progress : bool, default False
        Whether to show progress bars.
    checkpoint_folder : str or pathlib.Path, optional
        Where a long solve saves its progress, and resumes from.
    surface : {"smooth", "staircase"}, default "smooth"
        Whether the cells that a smooth surface cuts are partly filled, or are filled wholly or not
        at all, as in DDSCAT.
    tmatrix_file : str or pathlib.Path, optional
        Where to write the T-matrices too: in the `tmat.h5` exchange format, or in radtorque's own
        if the name ends in ".nc".

    Returns
    -------
    xarray.Dataset
        A torque file's content: `Q_gamma`, `Q_ext` and `Q_abs` on the paper's 33 × 32
        orientations, `Q_iso`, and `relative_error` where it was estimated.

    Raises
    ------
    RadtorqueError
        If an input cannot be read, the grain is too large for the wavelength or the machine, or a
        solve does not converge.

    Examples
    --------
    >>> torques = compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> torques["Q_gamma"].shape
    (1, 33, 32, 3)
    """
    request = Request(
        shape,
        material,
        radius_um,
        wavelength_um,
        spectrum,
        resolution,
        accuracy,
        tolerance,
        max_iterations,
        surface,
        threads,
        progress,
        checkpoint_folder,
    )
    if tmatrix_file is not None:
        atomic.check_writable(Path(tmatrix_file))
    matrices, record = request.solve()
    if tmatrix_file is not None:
        _write_tmatrices(matrices, request.grain, record, Path(tmatrix_file))

    from radtorque.optics import torque_fields

    return torque_fields.torque_dataset(matrices, machine.usable_threads(threads)).assign_attrs(
        record
    )


def _write_tmatrices(
    matrices: TMatrixSet, grain: Particle, record: dict[str, str], path: Path
) -> None:
    from radtorque.io.tmat_h5 import exchange
    from radtorque.optics import tmatrix_file
    from radtorque.results import netcdf

    if path.suffix == ".nc":
        netcdf.save(tmatrix_file.to_dataset(matrices).assign_attrs(record), path)
    else:
        exchange.write(matrices, grain, path)


def compute_tmatrix(
    shape: Spec, material: MaterialSpec | Sequence[MaterialSpec], radius_um: float, **options: Any
) -> xr.Dataset:
    """A grain's T-matrices: the one costly result, from which all else follows quickly.

    Parameters
    ----------
    shape, material, radius_um
        As for `compute_torques`. The radius is in µm.
    **options
        The keyword arguments of `compute_torques`, among them `wavelength_um` or `spectrum`.

    Returns
    -------
    xarray.Dataset
        A T-matrix file's content, at each wavelength or at each node of the spectrum's average.
        Keep it with `save`.

    Raises
    ------
    RadtorqueError
        As `compute_torques` does.

    Examples
    --------
    >>> tmatrix = compute_tmatrix("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> tmatrix["dipoles"].item()
    832
    """
    matrices, record = Request(shape, material, radius_um, **options).solve()

    from radtorque.optics import tmatrix_file

    return tmatrix_file.to_dataset(matrices).assign_attrs(record)


def torques_from_tmatrix(tmatrix: xr.Dataset) -> xr.Dataset:
    """The torques of stored T-matrices, with no further solve.

    Parameters
    ----------
    tmatrix : xarray.Dataset
        From `compute_tmatrix` or `load`.

    Returns
    -------
    xarray.Dataset
        What `compute_torques` returns.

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
    from radtorque.optics import tmatrix_file, torque_fields
    from radtorque.results import netcdf

    matrices = tmatrix_file.from_dataset(netcdf.checked(tmatrix, tmatrix_file.KIND, "The T-matrix"))
    record = {name: tmatrix.attrs[name] for name in _RECORD if name in tmatrix.attrs}
    return torque_fields.torque_dataset(matrices, machine.usable_threads()).assign_attrs(record)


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

    return import_run(Path(folder), None if shape is None else str(shape))
