"""Shapes, materials, spectra and size distributions, from their names or files."""
