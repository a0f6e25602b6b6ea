"""A checksum of the code that a script runs. Snakemake itself does not follow imports.

Code that only reads and writes files is left out, and so are comments, docstrings and the wording
of messages. Settings, and what a reader makes of a user's file, enter a rule as params instead.
"""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "src" / "radtorque"
SCRIPTS = ROOT / "workflow" / "scripts"

# Imports are followed through these, since a reader may call on code that builds a shape.
_UNCOUNTED = (
    "errors.py",
    "settings",
    "results",
    "io/text",
    "io/inputs",
    "studies/planning",
    "scattering/store.py",
    "numerics/compile_cache.py",
    "numerics/machine.py",
)
_MESSENGERS = {"RadtorqueError", "log.debug", "log.info", "log.warning"}
_DATA_SUFFIXES = (".mplstyle", ".csv")


class _Source(NamedTuple):
    checksum: str
    uses: list[Path]


@cache
def code_checksum(script: str) -> str:
    """Of a file in scripts/, and of all that it imports from the checkout, directly or not."""
    checksums = sorted(_read(file).checksum for file in counted_files(SCRIPTS / script))
    return hashlib.sha256("".join(checksums).encode()).hexdigest()


def counted_files(script: Path) -> set[Path]:
    """The files that enter that checksum."""
    found, waiting = set(), [script]
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _read(file).uses
    return {file for file in found if _is_counted(file)}


@cache
def _is_counted(file: Path) -> bool:
    is_listed = any(file.is_relative_to(PACKAGE / name) for name in _UNCOUNTED)
    return not is_listed or file == PACKAGE / "results" / "estimate.py"


@cache
def _read(file: Path) -> _Source:
    content = file.read_bytes()
    if file.suffix != ".py":
        return _Source(hashlib.sha256(content).hexdigest(), [])
    tree = ast.parse(content, str(file))
    nodes = list(ast.walk(tree))
    uses = [path for node in nodes for name in _imports(node, file) for path in _files_of(name)]
    uses += [path for node in nodes for path in _data_named(node, file)]
    return _Source(hashlib.sha256(_without_words(tree, nodes)).hexdigest(), uses)


def _imports(node: ast.AST, file: Path) -> Iterator[str]:
    """The full names that a statement, or a call of `import_module`, imports."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = _absolute("." * node.level + (node.module or ""), file)
        yield from (f"{module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Call) and _called(node).endswith(("import_module", "__import__")):
        names = (first.value for first in node.args[:1] if isinstance(first, ast.Constant))
        yield from (_absolute(str(name), file) for name in names)


def _absolute(name: str, importer: Path) -> str:
    if not name.startswith("."):
        return name
    return resolve_name(name, ".".join(importer.parent.relative_to(PACKAGE.parent).parts))


@cache
def _files_of(name: str) -> list[Path]:
    """The checkout's files that run when this module, or this member of one, is imported."""
    top, *parts = name.split(".")
    if top != PACKAGE.name:
        is_script = top != "job" and (SCRIPTS / f"{top}.py").is_file()  # job.py computes nothing
        return [SCRIPTS / f"{top}.py"] if is_script else []
    places = [PACKAGE.joinpath(*parts[: n + 1]) for n in range(len(parts))]
    candidates = [path for place in places for path in (place / "__init__.py", Path(f"{place}.py"))]
    files = [path for path in candidates if path.is_file()]
    # The package's own __init__.py leads to the whole public interface, and to the version.
    return files or ([] if parts == ["__version__"] else [PACKAGE / "__init__.py"])


def _data_named(node: ast.AST, file: Path) -> list[Path]:
    """A file beside the module, such as the figures' style, that the module names."""
    name = node.value if isinstance(node, ast.Constant) else None
    is_data = isinstance(name, str) and name.endswith(_DATA_SUFFIXES)
    return [path] if is_data and (path := file.parent / str(name)).is_file() else []


def _called(call: ast.Call) -> str:
    """The name called, if it is as plain as `f` or `module.f`."""
    function = call.func
    if isinstance(function, ast.Attribute) and isinstance(function.value, ast.Name):
        return f"{function.value.id}.{function.attr}"
    return function.id if isinstance(function, ast.Name) else ""


def _without_words(tree: ast.Module, nodes: list[ast.AST]) -> bytes:
    """The code as Python would print it: without comments, layout, docstrings or messages."""
    for node in nodes:
        if isinstance(node, ast.Call) and _called(node) in _MESSENGERS:
            node.args, node.keywords = [], []
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return ast.unparse(tree).encode()
