"""Torque and cross sections for every direction of unpolarised light, from a T-matrix.

A plane wave with coefficients a scatters into p = T a. With L the angular momentum operator,
Q_Γ = -Re[(a + p)† L p] / πx², Q_ext = -Re[a† p] / πx² and Q_sca = p† p / πx².
"""

from concurrent.futures import Executor

import numpy as np
from scipy import sparse

from radtorque.numerics import harmonics, vector_waves
from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes
from radtorque.optics.torque_field import QUANTITIES


def expand(t_matrix: Complexes, size_parameter: float, pool: Executor) -> Floats:
    """Harmonic coefficients (harmonic, 5) of Q_Γ along the body axes, Q_ext and Q_abs.

    They are quadratic in a, so their degree is twice the order and the expansion is exact.
    """
    order = harmonics.degree_of(len(t_matrix) // 2 + 1)
    change = _on_modes(harmonics.complex_from_real(order))
    transposed = np.ascontiguousarray(change.conj() @ (change @ t_matrix).T)
    m = np.tile(harmonics.indices(order)[1][1:], 2)
    lx, ly, _ = harmonics.angular_momentum(order)
    raising = _on_modes(lx + 1j * ly).diagonal(-1).real

    grid = harmonics.gauss_grid(2 * order)
    azimuth = np.arctan2(grid[0, :, 1], grid[0, :, 0])
    turn = np.exp(-1j * np.outer(azimuth, np.arange(-order, order + 1)))
    incident_turn = turn[:, m + order]

    def ring(a: Complexes) -> Floats:
        # Turning the light about the pole multiplies a by exp(-imφ), so T meets each m once.
        p = turn @ (sparse.csr_array((a, (m + order, np.arange(m.size)))) @ transposed)
        outgoing = np.conj(incident_turn * a + p)
        up = (outgoing[:, 1:] * p[:, :-1]) @ raising
        down = (outgoing[:, :-1] * p[:, 1:]) @ raising
        flux = (outgoing * p).real
        absorbed, scattered = -flux.sum(axis=1), (p.view(float) ** 2).sum(axis=1)
        found = {
            "Q_a1": -(up + down).real / 2,
            "Q_a2": -(up - down).imag / 2,
            "Q_a3": -flux @ m,
            "Q_ext": absorbed + scattered,
            "Q_abs": absorbed,
        }
        return np.column_stack([found[name] for name in QUANTITIES])

    polarisations = [list(pool.map(ring, (change @ a).T)) for a in _plane_waves(order, grid[:, 0])]
    return harmonics.analyse(np.mean(polarisations, axis=0) / (np.pi * size_parameter**2))


def _on_modes(operator: sparse.csr_array) -> sparse.csr_array:
    """An operator within each l, on the magnetic and the electric modes alike."""
    return sparse.block_diag([operator[1:, 1:]] * 2, format="csr")


def _plane_waves(order: int, directions: Floats) -> list[Floats]:
    """a as (mode, direction) for two linear polarisations, for directions in the first plane."""
    basis = 4 * np.pi * harmonics.evaluate(order + 1, directions)
    x, y, z = (part.T @ basis for part in vector_waves.amplitudes(order))
    return [x * directions[:, 2] - z * directions[:, 0], y]
