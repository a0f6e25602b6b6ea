"""Files of closed triangle meshes."""

import io
from pathlib import Path

import trimesh

from radtorque.errors import RadtorqueError
from radtorque.files.text import read_bytes, read_lines
from radtorque.grain.meshes import solid
from radtorque.grain.shapes import Solid


def read_mesh(path: Path) -> Solid:
    """An OBJ or STL file."""
    try:
        kind = path.suffix.lower()[1:]
        content = io.BytesIO(_plain_content(path))
        loaded = trimesh.load_mesh(content, kind, skip_materials=True, process=False)
        # This joins vertices within a fixed distance, which must be small in the mesh's own unit.
        mesh = trimesh.Trimesh(loaded.vertices / (loaded.scale or 1), loaded.faces)
    except (ValueError, IndexError, KeyError, TypeError, AttributeError) as error:
        raise RadtorqueError(
            f"{path} is not a whole {path.suffix} mesh ({error}). Export it again."
        ) from None
    if not len(mesh.faces) or not mesh.is_watertight:
        raise RadtorqueError(
            f"{path} is not a closed surface, so it has no inside. Fill its holes, or copy the "
            "file again if it was cut."
        )
    if not mesh.is_winding_consistent:
        raise RadtorqueError(f"The faces of {path} point both in and out. Recompute its normals.")
    return solid(path.name, mesh)


def _plain_content(path: Path) -> bytes:
    """Binary STL as it is, and text in the spelling that the mesh library expects."""
    raw = read_bytes(path)
    announced = 84 + 50 * int.from_bytes(raw[80:84], "little")
    if path.suffix.lower() == ".stl" and len(raw) == announced:
        return raw
    if path.suffix.lower() == ".stl" and b"facet" not in raw.replace(b"\0", b"").lower():
        raise RadtorqueError(f"{path} is cut short or is not an STL file. Export it again.")
    rows = []
    for line in read_lines(path):
        words = line.text.partition("#")[0].split()
        if words and words[0] in ("v", "vertex"):
            numbers = type(line)(path, line.number, " ".join(words[1:])).values
            if len(numbers) < 3:
                raise line.error("a vertex needs three numbers. Export the mesh again.")
            words = [words[0], *map(repr, numbers[:3])]
        rows.append(" ".join(words))
    return "\n".join([*rows, ""]).encode()
