"""Torque and cross sections for every direction of unpolarised light, from a T-matrix.

A plane wave with coefficients a scatters into p = T a. With L the angular momentum operator,
Q_Γ = -Re[(a + p)† L p] / πx², Q_ext = -Re[a† p] / πx² and Q_sca = p† p / πx².
"""

import functools
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from radtorque.numerics import harmonics, vector_waves
from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes
from radtorque.optics.torque_field import QUANTITIES

_RINGS_AT_A_TIME = 6


class _Rings(NamedTuple):
    """What all T-matrices of one order share. The modes are built on complex harmonics."""

    change: sparse.csr_array  # to those modes, from the real ones
    m: NDArray[np.int64]  # (mode): L along the pole
    raising: Floats  # (mode): Lx + iLy takes this much of a mode to the next one
    incident: Complexes  # a, as (ring, polarisation, mode), for light at zero azimuth
    turn: Complexes  # (azimuth, m): turning the light about the pole multiplies a by exp(-imφ)


def expand(
    t_matrix: Complexes, size_parameter: float, pool: Executor, single: bool = False
) -> Floats:
    """Harmonic coefficients (harmonic, 5) of Q_Γ along the body axes, Q_ext and Q_abs.

    They are quadratic in a, so their degree is twice the order and the expansion is exact.
    `single` precision is twice as fast, and serves where T is not small.
    """
    order = harmonics.degree_of(len(t_matrix) // 2 + 1)
    change, m, raising, incident, turn = _rings(order)
    real, kind = (np.float32, np.complex64) if single else (np.float64, np.complex128)
    change = change.astype(kind)
    transposed = change.conj() @ np.ascontiguousarray((change @ t_matrix.astype(kind)).T)
    with_m = [np.flatnonzero(m == value) for value in range(-order, order + 1)]
    rows = [transposed[modes] for modes in with_m]
    along, across = np.tile(m, 2).astype(real), np.tile(raising, 2).astype(real)[:-1]

    def on_rings(first: int) -> Floats:
        # a and p are split by the m of the incident modes, as (ring, m, polarisation and mode).
        light = incident[first : first + _RINGS_AT_A_TIME].astype(kind)
        a, p = np.zeros((2, len(light), len(with_m), *light.shape[1:]), kind)
        for i, modes in enumerate(with_m):
            a[:, i, :, modes] = light[..., modes].transpose(2, 0, 1)
            p[:, i] = (light[..., modes].reshape(-1, modes.size) @ rows[i]).reshape(light.shape)
        a, p = (one.reshape(*one.shape[:2], -1) for one in (a, p))
        outgoing = np.conj(a + p)

        def summed(left: Complexes, right: Complexes) -> Complexes:
            """Σ left × right over the modes, as (ring, azimuth)."""
            return ((turn.conj() @ (left @ right.swapaxes(1, 2))) * turn).sum(axis=-1)

        up = summed(outgoing[..., 1:], p[..., :-1] * across)
        down = summed(outgoing[..., :-1], p[..., 1:] * across)
        found = {
            "Q_a1": -(up + down).real / 2,
            "Q_a2": -(up - down).imag / 2,
            "Q_a3": -summed(outgoing, p * along).real,
            "Q_ext": -summed(a.conj(), p).real,
            "Q_abs": -summed(outgoing, p).real,
        }
        return np.stack([found[name] for name in QUANTITIES], axis=-1)

    both = np.concatenate(list(pool.map(on_rings, range(0, len(incident), _RINGS_AT_A_TIME))))
    return harmonics.analyse(both / (2 * np.pi * size_parameter**2))


@functools.lru_cache(maxsize=32)
def _rings(order: int) -> _Rings:
    change = _on_modes(harmonics.complex_from_real(order))
    lx, ly, _ = harmonics.angular_momentum(order)
    grid = harmonics.gauss_grid(2 * order)
    azimuth = np.arctan2(grid[0, :, 1], grid[0, :, 0])
    return _Rings(
        change,
        np.tile(harmonics.indices(order)[1][1:], 2),
        np.append(_on_modes(lx + 1j * ly).diagonal(-1).real, 0),
        np.stack([(change @ a).T for a in _plane_waves(order, grid[:, 0])], axis=1),
        np.exp(-1j * np.outer(azimuth, np.arange(-order, order + 1))),
    )


def _on_modes(operator: sparse.csr_array) -> sparse.csr_array:
    """An operator within each l, on the magnetic and the electric modes alike."""
    return sparse.block_diag([operator[1:, 1:]] * 2, format="csr")


def _plane_waves(order: int, directions: Floats) -> list[Floats]:
    """a as (mode, direction) for two linear polarisations, for directions in the first plane."""
    basis = 4 * np.pi * harmonics.evaluate(order + 1, directions)
    x, y, z = (part.T @ basis for part in vector_waves.amplitudes(order))
    return [x * directions[:, 2] - z * directions[:, 0], y]
