"""The public objects and functions. Each loads its inputs, calls a stage, and records what it did.

Results are xarray datasets, described in docs/outputs.md. A function imports its own stage, so that
a command pays only for the libraries that it uses.
"""
