"""Torques interpolated linearly from a grid of orientations, as a table of DDSCAT's would be.

Near the poles Q_e2 is proportional to sin Θ, which a straight line in cos Θ cannot follow. This
option shows what that does to a map.
"""

import functools
from dataclasses import replace

import numpy as np

from radtorque.numerics import frames, harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import OrientationGrid, TorqueField, on_grid
from radtorque.results.estimate import Estimate

_DEGREE = 32  # thermal averages smooth out whatever is finer


def about_a1(field: TorqueField, grid: OrientationGrid, cos_theta: Floats) -> Floats:
    """`TorqueField.about_a1`, linear in cos Θ between the grid's rows."""
    rows = on_grid(field.coefficients[:, :3], grid).mean(axis=1)
    return np.stack([np.interp(cos_theta, grid.cos_theta, part) for part in rows.T], axis=-1)


@functools.lru_cache(maxsize=1)
def bilinear(field: TorqueField, grid: OrientationGrid) -> TorqueField:
    """The harmonic expansion of the field that is linear in cos Θ and in β between the nodes."""
    from scipy.interpolate import RegularGridInterpolator  # slow to import

    samples = on_grid(field.coefficients, grid)
    closed = (grid.cos_theta, np.radians([*grid.beta_deg, 360]))
    between = RegularGridInterpolator(closed, np.concatenate([samples, samples[:, :1]], axis=1))
    theta, beta = frames.scattering_angles(harmonics.gauss_grid(2 * _DEGREE))
    values = between((np.cos(theta), beta))
    values[..., :3] = np.einsum(
        "...ij,...j->...i", frames.body_in_scattering(theta, beta), values[..., :3]
    )
    count = (_DEGREE + 1) ** 2
    terms = {source: harmonics.resized(one, count) for source, one in field.estimate.terms.items()}
    return replace(field, estimate=Estimate(harmonics.analyse(values)[:count], terms))
