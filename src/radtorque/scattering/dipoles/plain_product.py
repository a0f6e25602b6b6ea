"""The product A p with SciPy's FFTs: the readable reference for `product.py`.

It is several times slower. It serves where Numba lacks an option that the tuned kernel needs.
"""

import numpy as np

from radtorque.scattering.dipoles.green import MATRIX
from radtorque.scattering.dipoles.lanes import Block
from radtorque.scattering.dipoles.system import System


def multiply(system: System, vectors: Block, result: Block) -> None:
    """Set result = A vectors, both (dipole, 3, real or imaginary, right-hand side)."""
    given = vectors[:, :, 0] + 1j * vectors[:, :, 1]
    weights = system.weights[:, None, None]
    found = system.diagonal[:, None, None] * given - weights * _convolve(system, weights * given)
    if len(system.tensors):
        found += system.tensors[:, MATRIX] @ given
    result[:, :, 0], result[:, :, 1] = found.real, found.imag


def _convolve(system: System, moments: np.ndarray) -> np.ndarray:
    """G p, the field at each dipole from all the others."""
    from scipy import fft  # slow to import, and seldom needed

    periods = [axis.halves * axis.length for axis in (system.x, system.y, system.z)]
    columns = np.repeat(np.arange(len(system.column_starts) - 1), np.diff(system.column_starts))
    sites = *np.divmod(columns, system.y.extent), system.heights

    # G's transform is kept for positive frequencies. Mirroring an axis flips that component's sign.
    frequencies = np.meshgrid(*(np.arange(n) for n in periods), indexing="ij", sparse=True)
    x, y, z = (np.minimum(f, n - f) for f, n in zip(frequencies, periods, strict=True))
    flips = [np.where(2 * f > n, -1, 1) for f, n in zip(frequencies, periods, strict=True)]
    signs = np.stack(np.broadcast_arrays(*flips), axis=-1).astype(np.float32)
    coupling = system.green[z, y, x][..., MATRIX] * signs[..., :, None] * signs[..., None, :]

    box = np.zeros((*periods, *moments.shape[1:]), np.complex64)
    box[sites] = moments
    spectrum = coupling @ fft.fftn(box, axes=(0, 1, 2), overwrite_x=True)
    return fft.ifftn(spectrum, axes=(0, 1, 2), norm="forward", overwrite_x=True)[sites]
