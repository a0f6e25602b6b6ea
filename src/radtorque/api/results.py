"""Writing, reading and drawing results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from radtorque.api.grains import TMatrices


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write a result to a netCDF file, whole or not at all.

    Parameters
    ----------
    result : xarray.Dataset
        What any of radtorque's functions returned.
    path : str or pathlib.Path
        The file to write. One that exists is replaced.

    Raises
    ------
    RadtorqueError
        If the file cannot be written.

    Examples
    --------
    >>> import radtorque
    >>> torques = radtorque.compute_torques("shape1", 1.7, 0.2, wavelength_um=1.2, resolution=4)
    >>> radtorque.save(torques, "torques.nc")
    """
    from radtorque.results import netcdf

    netcdf.save(result, Path(path))


def load(path: str | Path) -> xr.Dataset:
    """Read any of radtorque's netCDF files, of this release or an earlier one.

    Parameters
    ----------
    path : str or pathlib.Path
        The file.

    Returns
    -------
    xarray.Dataset
        Its whole content, in memory. The attribute `radtorque_kind` says what it is.

    Raises
    ------
    RadtorqueError
        If the file is missing, damaged, not radtorque's, or from a later release.

    Examples
    --------
    >>> import radtorque
    >>> torques = radtorque.compute_torques("shape1", 1.7, 0.2, wavelength_um=1.2, resolution=4)
    >>> radtorque.save(torques, "torques.nc")
    >>> radtorque.load("torques.nc").attrs["radtorque_kind"]
    'torques'
    """
    from radtorque.results import netcdf

    return netcdf.load(Path(path))


def draw(result: xr.Dataset | TMatrices, path: str | Path | None = None) -> Figure:
    """Draw any result, with its caveats underneath.

    Parameters
    ----------
    result : xarray.Dataset or TMatrices
        Torques, a map, an alignment, an ensemble, a comparison of sizes, cross sections, a
        polarisation spectrum or a survey. T-matrices are drawn as their torques.
    path : str or pathlib.Path, optional
        Where to save the figure too, as .pdf, .png or .svg.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    RadtorqueError
        If the result has no figure, or the file cannot be written.

    Examples
    --------
    >>> figure = draw(Grain("shape1", "silicate", 0.2).solve(1.2, resolution=4), "torques.png")
    """
    from radtorque.api.grains import TMatrices
    from radtorque.figures import any_result, style
    from radtorque.results import netcdf

    dataset = result.torques() if isinstance(result, TMatrices) else result
    dataset = netcdf.checked(dataset, None, "The result")
    if dataset.attrs["radtorque_kind"] == "tmatrix":
        dataset = TMatrices.load(dataset).torques()
    with style.styled():
        figure = any_result.draw(dataset)
        if path is not None:
            style.save(figure, Path(path), {key: str(one) for key, one in dataset.attrs.items()})
    return figure


def _draw_only(kinds: list[str], result: xr.Dataset, path: str | Path | None) -> Figure:
    from radtorque.results import netcdf

    if getattr(result, "attrs", {}).get("radtorque_kind") not in kinds:
        netcdf.checked(result, kinds[0], "The dataset")
    return draw(result, path)


def draw_cross_sections(result: xr.Dataset, path: str | Path | None = None) -> Figure:
    """`draw`, for cross sections.

    Parameters
    ----------
    result, path
        As for `draw`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    RadtorqueError
        If the dataset is of another kind, or the file cannot be written.

    Examples
    --------
    >>> draw_cross_sections(radtorque.load("cross.nc"), "cross.png")  # doctest: +SKIP
    """
    return _draw_only(["cross_sections"], result, path)


def draw_map(chart: xr.Dataset, path: str | Path | None = None) -> Figure:
    """`draw`, for a map.

    Parameters
    ----------
    chart, path
        As for `draw`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    RadtorqueError
        If the dataset is of another kind, or the file cannot be written.

    Examples
    --------
    >>> import radtorque
    >>> torques = radtorque.compute_torques(
    ...     "shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4
    ... )
    >>> figure = radtorque.draw_map(radtorque.compute_map(torques, 70), "map.png")
    """
    return _draw_only(["map"], chart, path)


def draw_alignment(alignment: xr.Dataset, path: str | Path | None = None) -> Figure:
    """`draw`, for an alignment or an ensemble.

    Parameters
    ----------
    alignment, path
        As for `draw`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    RadtorqueError
        If the dataset is of another kind, or the file cannot be written.

    Examples
    --------
    >>> torques = compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> figure = draw_alignment(compute_alignment(torques, 70), "alignment.png")
    """
    return _draw_only(["alignment", "ensemble"], alignment, path)
