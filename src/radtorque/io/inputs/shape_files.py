"""Text files of dipoles, blocks or spheres. The kind of file is told from its content."""

import re

import numpy as np

from radtorque.errors import log
from radtorque.grain.lattice import Integers, Lattice
from radtorque.grain.shapes import Blocks, Shape
from radtorque.io.inputs import sphere_lists
from radtorque.io.inputs.reading import Columns, Reading
from radtorque.io.inputs.sphere_lists import material_numbers
from radtorque.io.text.lines import Line, read_lines
from radtorque.io.text.rows import Table
from radtorque.numerics.harmonics import Floats

_EXPECTED = "a list of dipoles, blocks or spheres, or a closed mesh"
_NON_CUBIC = "a non-cubic lattice is not supported. Resample the shape on equal lattice spacings."


def read_shape(reading: Reading) -> tuple[Shape, str]:
    """A shape, and what it consists of."""
    lines = read_lines(reading.path)
    # The header of a shape.dat has lines of three numbers, which need not carry a remark.
    ending = [len(line.values) for line in lines if line.values][-2:]
    table = reading.table(lines, 4 if min(ending, default=0) > 3 else 3, _EXPECTED)
    settings = [line for line in table.header if line.values and "*" not in line.fields[0]]
    lattice = _dipoles(reading, table, settings) or _blocks(reading, table, settings)
    lattice = lattice or _adda(reading, table)
    if lattice:
        reading.refuse_columns()
    else:
        named = Columns.of(reading, table, sphere_lists.VOCABULARY, sphere_lists.EXAMPLE)
        lattice = _plain_sites(reading, named)
    shape, content = lattice or sphere_lists.read_spheres(reading, named, settings)
    vectors = [np.array(line.values) for line in settings if len(line.values) == 3]
    if len(vectors) >= 2 and not shape.inertia.are_principal(vectors[0], vectors[1]):
        log.warning(
            "A1 and A2 in %s are not its principal axes. The true ones are used: a1 = %s, a2 = %s.",
            reading.path,
            *np.round(shape.inertia.axes[:2], 5),
        )
    return shape, content


def _mostly_whole(values: Floats) -> bool:
    return bool(np.mean((values == np.round(values)) | np.isnan(values)) > 0.9)


def _lattice(table: Table, sites: Floats, materials: Integers | int = 0) -> Lattice:
    table.require(
        abs(sites) < 1e9, "a coordinate has overflowed. Move the shape towards the origin."
    )
    table.require(sites == np.round(sites), "lattice coordinates must be whole numbers.")
    first_seen = np.zeros(len(sites), bool)
    first_seen[np.unique(sites, axis=0, return_index=True)[1]] = True
    table.require(first_seen, "this site appears twice. Delete the repeat.")
    return Lattice.of(sites, materials)


def _described(
    reading: Reading, lattice: Lattice, what: str = "dipoles", resolution: int = 1
) -> tuple[Shape, str]:
    shape = Blocks.of(reading.path.name, lattice, own_resolution=resolution)
    return shape, f"{len(lattice)} {what} in a box of {' × '.join(map(str, lattice.box))}"


def _dipoles(reading: Reading, table: Table, settings: list[Line]) -> tuple[Shape, str] | None:
    """shape.dat or target.out: a count, A1, A2, the spacings, and in DDSCAT 7 an offset.

    Each row holds a number, a site, three materials, and perhaps three angles.
    """
    vectors = [line for line in settings if len(line.values) == 3]
    counts = [line for line in settings if vectors and line.number < vectors[0].number]
    is_marked = any(re.search(r"= *NAT|ICOMP", line.text) for line in table.header)
    is_whole = table.width in (7, 10) and _mostly_whole(table.values[:, :7])
    # Spheres with materials have as many columns, and may have whole coordinates too.
    is_of_spheres = reading.path.suffix.lower() == ".targ" or reading.file.columns
    if not is_whole or (is_of_spheres and not is_marked):
        return None
    if not counts or len(vectors) < 2:
        if not (is_marked or table.is_numbered):
            return None
        raise table.lines[0].error(
            "the number of dipoles, A1 and A2 should stand above the first dipole. Restore them."
        )
    reading.format = "DDSCAT's list of dipoles"
    table.require_count(counts[-1], "dipoles")
    for line in vectors[2:3]:
        if "offset" not in line.text and np.ptp(line.values) > 1e-5:
            raise line.error(_NON_CUBIC)
    materials = material_numbers(table, table.values[:, 4:7])
    return _described(reading, _lattice(table, table.values[:, 1:4], materials))


def _blocks(reading: Reading, table: Table, settings: list[Line]) -> tuple[Shape, str] | None:
    """blocks.par: a flag, the number of blocks, and the dipoles along a block's edge."""
    if table.width != 3 or sum(len(line.values) == 1 for line in settings) < 3:
        return None
    reading.format = "DDSCAT's list of blocks"
    count, edge = settings[-2:]
    table.require_count(count, "blocks")
    if edge.values[0] < 1 or not edge.values[0].is_integer():
        raise edge.error("the dipoles along a block's edge must be a whole number, 1 or more.")
    return _described(reading, _lattice(table, table.values), "blocks", int(edge.values[0]))


def _adda(reading: Reading, table: Table) -> tuple[Shape, str] | None:
    """.geom: x y z, and a material if a line Nmat= announces several."""
    header = "\n".join(line.text for line in table.header)
    declared = re.search(r"(?im)^\W*Nmat\W*=\W*(\d+)", header)
    is_marked = re.search(r"ADDA|box size:|lattice spacings:", header)
    if not ((table.width == 3 and (is_marked or declared)) or (table.width == 4 and declared)):
        return None
    reading.format = "ADDA's list of dipoles"
    table.check_header()
    for line in table.header:
        spacings = Line(line.path, line.number, line.text.partition("lattice spacings:")[2]).values
        if spacings and np.ptp(spacings) > 1e-5 * max(spacings):
            raise line.error(_NON_CUBIC)
    materials: Integers | int = 0
    if declared and table.width == 4:
        materials = material_numbers(table, table.values[:, 3:])
        table.require(materials < int(declared[1]), f"this material is above Nmat={declared[1]}.")
    lattice = _lattice(table, table.values[:, :3], materials)
    box = re.search(r"box size: *(\d+)x(\d+)x(\d+)", header)
    if box and any(
        int(size) > found + 2 for size, found in zip(box.groups(), lattice.box, strict=True)
    ):
        log.warning("%s fills only %s of its %s. Was it cut?", reading.path, lattice.box, box[0])
    return _described(reading, lattice)


def _plain_sites(reading: Reading, named: Columns) -> tuple[Shape, str] | None:
    """Any other list of whole x, y and z with no radius, and perhaps a material."""
    table = named.table
    if named.words:
        if "radius" in named or "diameter" in named or not all(axis in named for axis in "xyz"):
            return None
        if None in named.roles[table.is_numbered :] and not reading.file.columns:
            return None  # the unknown column may be a size
        sites = np.column_stack([named[axis] for axis in "xyz"])
    elif table.width == 3:
        sites = table.values
    else:
        return None
    table.check_header(named.header_lines)
    if not _mostly_whole(sites) or (len(sites) > 1 and not _have_neighbours(sites)):
        problem = (
            "these points fill no lattice. If they are centres, the spheres' radius is missing."
        )
        raise reading.unclear(table.lines[0], problem, columns="x y z radius=1")
    reading.format = "a list of dipoles"
    materials = material_numbers(table, named["material"][:, None]) if "material" in named else 0
    return _described(reading, _lattice(table, sites, materials))


def _have_neighbours(sites: Floats) -> bool:
    """Whether any two sites are in adjacent planes of the lattice."""
    return any((np.diff(np.unique(axis)) == 1).any() for axis in sites.T)
