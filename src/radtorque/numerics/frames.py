"""The paper's four frames. Each function returns unit vectors as the rows of (..., 3, 3).

Angles are in radians and broadcast. The body frame's order is a1, a2, a3.
"""

import numpy as np
from numpy.typing import ArrayLike

from radtorque.numerics.harmonics import Floats


def _rows(*rows: tuple[ArrayLike, ArrayLike, ArrayLike]) -> Floats:
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, 3, 3).astype(float)


def _cos_sin(angle: ArrayLike) -> tuple[Floats, Floats]:
    return np.cos(angle), np.sin(angle)


def momentum_in_alignment(xi: ArrayLike, phi: ArrayLike) -> Floats:
    """ξ̂, φ̂ and Ĵ in the frame of the magnetic field (eqs. 2-4)."""
    (cx, sx), (cp, sp) = _cos_sin(xi), _cos_sin(phi)
    return _rows((cx * cp, cx * sp, -sx), (-sp, cp, 0), (sx * cp, sx * sp, cx))


def scattering_in_alignment(psi: ArrayLike) -> Floats:
    """e1 (the light's direction), e2 and e3 in the frame of the magnetic field (eqs. 76-78)."""
    c, s = _cos_sin(psi)
    return _rows((-s, 0, c), (c, 0, s), (0, 1, 0))


def body_in_scattering(theta: ArrayLike, beta: ArrayLike, phi: ArrayLike = 0.0) -> Floats:
    """a1, a2 and a3 in the scattering frame (eqs. 5 and 6)."""
    (ct, st), (cb, sb), (cp, sp) = _cos_sin(theta), _cos_sin(beta), _cos_sin(phi)
    return _rows(
        (ct, st * cp, st * sp),
        (-st * cb, ct * cp * cb - sp * sb, ct * sp * cb + cp * sb),
        (st * sb, -ct * cp * sb - sp * cb, -ct * sp * sb + cp * cb),
    )


def body_in_momentum(alpha: ArrayLike, gamma: ArrayLike, zeta: ArrayLike) -> Floats:
    """a1, a2 and a3 in the frame ξ̂, φ̂, Ĵ, from the Euler angles (eqs. 45-47)."""
    (ca, sa), (cg, sg), (cz, sz) = _cos_sin(alpha), _cos_sin(gamma), _cos_sin(zeta)
    return _rows(
        (sz * sg, -cz * sg, cg),
        (ca * cz - sa * sz * cg, ca * sz + sa * cz * cg, sa * sg),
        (-sa * cz - ca * sz * cg, ca * cz * cg - sa * sz, ca * sg),
    )


def scattering_angles(light: Floats) -> tuple[Floats, Floats]:
    """Θ and β for light (..., 3) in body axes (eqs. 7 and 9, and Appendix A)."""
    along, second, third = np.moveaxis(light, -1, 0)
    return np.arctan2(np.hypot(second, third), along), np.arctan2(third, -second) % (2 * np.pi)
