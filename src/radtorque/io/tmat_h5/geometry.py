"""What a tmat.h5 file says about its grain: its size, its shape, and where and how it lies.

The user names a shape and a radius, which give the moments of inertia and the efficiencies. They
are refused if the file describes another grain. The format's spheroid lies along z and ours along
x, so a stated body is matched to the shape by its principal axes.

Codes differ in the sequence of Euler's angles, and in what `modes/positions` means. A sphere,
spheroid, ellipsoid, cylinder or cuboid passes its symmetry on to its matrix, which settles that.
"""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from radtorque.errors import log
from radtorque.grain.lattice import Inertia
from radtorque.grain.shapes import Shape
from radtorque.io.tmat_h5 import layout
from radtorque.io.tmat_h5.layout import Unfit
from radtorque.numerics.harmonics import Floats

_SAME_RADIUS = 0.005  # relative; a radius typed with three digits passes
_SAME_MOMENTS = 0.02  # relative; a spheroid's list of dipoles passes for the spheroid
_SYMMETRIC = 1e-3  # asymmetry of a matrix, over its norm, that needs no explanation
_ASYMMETRIC = 0.05  # more than a solver's mesh explains

# For each body: the lengths that give its size along x, y and z; its volume over their product;
# and the variance of position along each axis, over the square of that length.
_BODIES = {
    "sphere": ("radius radius radius", 4 * np.pi / 3, [1 / 5] * 3),
    "spheroid": ("radiusxy radiusxy radiusz", 4 * np.pi / 3, [1 / 5] * 3),
    "ellipsoid": ("radiusx radiusy radiusz", 4 * np.pi / 3, [1 / 5] * 3),
    "cylinder": ("radius radius height", np.pi, [1 / 4, 1 / 4, 1 / 12]),
    "cube": ("length length length", 1.0, [1 / 12] * 3),
    "rectangular_cuboid": ("lengthx lengthy lengthz", 1.0, [1 / 12] * 3),
}


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the grain lies among the file's waves."""

    axes: Floats  # a1, a2 and a3 as rows, in the file's frame
    offset_um: Floats  # from the waves' centre to the centroid
    guess: str = ""  # what this assumes beyond the file's word


@dataclass(frozen=True, eq=False)
class _Body:
    """One of `_BODIES`, with lengths in µm."""

    kind: str
    lengths: Floats
    position: Floats
    euler_angles: Floats

    @property
    def volume(self) -> float:
        return float(_BODIES[self.kind][1] * self.lengths.prod())

    @property
    def covariance(self) -> Floats:
        """The covariance of position, before the body is turned."""
        return np.diag(self.lengths**2 * _BODIES[self.kind][2])


def placement(
    file: h5py.File,
    name: str,
    shape: Shape,
    radius_um: float,
    asymmetry: Callable[[Placement], float],
) -> Placement:
    """Check the shape and radius against the file, and find the grain's axes and centroid."""
    groups = [
        file[f"{key}/geometry"]
        for key in file
        if key.startswith("scatterer") and f"{key}/geometry" in file
    ]
    centre = _expansion_centre(file, groups)
    if is_ours(file) and groups and all("mesh" in group for group in groups):
        _require_our_grain(file, groups, shape, radius_um)
        return Placement(shape.inertia.axes, -centre)
    bodies = _outer_bodies(groups, name)
    if len(bodies) == 1:
        choices = _of_one_body(bodies[0], centre, shape, radius_um)
    elif bodies:
        return Placement(shape.inertia.axes, _centroid_of(bodies, shape, radius_um) - centre)
    else:
        stated = _of_unknown_body(groups, centre, shape)
        if not re.fullmatch(r"spheroid-[\d.]+", shape.name):
            if stated.offset_um.any():
                log.warning(
                    "%s does not say where the centroid of its grain is. It is taken to be at %s "
                    "µm from the centre of the waves.",
                    name,
                    stated.offset_um.round(6).tolist(),
                )
            return stated
        along_z = np.roll(stated.axes, -1, axis=1)
        guess = "the spheroid's axis is z, as the format has it"
        choices = [stated, Placement(along_z, stated.offset_um, guess)]
    if choices[0].offset_um.any():
        guess = "the waves are about the grain's centre"
        choices += [
            Placement(one.axes, np.zeros(3), " and ".join(filter(None, [one.guess, guess])))
            for one in choices
        ]
    moved = bool(choices[0].offset_um.any()) or any(body.euler_angles.any() for body in bodies)
    return _most_symmetric(choices, asymmetry, name, moved)


def is_ours(file: h5py.File) -> bool:
    """Whether radtorque wrote the file."""
    software = file["computation"].attrs.get("software", "") if "computation" in file else ""
    return layout.text(software).startswith("radtorque=")


def _most_symmetric(
    choices: list[Placement], asymmetry: Callable[[Placement], float], name: str, moved: bool
) -> Placement:
    """The first choice, unless the matrix clearly speaks for another."""
    best, least = choices[0], asymmetry(choices[0])
    for other in choices[1:]:
        if least > _SYMMETRIC and (other_asymmetry := asymmetry(other)) < least / 10:
            best, least = other, other_asymmetry
    if least > _ASYMMETRIC and moved:
        raise Unfit(
            "has a matrix that lacks its grain's symmetry about the stated centre and axes. Check "
            "its positions and its Euler angles (z-y-z, in radians), or compute it for a grain at "
            "the origin that is not turned."
        )
    if least > _ASYMMETRIC:
        log.warning(
            "The matrix of %s departs by %.0f%% from the symmetry of its shape. Unless the "
            "material explains that, it is about another centre or in other axes, and the results "
            "are wrong.",
            name,
            100 * least,
        )
    if best.guess:
        log.warning("By the symmetry of the matrix in %s, %s. It is read so.", name, best.guess)
    return best


def _of_one_body(body: _Body, centre: Floats, shape: Shape, radius_um: float) -> list[Placement]:
    inertia = Inertia.from_moments(body.covariance, body.volume)
    if not np.allclose(inertia.alpha, shape.inertia.alpha, rtol=_SAME_MOMENTS):
        cure = "a file of that shape"
        if body.kind in ("sphere", "spheroid"):
            cure = f"the shape spheroid-{body.lengths[0] / body.lengths[2]:.4g}"
        raise Unfit(
            f"is for a {body.kind} with α = {inertia.alpha.round(3).tolist()}, and {shape.name} "
            f"has {shape.inertia.alpha.round(3).tolist()}. Give {cure}."
        )
    _require_radius(_radius_of(body.volume), radius_um)
    offset, angles = body.position - centre, body.euler_angles
    guess = "the Euler angles turn the grain about the fixed axes z, y and z"
    return [
        Placement(inertia.axes @ _turn(angles).T, offset),
        Placement(inertia.axes @ _turn(angles[::-1]).T, offset, guess),
    ]


def _centroid_of(bodies: list[_Body], shape: Shape, radius_um: float) -> Floats:
    """A cluster's centroid. It must lie in the shape's axes, since inertia fixes no axis's sign."""
    volumes = np.array([body.volume for body in bodies])
    centroid = np.average([body.position for body in bodies], axis=0, weights=volumes)
    parts = [
        _turn(body.euler_angles) @ body.covariance @ _turn(body.euler_angles).T
        + np.outer(body.position - centroid, body.position - centroid)
        for body in bodies
    ]
    stated = Inertia.from_moments(np.average(parts, axis=0, weights=volumes), volumes.sum())
    tensors = [one.axes.T * one.alpha @ one.axes for one in (stated, shape.inertia)]
    if abs(tensors[0] - tensors[1]).max() > _SAME_MOMENTS * stated.alpha[0]:
        raise Unfit(
            f"is for a cluster of {len(bodies)} bodies whose inertia is not that of {shape.name}. "
            "Give the cluster's own shape, in the file's axes."
        )
    _require_radius(_radius_of(volumes.sum()), radius_um)
    return centroid


def _of_unknown_body(groups: list[h5py.Group], centre: Floats, shape: Shape) -> Placement:
    if len(groups) != 1:
        return Placement(shape.inertia.axes, -centre)
    if _euler_angles(groups[0]).any():
        raise Unfit(
            "turns its grain by Euler angles, which can be followed only for these shapes: "
            f"{', '.join(_BODIES)}. Give the shape as it lies when turned, and remove the angles."
        )
    return Placement(shape.inertia.axes, _point(groups[0], "position") - centre)


def _outer_bodies(groups: list[h5py.Group], name: str) -> list[_Body]:
    """The bodies, without the cores of coated ones. None at all, unless their volumes add up."""
    bodies: list[_Body] = []
    for group in groups:
        kind = layout.text(_entry(group, "shape", "")).lower()
        keys = _BODIES[kind][0].split() if kind in _BODIES else []
        if not keys or any(_entry(group, key) is None for key in keys):
            if kind:
                log.warning(
                    "The shape and radius cannot be checked against the %s of %s.", kind, name
                )
            return []
        lengths = np.array([_lengths_um(group, key).max() for key in keys])  # the outer layer's
        if not (lengths > 0).all():
            raise Unfit(f"has a {kind} whose size is not positive. Correct its geometry.")
        bodies.append(_Body(kind, lengths, _point(group, "position"), _euler_angles(group)))
    bodies.sort(key=lambda body: -body.volume)
    outer: list[_Body] = []
    for body in bodies:
        if not any(_contains(other, body) for other in outer):
            outer.append(body)
    for one, other in itertools.combinations(outer, 2):
        if _distance(one, other) < 0.999 * (_reach(one) + _reach(other)):
            log.warning(
                "The shape and radius cannot be checked against %s: its parts may overlap.", name
            )
            return []
    return outer


def _distance(one: _Body, other: _Body) -> float:
    return float(np.linalg.norm(one.position - other.position))


def _reach(body: _Body) -> float:
    """The radius of a sphere that holds the body."""
    if body.kind in ("sphere", "spheroid", "ellipsoid"):
        return float(body.lengths.max())
    return float(np.sqrt(3 * np.trace(body.covariance)))


def _contains(outer: _Body, inner: _Body) -> bool:
    if outer.kind == "sphere":
        return _distance(outer, inner) + _reach(inner) <= 1.001 * _reach(outer)
    alike = outer.kind == inner.kind and np.array_equal(outer.euler_angles, inner.euler_angles)
    return bool(alike and not _distance(outer, inner) and (inner.lengths <= outer.lengths).all())


def _require_our_grain(
    file: h5py.File, groups: list[h5py.Group], shape: Shape, radius_um: float
) -> None:
    """Every release has recorded the radius, and the centres of the grain's cells."""
    if found := re.search(r"radius (\S+) um", layout.text(file.attrs.get("description", ""))):
        _require_radius(float(found[1]), radius_um)
    cells = np.concatenate([_lengths_um(group, "mesh") for group in groups]) / radius_um
    spacing = float(groups[0]["mesh"].attrs["spacing"]) / radius_um
    resolution = max(1, round(1 / (shape.radius * spacing)))
    given_spacing = 1 / (shape.radius * resolution)
    given = _moments(given_spacing * shape.lattice(resolution).positions, given_spacing)
    if abs(_moments(cells, spacing) - given).max() > 0.005:
        recorded_name = layout.text(file.attrs.get("name", "a shape"))
        raise Unfit(
            f"was written for {recorded_name}, and the cells that it records are not those of "
            f"the given {shape.name}. Give the shape that it was written for, in the same axes."
        )


def _moments(cells: Floats, spacing: float) -> Floats:
    """The second moments of solid cubes, and the third, which notice a reversed axis."""
    second = cells.T @ cells / len(cells) + spacing**2 / 12 * np.eye(3)
    return np.append(second, np.einsum("ni,nj,nk->ijk", cells, cells, cells) / len(cells))


def _radius_of(volume: float) -> float:
    return float((3 * volume / (4 * np.pi)) ** (1 / 3))


def _require_radius(stated_um: float, given_um: float) -> None:
    if abs(given_um / stated_um - 1) > _SAME_RADIUS:
        raise Unfit(
            f"is for a grain with the volume of a sphere of radius {stated_um:.4g} µm, and the "
            f"given radius is {given_um:g} µm. Give the file's own."
        )


def _expansion_centre(file: h5py.File, groups: list[h5py.Group]) -> Floats:
    stated = [_point(group, "expansion_center") for group in groups]
    stated += [_point(file["modes"], "positions")]
    moved = [point for point in stated if point.any()]  # writers put zeros where they know nothing
    if not all(np.allclose(point, moved[0], rtol=1e-4, atol=1e-9) for point in moved):
        raise Unfit("states different centres for its waves. Correct or remove the wrong one.")
    return moved[0] if moved else np.zeros(3)


def _entry(group: h5py.Group, key: str, default: Any = None) -> Any:
    """A dataset's values, or an attribute: writers use both."""
    return group[key][()] if key in group else group.attrs.get(key, default)


def _numbers(group: h5py.Group, key: str) -> Floats:
    values = np.asarray(_entry(group, key, np.zeros(3)))
    if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise Unfit(f"has a {group.name[1:]}/{key} that is not made of real numbers. Correct it.")
    return values.astype(float)


def _unit(group: h5py.Group, key: str) -> str:
    return layout.text(group[key].attrs.get("unit", "") if key in group else "")


def _lengths_um(group: h5py.Group, key: str) -> Floats:
    if not (values := _numbers(group, key)).any():
        return values
    name = f"{group.name[1:]}/{key}"
    if not (unit := _unit(group, key) or layout.text(_entry(group, "unit", ""))):
        if not (unit := _unit(group.file, "vacuum_wavelength")):
            raise Unfit(f"gives no unit for {name}. Add the attribute 'unit', such as 'nm'.")
        log.warning("%s has no unit. It is taken to be in %s, as the wavelength is.", name, unit)
    return values * 1e6 * layout.in_si(unit, "m", name)


def _three(values: Floats, key: str) -> Floats:
    if values.size != 3:
        raise Unfit(f"has {values.size} numbers for {key}. Give three.")
    return values.ravel()


def _point(group: h5py.Group, key: str) -> Floats:
    return _three(_lengths_um(group, key), key)


def _euler_angles(group: h5py.Group) -> Floats:
    angles = _three(_numbers(group, "euler_angles"), "euler_angles")
    in_degrees = _unit(group, "euler_angles").lower().startswith(("deg", "°"))
    return np.radians(angles) if in_degrees else angles


def _turn(euler_angles: Floats) -> Floats:
    """R_z(α) R_y(β) R_z(γ), which takes the body's z to the polar angle β and the azimuth α."""
    from scipy.spatial.transform import Rotation  # slow to import

    return Rotation.from_euler("ZYZ", euler_angles).as_matrix()
