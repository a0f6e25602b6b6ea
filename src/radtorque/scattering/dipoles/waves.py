"""Regular vector spherical waves on the dipoles, in real form.

A wave is a sum of plane waves, W(r) = ∫ f(k̂) exp(ik·r) dΩ, whose amplitude f is a vector spherical
harmonic: r̂ × ∇Y for the magnetic waves and k̂ × that for the electric ones. Each Cartesian component
of W is then a short sum of scalar waves j_l(kr) Y_lm(r̂), and only those are stored.
"""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import spherical_jn

from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.numerics.vector_waves import Complexes, amplitudes, phases

CHUNK = 1024  # dipoles at a time: stays in the cache, and bounds single-precision sums


def choose_order(kr: Floats, filled: Floats, neglected: float) -> int:
    """The least order that leaves less than this r.m.s. part of a plane wave out, on this grain."""
    counts, edges = np.histogram(kr, bins=128, range=(0, kr.max() + 1e-12), weights=filled)
    ell = np.arange(int(2 * kr.max()) + 20)
    power = (2 * ell + 1) * (spherical_jn(ell[:, None], edges[1:]) ** 2 @ counts) / counts.sum()
    return max(3, int(np.argmax(np.cumsum(power[::-1])[::-1] < neglected**2)))


def neglected_level(strengths: Floats, neglected: float) -> float:
    """The power that each wave may leave unsolved, if together they may leave `neglected`."""
    levels = np.geomspace(neglected / strengths.size, neglected, 200)
    return float(
        levels[np.minimum(strengths, levels[:, None]).sum(axis=1) <= 1.001 * neglected][-1]
    )


@dataclass(frozen=True, eq=False)
class Waves:
    """The real waves w, as scalar waves (dipole, harmonic) times a sparse mixing matrix."""

    order: int
    scalars: NDArray[np.float32]
    mixing: sparse.csr_array  # (lattice component × harmonic, mode)

    @classmethod
    def on(
        cls, k_positions: Floats, filled: Floats, axes: Floats, order: int, pool: Executor
    ) -> "Waves":
        """Waves about the body `axes`, at k × the dipoles' positions in the lattice's frame.

        Each dipole's values carry the root of its cell's filled share, as its row of A does.
        """
        ell = harmonics.indices(order + 1)[0]
        signs = sparse.diags_array(np.array([1, 1j, -1, -1j])[ell % 4])
        in_body = [
            (signs @ part @ sparse.diags_array(phases(order).conj())).real
            for part in amplitudes(order)
        ]
        mixing = sparse.kron(axes.T, sparse.eye_array(ell.size)) @ sparse.vstack(in_body)
        scalars = _scalar_waves(k_positions @ axes.T, np.sqrt(filled), order + 1, pool)
        return cls(order, scalars, mixing.tocsr())

    def principal_modes(self, pool: Executor) -> tuple[Floats, Floats]:
        """The SVD of w, strongest first: squared singular values, and vectors (mode, vector)."""
        size = self.scalars.shape[1]

        def gram(first: int) -> Floats:
            piece = self.scalars[first : first + 4 * CHUNK].astype(float)
            return piece.T @ piece

        overlap = sum(pool.map(gram, range(0, len(self.scalars), 4 * CHUNK)))
        parts = [self.mixing[c * size : (c + 1) * size] for c in range(3)]
        power, vectors = np.linalg.eigh(sum(part.T @ (part.T @ overlap).T for part in parts))
        kept = np.flatnonzero(power > 1e-12 * power[-1])[::-1]  # single precision ends here
        return power[kept], vectors[:, kept]

    def coefficients(self, combinations: Floats) -> Floats:
        """Combinations (mode, vector) of the waves, as (vector, component, harmonic)."""
        return (self.mixing @ combinations).T.reshape(-1, 3, self.scalars.shape[1])

    def fields(self, coefficients: Floats) -> NDArray[np.float32]:
        """Those combinations on the dipoles, as (dipole, component, vector)."""
        flat = coefficients.T.reshape(self.scalars.shape[1], -1).astype(np.float32)
        return (self.scalars @ flat).reshape(len(self.scalars), 3, -1)

    def project(self, rows: slice, vectors: NDArray[np.complex64]) -> NDArray[np.complex64]:
        """Some rows' share of the scalar waves' products with vectors (3 × dipole, vector)."""
        scalars = self.scalars[rows.start // 3 : rows.stop // 3]
        parts = np.ascontiguousarray(vectors[rows]).view(np.float32).reshape(len(scalars), -1)
        return (scalars.T @ parts).view(np.complex64)

    def to_modes(self, projection: Complexes) -> Complexes:
        """wᵀ X, from the sum of those shares."""
        by_component = projection.reshape(len(projection), 3, -1).transpose(1, 0, 2)
        return self.mixing.T @ by_component.reshape(3 * len(projection), -1)


def _scalar_waves(
    k_positions: Floats, weights: Floats, degree: int, pool: Executor
) -> NDArray[np.float32]:
    kr = np.linalg.norm(k_positions, axis=1)
    directions = k_positions / np.maximum(kr, 1e-300)[:, None]
    # A Chebyshev series gives j_l to rounding error, far faster than one call for each dipole.
    reach, terms = kr.max() + 1e-12, int(kr.max()) + 16
    series = chebyshev.chebinterpolate(
        lambda t: spherical_jn(np.arange(degree + 1), reach * (t[:, None] + 1) / 2), terms
    )
    ell = harmonics.indices(degree)[0]
    waves = np.empty((kr.size, ell.size), np.float32)

    def fill(first: int) -> None:
        rows = slice(first, first + 4 * CHUNK)
        bessel = series.T @ chebyshev.chebvander(2 * kr[rows] / reach - 1, terms).T
        bessel *= weights[rows]
        bessel[abs(bessel) < 1e-15] = 0  # products of such noise are denormal, and slow
        waves[rows] = (harmonics.evaluate(degree, directions[rows]) * bessel[ell]).T

    list(pool.map(fill, range(0, kr.size, 4 * CHUNK)))
    return waves
