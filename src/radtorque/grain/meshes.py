"""Closed triangle meshes as shapes."""

import numpy as np
import trimesh
from numpy.typing import NDArray

from radtorque.errors import RadtorqueError
from radtorque.grain.lattice import Inertia
from radtorque.grain.shapes import Body, Solid
from radtorque.numerics.checksums import checksum
from radtorque.numerics.harmonics import Floats


def solid(name: str, mesh: trimesh.Trimesh) -> Solid:
    """The inside of a closed mesh."""
    if abs(mesh.volume) <= 1e-12 * mesh.scale**3:
        raise RadtorqueError(f"{name} encloses no volume. Give a mesh of a solid body.")
    mesh = trimesh.Trimesh((mesh.vertices - mesh.centroid) / mesh.scale, mesh.faces, process=False)
    if mesh.volume < 0:
        mesh.invert()
    tensor = mesh.moment_inertia / mesh.volume
    inertia = Inertia.from_moments(np.trace(tensor) / 2 * np.eye(3) - tensor, mesh.volume)
    reach = np.linalg.norm(mesh.vertices - mesh.center_mass, axis=1).max()
    triangles = np.array(mesh.triangles)

    def in_axes(axes: Floats) -> Body:
        turned = triangles @ axes.T
        bounds = np.array([turned.min(axis=(0, 1)), turned.max(axis=(0, 1))])
        return Body(lambda x, y, z: (_winding(turned, x, y, z) > 0).astype(np.int16), bounds)

    if mesh.body_count > 1:
        _refuse_overlap(name, triangles, np.array(mesh.bounds))
    return Solid.of(
        name, in_axes, inertia, mesh.volume, mesh.area, reach, checksum(triangles.round(6))
    )


def _refuse_overlap(name: str, triangles: Floats, bounds: Floats) -> None:
    """Overlapping parts would count twice in the moments of inertia."""
    winding = _winding(triangles, *np.linspace(bounds[0], bounds[1], 66)[1:-1].T)
    if np.count_nonzero((winding > 1) | (winding < 0)) > 1e-3 * np.count_nonzero(winding):
        raise RadtorqueError(
            f"Parts of {name} overlap or are inside out. Merge them into one body."
        )


def _winding(triangles: Floats, x: Floats, y: Floats, z: Floats) -> NDArray[np.int16]:
    """Entries less exits, along rays up the z axis, at each point of the grid.

    The mesh library's own test of points needs a spatial index, and minutes for a million.
    """
    x, y = x + 1.1e-9, y + 0.7e-9 * np.pi  # off any edge that lies on the grid
    low, high = triangles.min(axis=1), triangles.max(axis=1)
    first_x, first_y = np.searchsorted(x, low[:, 0]), np.searchsorted(y, low[:, 1])
    wide, deep = np.searchsorted(x, high[:, 0]) - first_x, np.searchsorted(y, high[:, 1]) - first_y
    face = np.repeat(np.arange(len(triangles)), wide * deep)
    within = np.arange(face.size) - np.repeat(np.cumsum(wide * deep) - wide * deep, wide * deep)
    i, j = first_x[face] + within // deep[face], first_y[face] + within % deep[face]
    u, v = triangles[face, :, 0] - x[i, None], triangles[face, :, 1] - y[j, None]
    areas = np.roll(u, -1, 1) * np.roll(v, 1, 1) - np.roll(u, 1, 1) * np.roll(v, -1, 1)
    hit = (areas > 0).all(axis=1) | (areas < 0).all(axis=1)
    heights = (areas * triangles[face, :, 2])[hit].sum(axis=1) / areas[hit].sum(axis=1)
    crossings = np.zeros((x.size, y.size, z.size + 1), np.int16)
    entering = np.where(areas[hit, 0] < 0, 1, -1)
    np.add.at(crossings, (i[hit], j[hit], np.searchsorted(z, heights)), entering)
    return np.cumsum(crossings, axis=2, dtype=np.int16)[..., :-1]
