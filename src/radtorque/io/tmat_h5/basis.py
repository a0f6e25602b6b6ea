"""Between our modes and those of the tmat.h5 format.

The format expands fields in M_lm = j_l X_lm and N_lm = ∇ × M_lm / k, with complex Condon-Shortley
harmonics and the time factor exp(-iωt). Its helicity modes are (N ± M)/√2. Ours are the waves of
`scattering/dipoles/waves.py`: up to one common factor i^l M and i^(l-1) N, with real harmonics, and
in the principal axes where the format has the shape's own.

Both sets are orthonormal, so one unitary matrix U takes our coefficients to the format's, and the
format's T-matrix is U T U†.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import phases

# Each polarisation's parts along M and along N.
POLARISATIONS = {
    "electric": (0.0, 1.0),
    "magnetic": (1.0, 0.0),
    "positive": (math.sqrt(0.5), math.sqrt(0.5)),
    "negative": (-math.sqrt(0.5), math.sqrt(0.5)),
}


@dataclass(frozen=True, eq=False)
class Modes:
    """The degree l, the order m and the polarisation of each row or column of a file's matrix."""

    ell: NDArray[np.int64]
    m: NDArray[np.int64]
    polarisation: list[str]

    @classmethod
    def standard(cls, order: int) -> "Modes":
        """The sequence that the format asks for: by l, then m, then electric and magnetic."""
        ell, m = (np.repeat(values[1:], 2) for values in harmonics.indices(order))
        return cls(ell, m, ["electric", "magnetic"] * (ell.size // 2))


def change_of_basis(modes: Modes, order: int, axes: Floats) -> sparse.csr_array:
    """U as (the file's mode, our mode up to `order`), for principal `axes` in the file's frame."""
    count = order * (order + 2)  # of our magnetic modes; as many electric ones follow them
    rows = np.flatnonzero(modes.ell <= order)
    place = (modes.ell * (modes.ell + 1) + modes.m - 1)[rows]
    parts = np.array([POLARISATIONS[name] for name in modes.polarisation])[rows]
    choice = sparse.csr_array(
        (parts.T.ravel(), (np.tile(rows, 2), np.concatenate([place, place + count]))),
        shape=(modes.ell.size, 2 * count),
    )
    within_degree = (harmonics.complex_from_real(order) @ _rotation(order, axes))[1:, 1:]
    on_both = sparse.block_diag([within_degree] * 2)
    return (choice @ sparse.diags_array(phases(order)) @ on_both).tocsr()


def translation(order: int, shift: Floats) -> NDArray[np.complex128]:
    """Takes our coefficients of a field to those about a point that lies `shift` / k further on.

    Along z this is exp(|shift| ∂/∂(kz)). The derivative couples each wave to its neighbours in l,
    and to the wave of the other kind with its own l:

        ∂M_lm/∂(kz) = c_lm M_(l-1)m - c_(l+1)m M_(l+1)m + i m N_lm / (l (l + 1)),
        c_lm² = (l² - 1) (l² - m²) / (l² (4l² - 1)),

    and the same with M and N exchanged.
    """
    from scipy.linalg import expm, null_space  # slow to import

    distance = float(np.linalg.norm(shift))
    modes = Modes.standard(order)
    along_z = np.zeros((modes.ell.size,) * 2, complex)
    highest = order + int(2 * distance) + 10  # the waves that the shift passes through
    for m in range(-order, order + 1):
        ell = np.arange(max(1, abs(m)), highest + 1.0)
        c = np.sqrt((ell**2 - 1) * (ell**2 - m**2) / (ell**2 * (4 * ell**2 - 1)))[1:]
        derivative = np.kron(np.diag(c, 1) - np.diag(c, -1), np.eye(2))
        derivative = derivative + np.kron(np.diag(1j * m / (ell * (ell + 1))), [[0, 1], [1, 0]])
        rows = np.flatnonzero(modes.m == m)
        along_z[np.ix_(rows, rows)] = expm(distance * derivative)[: rows.size, : rows.size]
    z, x = shift / distance, null_space(shift[None])[:, 0]
    change = change_of_basis(modes, order, np.column_stack([x, np.cross(z, x), z]))
    return change.conj().T @ along_z @ change


def _rotation(order: int, axes: Floats) -> sparse.csr_array:
    """Takes a field's real harmonic coefficients in the `axes` to those in the outer frame."""
    grid = harmonics.gauss_grid(order)
    in_axes = harmonics.evaluate(order, grid.reshape(-1, 3) @ axes.T).T.reshape(*grid.shape[:2], -1)
    whole = harmonics.analyse(in_axes)
    degrees = [slice(ell**2, (ell + 1) ** 2) for ell in range(order + 1)]
    return sparse.csr_array(sparse.block_diag([whole[rows, rows] for rows in degrees]))
