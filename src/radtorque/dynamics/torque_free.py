"""The motion of a free rigid body (§2.5), and its density of states (§4.1).

`moments` are I₁ ≥ I₂ ≥ I₃ in any unit, q = 2 I₁ E/J², and a flip state is +1 or -1.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipj, ellipk

from radtorque.numerics.harmonics import Floats


def _elliptic_parameter(moments: Floats, q: float) -> float:
    """k² of eq. 16 below the separatrix q = I₁/I₂, and its inverse above."""
    i1, i2, i3 = moments
    low, high = sorted([(i2 - i3) * (q - 1), (i1 - i2) * (1 - i3 * q / i1)])
    return float(max(low, 0) / high)


def period(moments: Floats, q: float) -> float:
    """P_t × J (eqs. 21 and 27)."""
    i1, i2, i3 = moments
    larger = max((i1 - i2) * (1 - i3 * q / i1), (i2 - i3) * (q - 1))
    return float(4 * ellipk(_elliptic_parameter(moments, q)) * np.sqrt(i1 * i2 * i3 / larger))


def momentum_direction(moments: Floats, q: float, flip: int, phase: ArrayLike) -> Floats:
    """I_i ω_i / J as (..., 3), at times t/P_t (eqs. 17-19 and 23-25)."""
    i1, i2, i3 = moments
    m = _elliptic_parameter(moments, q)
    sn, cn, dn, _ = ellipj(4 * ellipk(m) * np.asarray(phase), m)
    first = flip * np.sqrt(max(i1 - i3 * q, 0) / (i1 - i3))
    third = flip * np.sqrt(i3 * (q - 1) / (i1 - i3))
    if q < i1 / i2:
        parts = first * dn, -np.sqrt(i2 * (q - 1) / (i1 - i2)) * sn, third * cn
    else:
        parts = first * cn, -np.sqrt(i2 * max(1 - i3 * q / i1, 0) / (i2 - i3)) * sn, third * dn
    return np.stack(parts, axis=-1)


def euler_angles(direction: Floats) -> tuple[Floats, Floats]:
    """α and γ (eqs. 29-31)."""
    along, second, third = np.moveaxis(direction, -1, 0)
    return np.arctan2(second, third), np.arctan2(np.hypot(second, third), along)


def axial_share(moments: Floats, q: float) -> float:
    """C of eq. 104: the share of a torque along a1 that acts along J."""
    i1, i2, i3 = moments
    if q >= i1 / i2:
        return 0.0
    return float(
        np.sqrt((i1 - i3 * q) / (i1 - i3)) * np.pi / (2 * ellipk(_elliptic_parameter(moments, q)))
    )


def conjugate_momentum(moments: Floats, q: float, alpha: ArrayLike) -> Floats:
    """p_α / J (eq. 98); 0 where the motion does not reach α."""
    i1, i2, i3 = moments
    turning = i1 * (i2 - i3) * np.cos(alpha) ** 2
    return np.sqrt(np.maximum(i3 * (i1 - i2 * q) + turning, 0) / (i3 * (i1 - i2) + turning))


def states_below(moments: Floats, q: float) -> float:
    """s, the share of states with less than this q (eqs. 99 and 100)."""
    from scipy.integrate import quad  # slow to import

    i1, i2, i3 = moments
    limit = np.pi / 2
    if q > i1 / i2:
        limit = np.arccos(np.sqrt(min(i3 * (i2 * q - i1) / (i1 * (i2 - i3)), 1)))
    return 1 - 2 / np.pi * quad(lambda alpha: conjugate_momentum(moments, q, alpha), 0, limit)[0]


def states_below_separatrix(moments: Floats) -> float:
    """s_c (eq. 102)."""
    i1, i2, i3 = moments
    return float(1 - 2 / np.pi * np.arcsin(np.sqrt(i1 * (i2 - i3) / (i2 * (i1 - i3)))))
