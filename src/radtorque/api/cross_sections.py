"""From a grain and its alignment to polarised cross sections."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from radtorque.api.solving import Request
from radtorque.dynamics.alignment import belonging
from radtorque.errors import RadtorqueError, log
from radtorque.io.inputs.grains import MaterialSpec
from radtorque.io.inputs.input_file import Spec, as_setting, files_among
from radtorque.io.inputs.shapes import load_shape
from radtorque.optics import cross_sections, orientations, tmatrix_file
from radtorque.optics.tmatrix import TMatrixSet
from radtorque.results import layouts, netcdf

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERFECT_SHARES = {"perfect": 1.0, "random": 0.0}
_MARGIN = 1.5  # an estimate from the two coarsest lattices can fall short of the true error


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
    """A grain's polarised extinction, absorption and emission, against wavelength and angle.

    Parameters
    ----------
    shape, material, radius_um, wavelength_um
        As for `compute_torques`. The radius and the wavelengths are in µm.
    alignment : str, pathlib.Path or xarray.Dataset
        "perfect" (spinning about a1, with a1 along B), "random", or a result of
        `compute_alignment` or its file.
    psi_deg : float, optional
        Which of that result's angles between the light and B. Default: its mean over the light's
        direction, or else its only angle.
    time_yr : float, optional
        Which of the times of that mean. Default: the steady state.
    **options
        The solver's keyword arguments of `compute_torques`. Here `accuracy` bounds the error of
        each efficiency in perfect alignment, over its largest value or 5% of `Q_ext`.

    Returns
    -------
    xarray.Dataset
        `Q_ext`, `Q_pol`, `Q_circ`, `Q_abs`, `Q_abs_pol` and `emission_polarisation` on
        `(wavelength, theta)`, each with its `_error`. θ is the angle from the line of sight to B.

    Raises
    ------
    RadtorqueError
        If the alignment cannot be read, or as `compute_torques` does.

    Examples
    --------
    >>> q = compute_cross_sections("shape1", "silicate", 0.2, 1.2, "perfect", resolution=4)
    >>> q["Q_pol"].shape
    (1, 19)
    """
    chosen = _Alignment.of(alignment, psi_deg, time_yr)
    request = Request(shape, material, radius_um, wavelength_um, **options)
    matrices, record = request.solve(lambda one: _MARGIN * cross_sections.relative_error(one))
    return chosen.applied_to(matrices, record)


def cross_sections_from_tmatrix(
    tmatrix: xr.Dataset | str | Path,
    alignment: str | Path | xr.Dataset,
    *,
    shape: Spec | None = None,
    radius_um: float | None = None,
    psi_deg: float | None = None,
    time_yr: float | None = None,
) -> xr.Dataset:
    """The polarised cross sections of stored T-matrices, with no further solve.

    Parameters
    ----------
    tmatrix : xarray.Dataset, str or pathlib.Path
        A result of `compute_tmatrix` or its file, or a ``.tmat.h5`` file.
    alignment, psi_deg, time_yr
        As for `compute_cross_sections`.
    shape, radius_um : optional
        For a ``.tmat.h5`` file alone, as for `import_tmatrix`. The radius is in µm.

    Returns
    -------
    xarray.Dataset
        What `compute_cross_sections` returns.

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
    chosen = _Alignment.of(alignment, psi_deg, time_yr)
    path = None if isinstance(tmatrix, xr.Dataset) else Path(tmatrix)
    settings = {"tmatrix": path, "shape": as_setting(shape), "radius_um": radius_um}
    if path and path.suffix.lower() in (".h5", ".hdf5"):
        if shape is None or radius_um is None:
            raise RadtorqueError(
                f"{path} does not say what grain it is. Give its shape and radius."
            )
        from radtorque.io.tmat_h5 import exchange

        matrices = exchange.read(path, load_shape(shape), radius_um)
    else:
        matrices = _own_matrices(netcdf.load(path) if path else tmatrix, str(path or "The dataset"))
        if shape is not None or radius_um is not None:
            raise RadtorqueError("These T-matrices know their shape and radius. Leave those out.")
    return chosen.applied_to(matrices, netcdf.provenance(settings, files_among(path, shape)))


def _own_matrices(dataset: Any, name: str) -> TMatrixSet:
    kind = netcdf.checked(dataset, None, name).attrs["radtorque_kind"]
    if kind != tmatrix_file.KIND:
        raise RadtorqueError(
            f"{name} is a {kind} file, and has no T-matrix. Polarisation needs one: torques, "
            "whether from DDSCAT or from any release of radtorque, are for unpolarised light. "
            "Give the shape, material, radius and wavelengths instead, or a T-matrix file."
        )
    return tmatrix_file.from_dataset(dataset)


def draw_cross_sections(result: xr.Dataset, path: str | Path | None = None) -> Figure:
    """Draw cross sections against θ or, for more than six wavelengths, against wavelength.

    Parameters
    ----------
    result : xarray.Dataset
        From `compute_cross_sections`.
    path : str or pathlib.Path, optional
        Where to write the figure: .png, .pdf or .svg. By default it is only returned.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each quantity, with a band for its error.

    Raises
    ------
    RadtorqueError
        If the result is of another kind, or the file cannot be written.

    Examples
    --------
    >>> draw_cross_sections(radtorque.load("cross.nc"), "cross.png")  # doctest: +SKIP
    """
    from radtorque.figures import cross_sections as drawing
    from radtorque.figures import style

    result = netcdf.checked(result, cross_sections.KIND, "The result")
    with style.styled(), layouts.needing("The result"):
        figure = drawing.draw(result)
        if path is not None:
            style.save(figure, Path(path), {key: str(value) for key, value in result.attrs.items()})
    return figure


@dataclass(frozen=True)
class _Alignment:
    """What the user asked for, checked before any solve."""

    name: str  # "perfect", "random" or "computed"
    result: xr.Dataset | None = None
    path: Path | None = None
    psi_deg: float | None = None
    time_yr: float | None = None

    @classmethod
    def of(
        cls, given: str | Path | xr.Dataset, psi_deg: float | None, time_yr: float | None
    ) -> _Alignment:
        if isinstance(given, str) and given in _PERFECT_SHARES:
            if psi_deg is not None or time_yr is not None:
                raise RadtorqueError(f"A {given} alignment has no ψ and no time. Leave them out.")
            return cls(given)
        path = Path(given) if isinstance(given, str | Path) else None
        if path and not path.exists():
            raise RadtorqueError(
                f"The alignment '{given}' is not perfect, random or a file. Check its spelling or "
                "path."
            )
        name = str(path or "The alignment")
        result = netcdf.checked(netcdf.load(path) if path else given, None, name)  # type: ignore[arg-type]
        if (kind := result.attrs["radtorque_kind"]) != "alignment":
            raise RadtorqueError(
                f"{name} is a {kind} file, with neither an alignment nor a T-matrix. Give perfect, "
                "random, or what `radtorque alignment` makes of a torque file."
            )
        orientations.computed(result, 2, psi_deg, time_yr)  # refuses a ψ or a time that it lacks
        return cls("computed", result, path, psi_deg, time_yr)

    def applied_to(self, matrices: TMatrixSet, record: dict[str, str]) -> xr.Dataset:
        degree = cross_sections.degree_needed(matrices)
        if self.result is None:
            means = orientations.partly_perfect(_PERFECT_SHARES[self.name], degree)
        else:
            _warn_of_another_grain(self.result, matrices)
            means = orientations.computed(self.result, degree, self.psi_deg, self.time_yr)
        settings = {"alignment": self.path or self.name, "psi_deg": self.psi_deg}
        own = netcdf.provenance(settings | {"time_yr": self.time_yr}, files_among(self.path))
        merged = {
            key: json.dumps(json.loads(record[key]) | json.loads(own[key]))
            for key in ("configuration", "input_sha256")
        }
        return cross_sections.dataset(matrices, means, self.name).assign_attrs(record | merged)


def _warn_of_another_grain(alignment: xr.Dataset, matrices: TMatrixSet) -> None:
    grain, held = matrices.members[0], alignment.attrs
    if not (
        belonging.is_same_shape(alignment, grain.facts, grain.inertia.alpha)
        and belonging.is_same_material(held, grain.facts) is not False
        and np.isclose(held["radius_um"], grain.radius_um, rtol=0.01)
    ):
        log.warning(
            "The alignment is that of another grain: %s with a = %g µm. Its orientations are "
            "applied as they are to %s with a = %g µm.",
            held.get("shape", "a shape"),
            held["radius_um"],
            grain.facts.get("shape", "this shape"),
            grain.radius_um,
        )
