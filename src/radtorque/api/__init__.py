"""The public functions. Results are xarray datasets, described in docs/outputs.md.

Each imports its own stage, so that a command pays only for the libraries that it uses.
"""
