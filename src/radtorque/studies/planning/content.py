"""Checksums of what light physically is. Shapes and materials hold their own.

They stay the same when a file is moved or saved again, and change when its numbers do.
"""

from radtorque.grain.light.spectra import Spectrum
from radtorque.numerics.checksums import checksum

__all__ = ["checksum", "of_spectrum"]


def of_spectrum(spectrum: Spectrum) -> str:
    """Of u_λ, whatever its unit."""
    wavelengths, weights = spectrum.integration_rule()
    return checksum(wavelengths, weights / weights.sum())
