"""Thermal averages at fixed J (eq. 101), for every direction of the light at once.

The paper's measure is uniform over the directions n̂ of J in body axes, with Boltzmann weight
exp(-zq). Averaged over the turn ζ about J, a torque can only be

    H Ĵ + U (k̂ - μ Ĵ) + V Ĵ × k̂,    with μ = k̂ · Ĵ,

and by the Funk-Hecke theorem H, U and V are Legendre series in μ. Their coefficients need only the
means of the harmonics of n̂.
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from radtorque.grain.lattice import EQUAL_MOMENTS
from radtorque.numerics import harmonics
from radtorque.numerics.harmonics import Floats
from radtorque.optics.torque_field import TorqueField

FLIPS = (1, -1)
Z_SCALE = 16.0  # z at the middle node of a table
LARGEST_Z = 1e8  # stands for J → ∞; the quadrature resolves the peak up to here
# Harmonics are evaluated in batches of this many values, to bound the memory for a large grain.
_VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class ThermalAverages:
    """Arrays over z = J²/(2 I₁ k T_d)."""

    z: Floats
    series: Floats  # (flip, z, 3, degree): the coefficients of H, U and V
    q_mean: Floats
    c1: Floats  # eq. 104, averaged
    cos2_gamma: Floats  # the mean of (a1 · Ĵ)²

    def torque(self, light: Floats) -> Floats:
        """⟨F⟩±, ⟨G⟩± and ⟨H⟩± as (flip, z, 3), for light given along ξ̂, φ̂ and Ĵ."""
        h, u, v = np.moveaxis(legendre.legval(light[2], np.moveaxis(self.series, -1, 0)), -1, 0)
        return np.stack(components(h, u, v, light), axis=-1)


def components(h: Floats, u: Floats, v: Floats, light: Floats) -> tuple[Floats, Floats, Floats]:
    """F, G and H from H, U and V, for light (..., 3) along ξ̂, φ̂ and Ĵ."""
    return u * light[..., 0] - v * light[..., 1], u * light[..., 1] + v * light[..., 0], h


def z_nodes(count: int) -> Floats:
    """Nodes from J = 0 to ∞ that are even in t = J/(J + J_scale), where z(J_scale) is Z_SCALE."""
    t = np.linspace(0, 1, count)[:-1]
    return np.append(Z_SCALE * (t / (1 - t)) ** 2, LARGEST_Z)


def average(field: TorqueField, z: Floats) -> ThermalAverages:
    """The averages at these z."""
    kernel = _series_kernel(field.coefficients[:, :3])
    degree, alpha = harmonics.degree_of(len(kernel)), field.inertia.alpha
    z = np.minimum(z, LARGEST_Z)
    even, odd, *others = _tumbling_means(tuple(alpha), degree, tuple(z))
    even = np.tensordot(even, kernel[_surviving(degree, parity=0)], 1)
    odd = np.tensordot(odd, kernel[_surviving(degree, parity=1)], 1)
    series = np.array([even + flip * odd for flip in FLIPS])
    return ThermalAverages(z, series, *(one.copy() for one in others))


@functools.lru_cache(maxsize=4)  # they do not depend on the torques, so perturbed ones share them
def _tumbling_means(
    alpha: tuple[float, ...], degree: int, z: tuple[float, ...]
) -> tuple[Floats, ...]:
    """The means of n̂'s even and of its odd harmonics, as (z, harmonic); and of q, C and cos²γ."""
    # Both flip states share the even part of the weight. The odd part lies below the separatrix.
    n, excess, weights = octant(np.array(alpha), degree, below_separatrix=False)
    weights = weights * _boltzmann(z, excess)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    cap, cap_excess, cap_weights = octant(np.array(alpha), degree, below_separatrix=True)
    cap_weights = cap_weights * _boltzmann(z, cap_excess) / total
    return (
        _harmonic_sums(weights, n, degree, parity=0),
        _harmonic_sums(cap_weights, cap, degree, parity=1),
        1 + weights @ excess,
        cap_weights @ cap[:, 0],
        weights @ n[:, 0] ** 2,
    )


def _boltzmann(z: tuple[float, ...], excess: Floats) -> Floats:
    """exp(-z (q - 1)) as (z, point). It stops short of underflow, where arithmetic is slow."""
    exponents = np.outer(z, -excess)
    return np.exp(exponents.clip(-200, 0, out=exponents), out=exponents)


def _surviving(degree: int, parity: int) -> NDArray[np.bool_]:
    """The harmonics of even or of odd l that survive the mean over both signs of n₂ and of n₃."""
    ell, m = harmonics.indices(degree)
    return (m >= 0) & (ell % 2 == parity) & (m % 2 == parity)


def _harmonic_sums(weights: Floats, n: Floats, degree: int, parity: int) -> Floats:
    """The sums of those harmonics over the points n̂, with weights (z, point), as (z, harmonic)."""
    kept = _surviving(degree, parity)
    count = 1 + len(n) * kept.sum() // _VALUES_AT_ONCE
    pieces = zip(np.array_split(weights, count, axis=1), np.array_split(n, count), strict=True)
    return np.sum([w @ harmonics.evaluate(degree, at, kept).T for w, at in pieces], axis=0)


def octant(alpha: Floats, degree: int, below_separatrix: bool) -> tuple[Floats, Floats, Floats]:
    """Directions n̂ (point, 3), q - 1 and solid angles, in one octant.

    Panels shrink towards a1, and towards the a1-a2 plane, where the weight peaks at large z.
    """
    second, third = alpha[0] / alpha[1] - 1, alpha[0] / alpha[2] - 1
    turn, turn_weights = (np.pi / 2 * part[:, None] for part in _graded_rule(degree))
    steepness = second * np.cos(turn) ** 2 + third * np.sin(turn) ** 2  # (q - 1) / sin²γ
    widest = np.full_like(turn, np.pi / 2)
    if below_separatrix:
        inside = second / steepness if second > EQUAL_MOMENTS else 0 * turn
        widest = np.arcsin(np.sqrt(np.minimum(inside, 1)))
    gamma, gamma_weights = (widest * part for part in _graded_rule(degree))
    sine = np.sin(gamma)
    n = np.stack([np.cos(gamma), sine * np.cos(turn), sine * np.sin(turn)], axis=-1)
    return (
        n.reshape(-1, 3),
        (steepness * sine**2).ravel(),
        (turn_weights * gamma_weights * sine).ravel(),
    )


@functools.cache
def _graded_rule(degree: int) -> tuple[Floats, Floats]:
    """Gauss panels on [0, 1], each a quarter of the last, down to the peak's width at LARGEST_Z."""
    nodes, weights = [], []
    for low, high in itertools.pairwise([0, *4.0 ** np.arange(-7, 1)]):
        x, w = legendre.leggauss(10 + int(0.6 * (degree + 10) * high))
        nodes.append(low + (high - low) * (x + 1) / 2)
        weights.append((high - low) * w / 2)
    return np.concatenate(nodes), np.concatenate(weights)


def _series_kernel(torque: Floats) -> Floats:
    """(harmonic of n̂, 3, degree): what each harmonic's mean adds to the series of H, U and V."""
    degree = harmonics.degree_of(len(torque)) + 2
    ell = harmonics.indices(degree)[0]
    q = np.pad(torque, ((0, ell.size - len(torque)), (0, 0))).T
    times = [harmonics.in_real_basis(part) for part in harmonics.direction(degree)]
    mu = legendre.leggauss(degree + 1)[0]
    at_nodes = legendre.legvander(mu, degree)

    def on_cone(scalar: Floats) -> Floats:
        """A field of k̂ averaged over the cone k̂ · n̂ = μ, as (harmonic of n̂, μ)."""
        return scalar[:, None] * at_nodes.T[ell]

    along_j = sum(times[c] @ on_cone(q[c]) for c in range(3))
    along_light = on_cone(times[0] @ q[0] + times[1] @ q[1] + times[2] @ q[2])
    across = sum(
        times[c] @ on_cone(times[c - 2] @ q[c - 1] - times[c - 1] @ q[c - 2]) for c in range(3)
    )
    values = np.stack(
        [along_j, (along_light - mu * along_j) / (1 - mu**2), across / (1 - mu**2)], axis=1
    )
    return values @ np.linalg.inv(at_nodes).T
