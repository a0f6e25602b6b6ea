"""Files of closed meshes, in any format that the mesh library reads."""

import io
import re
from pathlib import Path

from radtorque.errors import RadtorqueError
from radtorque.grain.shapes import Solid
from radtorque.io.inputs.reading import Reading
from radtorque.io.text.lines import Line, read_lines
from radtorque.results.atomic import read_bytes

_TEXT_KINDS = ("obj", "stl", "ply", "off")
# The further packages that Trimesh needs for each of its other formats.
_OTHER_KINDS = {
    **dict.fromkeys(["glb", "gltf"], ""),
    **dict.fromkeys(["3mf", "3dxml", "xaml"], "lxml networkx"),
    **dict.fromkeys(["dae", "zae"], "pycollada"),
    **dict.fromkeys(["step", "stp"], "cascadio"),
    **dict.fromkeys(["vtk", "vtu", "msh"], "meshio"),
    "ctm": "openctm",
}
_OPENINGS = {
    "ply": rb"ply\s+format",
    "off": rb"(#.*\s+)*[CN]?OFF\s",
    "glb": rb"glTF",
    "stl": rb"solid.*\s+facet",
    "obj": rb"(?s:.*)^v +[-+.\d]+.*\s+v ",
    "vtk": rb"# vtk DataFile",
}


def mesh_kind(path: Path) -> str | None:
    """The format of a mesh, by the file's first bytes or else by its suffix."""
    opening = read_bytes(path)[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    kinds = [kind for kind, mark in _OPENINGS.items() if re.match(mark, opening, re.MULTILINE)]
    suffix = path.suffix.lower()[1:]
    return kinds[0] if kinds else suffix if suffix in (*_TEXT_KINDS, *_OTHER_KINDS) else None


def read_mesh(reading: Reading, kind: str) -> tuple[Solid, str]:
    """The inside of a mesh, and what it consists of."""
    import trimesh  # slow to import

    from radtorque.grain.meshes import solid

    path, reading.format = reading.path, f"a mesh ({kind.upper()})"
    reading.refuse_columns()
    if kind not in trimesh.available_formats():
        raise RadtorqueError(
            f"{path} is a mesh ({kind.upper()}) that needs more: pip install "
            f"{_OTHER_KINDS[kind] or '--upgrade trimesh'}. Or export it as STL."
        )
    source = io.BytesIO(_plain_content(path, kind)) if kind in _TEXT_KINDS else str(path)
    try:
        loaded = trimesh.load_mesh(source, kind, skip_materials=True, process=False)
        # This joins vertices within a fixed distance, which must be small in the mesh's own unit.
        mesh = trimesh.Trimesh(loaded.vertices / (loaded.scale or 1), loaded.faces)
    except ImportError as error:
        raise RadtorqueError(
            f"{path} needs a further package ({error}). Install that, or export the mesh as STL."
        ) from None
    except Exception as error:  # each of the library's parsers fails in its own way
        raise RadtorqueError(
            f"{path} is not a whole {kind.upper()} mesh ({error}). Export it again."
        ) from None
    if not len(mesh.faces) or not mesh.is_watertight:
        raise RadtorqueError(
            f"{path} is not a closed surface, so it has no inside. Fill its holes, or copy the "
            "file again if it was cut."
        )
    if not mesh.is_winding_consistent:
        raise RadtorqueError(f"The faces of {path} point both in and out. Recompute its normals.")
    return solid(path.name, mesh), f"{len(mesh.faces)} triangles"


def _plain_content(path: Path, kind: str) -> bytes:
    """A binary mesh as it is, and text in the spelling that the mesh library expects."""
    raw = read_bytes(path)
    is_binary_stl = kind == "stl" and len(raw) == 84 + 50 * int.from_bytes(raw[80:84], "little")
    if is_binary_stl or (kind == "ply" and b"format binary" in raw[:200]):
        return raw
    if kind == "stl" and b"facet" not in raw.replace(b"\0", b"").lower():
        raise RadtorqueError(f"{path} is cut short or is not an STL file. Export it again.")
    rows = []
    for line in read_lines(path):
        words = line.text.partition("#")[0].split()
        if words and words[0] in ("v", "vertex"):
            numbers = Line(path, line.number, " ".join(words[1:])).values
            if len(numbers) < 3:
                raise line.error("a vertex needs three numbers. Export the mesh again.")
            words = [words[0], *map(repr, numbers[:3])]
        elif line.is_numeric:
            words = [field.lower().replace("d", "e") for field in line.fields]
        if words:
            rows.append(" ".join(words))
    return "\n".join([*rows, ""]).encode()
