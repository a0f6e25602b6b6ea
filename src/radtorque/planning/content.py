"""Checksums of what shapes, materials and light physically are.

They stay the same when a file is moved or saved again, and change when its numbers do.
"""

import hashlib
from typing import Any

import numpy as np

from radtorque.grain.materials import Material
from radtorque.grain.shapes import Blocks, Shape
from radtorque.light.spectra import Spectrum

_PROBING_RESOLUTION = 12


def of_material(material: Material) -> str:
    """Of the table of indices."""
    return checksum(material.wavelengths_um, material.n, material.k)


def of_spectrum(spectrum: Spectrum) -> str:
    """Of u_λ, whatever its unit."""
    wavelengths, weights = spectrum.integration_rule()
    return checksum(wavelengths, weights / weights.sum())


def of_shape(shape: Shape) -> str:
    """Of a shape's cubes or, if it is smooth, of its moments and where each material lies."""
    if isinstance(shape, Blocks):
        return checksum(shape.cubes.sites, shape.cubes.materials)
    probe = shape.lattice(_PROBING_RESOLUTION)
    moments = shape.inertia.axes.T * shape.inertia.alpha @ shape.inertia.axes
    return checksum(moments.round(7), shape.extent, shape.reach, probe.sites, probe.materials)


def checksum(*arrays: Any) -> str:
    """Of arrays, in single precision, so that processors which round differently agree."""
    parts = ((np.asarray(array, "<f4") + 0).tobytes() for array in arrays)  # + 0 turns -0 into 0
    return hashlib.sha256(b"|".join(parts)).hexdigest()
