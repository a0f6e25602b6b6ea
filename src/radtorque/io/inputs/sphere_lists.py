"""Lists of spheres: DDSCAT's and Draine's .targ files, and tables with columns in any order."""

import re
from dataclasses import dataclass, replace

import numpy as np

from radtorque.errors import log
from radtorque.grain.lattice import Integers
from radtorque.grain.shapes import Shape, spheres
from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.text import columns, units
from radtorque.io.text.columns import Vocabulary
from radtorque.io.text.lines import Line
from radtorque.io.text.rows import Table
from radtorque.numerics.harmonics import Floats

EXAMPLE = "x y z radius"

_OF_CENTRE = (
    r"(pos|position|cent(er|re)|coord|c|p|r|i)?{}(c|s|i|j|0|pos|position|cent(er|re)|coord)?"
)
_NAMES = {
    **{axis: _OF_CENTRE.format(axis) for axis in "xyz"},
    "radius": r"(sphere|monomer|particle)?(radius|radii|rad|r|a)(eff|0|s|i|j|p|m|mon)?",
    "diameter": r"(sphere|monomer|particle)?(diameters?|diam|dia|d|2\*?[ar])(0|s|i|j|p|m|mon)?",
    "material": r"material|mat|composition|comp|icomp|ic[123]?|domain",
    "number": r"j|ja|i|id|n|no|index|number",
}
_TOUCHING = 0.02  # a gap or an overlap below this share of the distance is rounding
_SAMPLE = 300  # spheres whose neighbours are looked at


def _name_and_length(heading: str) -> tuple[str, float | None]:
    """A heading's bare name, and the length of its unit in µm if it has one."""
    name, unit = columns.name_and_length(heading)
    length = units.spectral_unit(unit)
    return name, length.factor if length else None


def _role(heading: str) -> str | None:
    name = _name_and_length(heading)[0]
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), None)


VOCABULARY = Vocabulary(
    _role,
    lambda roles: len(set(roles) - {"number"}) > 1,
    lambda roles: all(roles.count(axis) == 1 for axis in "xyz"),
)


@dataclass(frozen=True, eq=False)
class _Cluster:
    centres: Floats
    radii: Floats

    @classmethod
    def of(cls, named: Columns) -> "_Cluster":
        size = "radius" if "radius" in named else "diameter"
        roles = [*"xyz", size]
        lengths = [
            next(filter(None, (_name_and_length(h)[1] for h in named.headings_of(place))), None)
            for place in (named.roles.index(role) for role in roles if role in named.roles)
        ]
        scales = np.ones(4)
        if len(lengths) == 4 and all(lengths):  # the radius may have a unit of its own
            scales = np.array(lengths) / lengths[0]
        values = np.column_stack([named[role] for role in roles]) * scales
        return cls(values[:, :3], values[:, 3] / (1 if size == "radius" else 2))

    def _distances(self) -> tuple[Integers, Floats]:
        """Some of the spheres, and the distance from each of them to all others."""
        some = np.arange(0, len(self.radii), 1 + len(self.radii) // _SAMPLE)
        distances = np.sqrt(sum((axis[some, None] - axis) ** 2 for axis in self.centres.T))
        distances[np.arange(some.size), some] = np.inf
        return some, distances

    def spacing(self) -> float:
        """The typical distance to the nearest sphere, over the distance at which they touch."""
        if len(self.radii) < 2 or (self.radii <= 0).any():
            return np.nan
        some, distances = self._distances()
        return float(np.median((distances / (self.radii[some, None] + self.radii)).min(axis=1)))

    def touch(self) -> bool:
        return abs(self.spacing() - 1) < _TOUCHING

    def nearly_all_buried(self, materials: Integers) -> bool:
        """Whether nearly all lie mostly within another of their own material."""
        some, distances = self._distances()
        inside = distances <= self.radii - self.radii[some, None] / 2
        buried = (inside & (materials[some, None] == materials)).any(axis=1)
        return bool(buried.sum() >= max(2, 0.75 * (some.size - 1)))


def material_numbers(table: Table, numbers: Floats) -> Integers:
    """Each row's material from 0, given its one or three numbers from 1."""
    table.require(
        np.isin(numbers, np.arange(1, 2**15)), "materials are numbered 1, 2, 3 and so on."
    )
    table.require(
        numbers == numbers[:, :1],
        "anisotropic materials are not supported. Give each site one isotropic material.",
    )
    return numbers[:, 0].astype(np.int64) - 1


def read_spheres(reading: Reading, named: Columns, settings: list[Line]) -> tuple[Shape, str]:
    """The union of the spheres, and what it consists of. `settings` start with numbers."""
    table = named.table
    count = _count_line(table, settings)
    is_targ = bool(count) and sum(len(line.values) == 3 for line in settings) >= 2
    reading.format = "a .targ list of spheres" if is_targ else "a list of spheres"
    table.check_header(named.header_lines, *(settings if is_targ else [count]))
    if count:
        table.require_count(count, "spheres")
    if not named.words:
        named = _unnamed(reading, named, is_targ)
    elif not ("radius" in named or "diameter" in named):
        named = _with_unknown_radius(reading, named)
    sizes = [role for role in (*named.roles, *named.constants) if role in ("radius", "diameter")]
    if not sizes or sizes.count(sizes[0]) > 1 or not all(axis in named for axis in "xyz"):
        problem = f"it is not clear which of the {table.width} columns hold a centre and a radius."
        raise reading.unclear(named.line, problem, columns=EXAMPLE)
    supplied = [f"{role}={value:g}" for role, value in named.constants.items()]
    listed = [role or "-" for role in named.roles] + supplied
    reading.findings.append(f"with columns {' '.join(listed)}")
    cluster = _Cluster.of(named)
    table.require(cluster.radii > 0, "a sphere's radius must be positive.")
    places = [place for place, role in enumerate(named.roles) if role == "material"]
    materials = material_numbers(
        table, table.values[:, places] if places else np.ones((len(table), 1))
    )
    _check_physical(reading, named, cluster, materials)
    shape = spheres(reading.path.name, cluster.centres, cluster.radii, materials)
    if (
        count
        and len(count.values) == 5
        and not np.allclose(count.values[2:], shape.inertia.alpha, rtol=2e-3)
    ):
        log.warning(
            "%s gives α = %s in its header, but its spheres have %s, which is used.",
            reading.path,
            np.array(count.values[2:]),
            np.round(shape.inertia.alpha, 4),
        )
    radii = dict.fromkeys(f"{radius:.4g}" for radius in (cluster.radii.min(), cluster.radii.max()))
    return shape, f"{len(table)} spheres of radius {' to '.join(radii)}"


def _count_line(table: Table, settings: list[Line]) -> Line | None:
    """The count stands alone, or with a seed, or with Draine's volume and three α."""
    lines = [
        line
        for line in settings
        if len(line.values) in (1, 2, 5)
        and (line.is_numeric or "=" in line.text or line.values[0] == len(table))
    ]
    return lines[-1] if lines else None


def _unnamed(reading: Reading, named: Columns, is_targ: bool) -> Columns:
    """Columns with no headings: DDSCAT's order, unless the spheres touch only in another."""
    table = named.table

    def order(names: str) -> Columns:
        return replace(named, words=names.split(), roles=[*names.split()])

    for line in table.header if table.width == 4 else []:
        if columns.DIAMETER.search(line.text) and not _Cluster.of(order(EXAMPLE)).touch():
            problem = "the header mentions diameters, but does not name the columns."
            raise reading.unclear(line, problem, columns="x y z diameter")
    if table.width in (7, 10):
        usual, others = EXAMPLE + " material" * 3, []
    elif table.width == 4:
        usual, others = EXAMPLE, ["radius x y z", "x y z diameter", "diameter x y z"]
    elif table.width == 5 and table.is_numbered:
        usual, others = "", ["number x y z radius", "number x y z diameter"]
    else:
        return named
    is_marked = reading.path.suffix.lower() == ".targ" or any(x.values for x in table.header)
    if table.width == 4 and not is_marked and (table.values == np.round(table.values)).all():
        problem = "the fourth column may be a radius, or a dipole's material (x y z material)."
        raise reading.unclear(table.lines[0], problem, columns=EXAMPLE)
    chosen = usual
    if not (usual and _Cluster.of(order(usual)).touch()):
        chosen = next((names for names in others if _Cluster.of(order(names)).touch()), usual)
    if chosen == "x y z diameter":  # spheres may be meant to overlap by half
        problem = (
            "the spheres touch if the last column is a diameter, and overlap if it is a radius."
        )
        raise reading.unclear(table.lines[0], problem, columns=chosen)
    if chosen and not (is_targ and chosen == usual):
        reason = "" if chosen == usual else ", so that the spheres touch"
        reading.assume(named.for_lack_of_names(chosen) + reason, "columns")
    return order(chosen)


def _with_unknown_radius(reading: Reading, named: Columns) -> Columns:
    """One column of unknown name beside x, y and z is the radius, if the spheres then touch."""
    if named.roles.count(None) != 1 or not all(axis in named for axis in "xyz"):
        return named
    guess = replace(named, roles=[role or "radius" for role in named.roles])
    if not _Cluster.of(guess).touch():
        return named
    name = named.words[named.roles.index(None)]
    reading.assume(f"'{name}' is the radius, so that the spheres touch", "columns")
    return guess


def _check_physical(
    reading: Reading, named: Columns, cluster: _Cluster, materials: Integers
) -> None:
    line, spacing = named.table.lines[0], cluster.spacing()
    if np.ptp(cluster.centres, axis=0).max() > 1e4 * cluster.radii.max():
        raise line.error("the spheres lie far apart. Give the centres and radii in one unit.")
    if cluster.nearly_all_buried(materials):
        problem = (
            "nearly all the spheres lie inside one another, so a column or a unit may be mistaken."
        )
        if not reading.file.columns:
            raise reading.unclear(line, problem, columns="radius x y z")
        line.warn(problem)
    elif abs(spacing - 0.5) < _TOUCHING and len(cluster.radii) > 2:
        line.warn("the spheres overlap by half. They would touch if their radii were diameters.")
    elif spacing > 1 + _TOUCHING:
        line.warn("most of the spheres touch no other. They are treated as one rigid grain.")
