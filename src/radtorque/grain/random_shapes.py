"""Seeded random shapes. The same seed gives the same shape on every machine."""

import numpy as np

from radtorque.grain.shapes import Solid, spheres
from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats

SEMI_AXES = (1.0, 0.8, 0.6)
ROUGHNESS = 0.2  # the standard deviation of ln r
CORRELATION_ANGLE = 0.5  # radians
DEGREE = 10
MONOMERS = 16


def gaussian_ellipsoid(name: str, seed: int) -> Solid:
    """An ellipsoid whose radius is multiplied by exp(s), with s a Gaussian random field.

    s has the spectrum of a Gaussian covariance of width CORRELATION_ANGLE, less the degrees 0 and
    1, which would only scale and shift the body.
    """
    import trimesh  # slow to import

    from radtorque.grain.meshes import solid

    ell = harmonics.indices(DEGREE)[0]
    power = np.exp(-ell * (ell + 1) * CORRELATION_ANGLE**2 / 2) * (ell >= 2)
    power *= 4 * np.pi * ROUGHNESS**2 / power.sum()
    coefficients = np.sqrt(power) * np.random.default_rng(seed).standard_normal(ell.size)
    ball = trimesh.creation.icosphere(subdivisions=4)
    radii = np.exp(harmonics.synthesise(coefficients[:, None], np.array(ball.vertices)))
    return solid(name, trimesh.Trimesh(ball.vertices * radii * SEMI_AXES, ball.faces))


def aggregate(name: str, seed: int) -> Solid:
    """A ballistic aggregate of MONOMERS equal spheres."""
    centres = ballistic_centres(MONOMERS, np.random.default_rng(seed))
    return spheres(name, centres, np.full(MONOMERS, 0.5), np.zeros(MONOMERS, np.int64))


def ballistic_centres(count: int, random: np.random.Generator) -> Floats:
    """Spheres of diameter 1 that arrive one by one on random straight lines, and stick."""
    centres = np.zeros((1, 3))
    while len(centres) < count:
        heading = random.standard_normal(3)
        heading /= np.linalg.norm(heading)
        aside = np.cross(heading, random.standard_normal(3))
        reach = np.linalg.norm(centres, axis=1).max() + 1
        start = aside / np.linalg.norm(aside) * reach * np.sqrt(random.random())
        along = centres @ heading
        miss_squared = ((centres - start) ** 2).sum(axis=1) - along**2
        if (hit := miss_squared < 1).any():
            contact = (along[hit] - np.sqrt(1 - miss_squared[hit])).min()
            centres = np.vstack([centres, start + contact * heading])
    return centres


FAMILIES = {"ellipsoid": gaussian_ellipsoid, "aggregate": aggregate}
