"""Sphinx's settings. `./run docs` builds the manual, and nothing here needs the network."""

import radtorque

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
    "sphinx_click",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # so that page.md#a-heading works here as it does in a plain viewer
smartquotes = False  # they would turn --flag into a dash

default_role = "py:obj"  # `name` in a docstring links to that name's entry
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"radtorque {release}"
html_copy_source = False
