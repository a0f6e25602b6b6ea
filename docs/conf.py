"""Sphinx's settings. `./run docs` builds the manual, and nothing here needs the network."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import radtorque
from radtorque import cli

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "workflow"))
from support import configuration

project = "radtorque"
author = "The radtorque developers"
copyright = author
release = radtorque.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",  # NumPy-style docstrings
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # copies MathJax and its fonts into the site
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # so that page.md#a-heading works here as it does in a plain viewer

default_role = "py:obj"  # `name` in a docstring links to that name's entry
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"radtorque {release}"
html_copy_source = False


def add_help(app: Any, page: str, source: list[str]) -> None:
    """End commands.md with each command's own --help."""
    if page != "commands":
        return
    group = cli.radtorque
    root = click.Context(group, info_name="radtorque", terminal_width=84, **group.context_settings)
    for name, command in group.commands.items():
        text = command.get_help(click.Context(command, root, name))
        source[0] += f"\n## {name}\n\n```text\n{text}\n```\n"


_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def add_settings(app: Any, page: str, source: list[str]) -> None:
    """End settings.md with a table for each section of a study."""
    if page == "settings":
        source[0] += "\n".join(_tables([], configuration.schema(), configuration.defaults()))


def _tables(path: list[str], section: dict[str, Any], defaults: dict[str, Any]) -> Iterator[str]:
    """The lines of this section's table, and then of its subsections' tables."""
    keys = section["properties"]
    inner = [name for name in keys if keys[name].get("type") == "object"]
    inner = [name for name in inner if "properties" in keys[name]]
    yield f"\n## {'.'.join(path) or 'Top level'}\n"
    if path:
        yield f"{section['description']}.\n"
    yield "| Name and key | Flag | Default | Meaning |\n| --- | --- | --- | --- |"
    for name, key in keys.items():
        if name not in inner:
            cells = f"`{name}`", _flag(name, key), _default(key, defaults[name]), _meaning(key)
            yield f"| {' | '.join(cells)} |"
    for name in inner:
        yield from _tables([*path, name], keys[name], defaults[name])


def _flag(name: str, key: dict[str, Any]) -> str:
    """The flag that was made from the same declaration as this key, if a command has one."""
    for command in cli.radtorque.commands.values():
        for option in command.params:
            if option.name == name and getattr(option, "help", None) == key["description"]:
                return f"`{option.opts[0]}`"
    return ""


def _default(key: dict[str, Any], in_study: Any) -> str:
    """The declared default, and config/paper.yaml's where that differs."""

    def shown(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(shown, value))}]"
        if isinstance(value, float):
            return f"{value:g}"
        return value if isinstance(value, str) else json.dumps(value)

    declared = key.get("default", in_study)
    other = "" if declared == in_study else f"; in a study, `{shown(in_study)}`"
    return f"`{shown(declared)}`{other}"


def _meaning(key: dict[str, Any]) -> str:
    """The description, and the values allowed."""
    value = key.get("items", key)
    allowed = [f"`{choice}`" for choice in value.get("enum", [])]
    allowed += [f"{sign} {value[limit]:g}" for limit, sign in _LIMITS.items() if limit in value]
    text = key["description"].replace("<", "&lt;")
    sentence = text if text.endswith(".") else f"{text}."
    return f"{sentence} Allowed: {', '.join(allowed)}." if allowed else sentence


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.connect("source-read", add_help)
    app.connect("source-read", add_settings)
