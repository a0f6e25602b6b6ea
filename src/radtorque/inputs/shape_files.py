"""Shape files of DDSCAT and ADDA. The kind of file is told from its content."""

import re
from pathlib import Path

import numpy as np

from radtorque.errors import RadtorqueError, log
from radtorque.files.text import Line, Table, first_row, read_lines
from radtorque.grain.lattice import Integers, Lattice
from radtorque.grain.shapes import Blocks, Shape, spheres
from radtorque.harmonics import Floats

_EXPECTED = "a shape.dat, target.out, blocks.par, .targ or .geom file"
_ANISOTROPIC = "anisotropic materials are not supported. Give each site one isotropic material."


def read_shape(path: Path) -> Shape:
    """A list of dipoles, blocks or spheres."""
    lines = read_lines(path)
    last = next((line for line in reversed(lines[:-1] or lines) if line.is_numeric), lines[-1])
    width = max(len(last.values), len(lines[-1].values))
    # The header of a shape.dat has lines of three numbers, which need not carry a remark.
    first = first_row(lines, 4 if width > 3 else 3, _EXPECTED)
    if width > 3 and _announces(lines[first], len(lines) - first, width):
        first += 1 + first_row(lines[first + 1 :], 4, _EXPECTED)
    table = Table.starting_at(lines, first)
    header = [line for line in table.header if line.values and "*" not in line.fields[0]]
    width = table.values.shape[1]
    whole = np.array_equal(table.values[:, 1:7], np.round(table.values[:, 1:7]), equal_nan=True)
    whole &= path.suffix.lower() != ".targ"  # spheres may have whole coordinates too
    if width in (7, 10) and whole:
        shape = _dipoles(table, header)
    elif width == 3 and sum(len(line.values) == 1 for line in header) >= 3:
        shape = _blocks(table, header)
    elif width == 3 or (width == 4 and whole and not header):
        shape = _adda(table)
    elif width in (4, 7, 10):
        shape = _spheres(table, header)
    else:
        raise table.lines[0].error(f"rows of {width} numbers fit no known shape. Give {_EXPECTED}.")
    vectors = [np.array(line.values) for line in header if len(line.values) == 3]
    if len(vectors) >= 2 and not shape.inertia.are_principal(vectors[0], vectors[1]):
        log.warning(
            "A1 and A2 in %s are not its principal axes. The true ones are used: a1 = %s, a2 = %s.",
            path,
            *np.round(shape.inertia.axes[:2], 5),
        )
    return shape


def _announces(line: Line, remaining: int, width: int) -> bool:
    """The bare first line of a .targ: a count, a volume and three α."""
    return len(line.values) == 5 != width and remaining > 1


def _lattice(table: Table, sites: Floats, materials: Integers) -> Lattice:
    table.require(
        abs(sites) < 1e9, "a coordinate has overflowed. Move the shape towards the origin."
    )
    table.require(sites == np.round(sites), "lattice coordinates must be whole numbers.")
    first_seen = np.zeros(len(sites), bool)
    first_seen[np.unique(sites, axis=0, return_index=True)[1]] = True
    table.require(first_seen, "this site appears twice. Delete the repeat.")
    return Lattice.of(sites, materials)


def _materials(table: Table, numbers: Floats) -> Integers:
    table.require(numbers == numbers[:, :1], _ANISOTROPIC)
    table.require((numbers >= 1) & (numbers % 1 == 0), "materials are numbered 1, 2, 3 and so on.")
    return numbers[:, 0].astype(np.int64) - 1


def _dipoles(table: Table, header: list[Line]) -> Shape:
    """shape.dat or target.out: a count, A1, A2, the spacings, and in DDSCAT 7 an offset."""
    vectors = [line for line in header if len(line.values) == 3]
    counts = [line for line in header if vectors and line.number < vectors[0].number]
    if not counts or len(vectors) < 2:
        raise table.lines[0].error(
            "the number of dipoles, A1 and A2 should stand above the first dipole. Restore them."
        )
    table.require_count(counts[-1], "dipoles")
    for line in vectors[2:3]:
        if "offset" not in line.text and np.ptp(line.values) > 1e-5:
            raise line.error("a non-cubic lattice is not supported. Resample on equal spacings.")
    lattice = _lattice(table, table.values[:, 1:4], _materials(table, table.values[:, 4:7]))
    return Blocks.of(header[0].path.name, lattice, own_resolution=1)


def _blocks(table: Table, header: list[Line]) -> Shape:
    """blocks.par: a flag, the number of blocks, and the dipoles along a block's edge."""
    count, edge = header[-2:]
    table.require_count(count, "blocks")
    if edge.values[0] < 1 or not edge.values[0].is_integer():
        raise edge.error("the dipoles along a block's edge must be a whole number, 1 or more.")
    lattice = _lattice(table, table.values, np.zeros(len(table.values), np.int64))
    return Blocks.of(count.path.name, lattice, own_resolution=int(edge.values[0]))


def _adda(table: Table) -> Shape:
    """.geom: x y z, and a material if a line Nmat= announces several."""
    path, header = table.lines[0].path, "\n".join(line.text for line in table.header)
    declared = re.search(r"(?im)^\W*Nmat\W*=\W*(\d+)", header)
    table.refuse_damaged_first_row()
    if table.values.shape[1] == 3:
        materials = np.zeros(len(table.values), np.int64)
    elif declared:
        materials = _materials(table, table.values[:, 3:])
        table.require(materials < int(declared[1]), f"this material is above Nmat={declared[1]}.")
    else:
        raise table.lines[0].error(
            "the fourth column may be a material or a radius. Add a line Nmat=<number of "
            "materials> for dipoles, or name the file *.targ for spheres."
        )
    lattice = _lattice(table, table.values[:, :3], materials)
    box = re.search(r"box size: *(\d+)x(\d+)x(\d+)", header)
    if box and any(
        int(size) > found + 2 for size, found in zip(box.groups(), lattice.box, strict=True)
    ):
        log.warning("%s fills only %s of its %s. Was it cut?", path, lattice.box, box[0])
    return Blocks.of(path.name, lattice, own_resolution=1)


def _spheres(table: Table, header: list[Line]) -> Shape:
    """.targ: x y z and radius, then perhaps three materials and three angles."""
    for line in [line for line in header if len(line.values) in (1, 2, 5)][-1:]:
        table.require_count(line, "spheres")
    values = table.values
    table.require(np.isfinite(values), "a number has overflowed. Rescale the shape.")
    table.require(values[:, 3] > 0, "a sphere's radius must be positive.")
    numbers = values[:, 4:7] if values.shape[1] > 4 else np.ones((len(values), 1))
    if np.ptp(values[:, :3], axis=0).max() > 1e4 * values[:, 3].max():
        raise RadtorqueError(
            f"The spheres of {table.lines[0].path} lie far apart. Check their units."
        )
    return spheres(
        table.lines[0].path.name, values[:, :3], values[:, 3], _materials(table, numbers)
    )
