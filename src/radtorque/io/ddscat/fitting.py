"""From DDSCAT's orientations to the torque file that the built-in solver writes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from radtorque.errors import RadtorqueError, log
from radtorque.grain.shapes import Shape
from radtorque.io.ddscat.reading import Orientation
from radtorque.numerics import frames, harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics import torque_file
from radtorque.optics.tmatrix import SolveRecord
from radtorque.optics.torque_field import ExpansionRecord, TorqueField
from radtorque.results.estimate import Estimate
from radtorque.results.origin import Origin

_WORST_CONDITION = 100  # DDSCAT prints four digits, and the fit must keep two
_SAME_AXES_DEG = 1.0  # DDSCAT's lattice turns a smooth shape's axes by a fraction of this


def needed_degree(shape: Shape, radius_um: float, wavelength_um: float) -> int:
    """The degree that holds the torque to about 1%."""
    return math.ceil(2 * 2 * math.pi * radius_um / wavelength_um * shape.reach / shape.radius + 3)


def to_torques(run: list[Orientation], shape: Shape, labels: dict[str, Any]) -> xr.Dataset:
    """One radius, at any number of wavelengths.

    Q_gamma keeps DDSCAT's own numbers if its A1 and A2 are principal axes, and else is the fit.
    """
    a1, a2 = run[0].axes / np.linalg.norm(run[0].axes, axis=1, keepdims=True)
    target_axes = np.array([a1, a2, np.cross(a1, a2)])
    principal = shape.inertia.are_principal(a1, a2, _SAME_AXES_DEG)
    inertia = replace(shape.inertia, axes=target_axes) if principal else shape.inertia
    wavelengths, theta, beta, samples = _as_grid(run)
    body = (
        inertia.axes
        @ np.linalg.inv(target_axes)
        @ frames.body_in_scattering(*np.radians(np.meshgrid(theta, beta, indexing="ij")))
    )
    fields = []
    for wavelength, values in zip(wavelengths.tolist(), samples, strict=True):
        needed = needed_degree(shape, run[0].radius_um, wavelength)
        coefficients, residual = _fit(body, values, needed + 6)
        field = TorqueField(
            Estimate(coefficients),
            inertia,
            run[0].radius_um,
            wavelength,
            Origin(labels),
            solve=SolveRecord(dipoles=run[0].dipoles),
            expansion=ExpansionRecord(
                None, harmonics.degree_of(len(coefficients)), needed, residual
            ),
        )
        fields.append(torque_file.with_caveat_on_fit(field))
    if principal:
        return torque_file.from_samples(fields, samples, _cosines(theta), beta)
    if any(field.origin.caveats for field in fields):
        raise RadtorqueError(
            "The run's A1 and A2 are not the grain's principal axes, and its grid is too coarse to "
            "turn the torques to them. Run more orientations, or give DDSCAT the principal axes."
        )
    log.warning(
        "The run's A1 and A2 are not the grain's principal axes. The torques are turned to the "
        "true ones."
    )
    return torque_file.from_fields(fields)


def _cosines(theta: Floats) -> Floats:
    """DDSCAT's steps are even in cos Θ, but it prints Θ to 0.001°."""
    printed = np.cos(np.radians(theta))
    even = np.linspace(printed[0], printed[-1], printed.size)
    return even if np.allclose(printed, even, atol=3e-5) else printed


def _as_grid(run: list[Orientation]) -> tuple[Floats, Floats, Floats, Floats]:
    """Wavelengths, falling Θ, β, and values (wavelength, Θ, β, 5), with any Φ averaged."""
    keys = np.array([(o.wavelength_um, -o.theta, o.beta % 360) for o in run]).T
    axes, places = zip(*(np.unique(key, return_inverse=True) for key in keys), strict=True)
    sums = np.zeros((*map(len, axes), 6))
    np.add.at(sums, places, [(*o.values, 1) for o in run])
    if not sums[..., 5].all():
        raise RadtorqueError(
            "The orientations do not fill a grid of Θ and β. Import one whole run at a time."
        )
    return axes[0], -axes[1], axes[2], sums[..., :5] / sums[..., 5:]


def _fit(body: Floats, values: Floats, most: int) -> tuple[Floats, float]:
    """Least squares, at the highest degree that the grid fixes; and the largest relative misfit."""
    in_body = np.concatenate(
        [np.einsum("...ij,...j->...i", body, values[..., :3]), values[..., 3:]], -1
    ).reshape(-1, 5)
    most = min(most, values.shape[0] - 1, (values.shape[1] - 1) // 2)
    basis = harmonics.evaluate(most, body[..., 0].reshape(-1, 3)).T
    for degree in range(most, -1, -1):
        design = basis[:, : (degree + 1) ** 2]
        coefficients, _, rank, singular = np.linalg.lstsq(design, in_body)
        if rank == design.shape[1] and singular[0] < _WORST_CONDITION * singular[-1]:
            break
    misfit = abs(design @ coefficients - in_body)[:, :3].max()
    return coefficients, float(misfit / max(abs(in_body[:, :3]).max(), 1e-300))
