"""Sphinx's settings. `./run docs` builds the manual, and nothing here needs the network."""

from typing import Any

import click

import radtorque
from radtorque import cli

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


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.connect("source-read", add_help)
