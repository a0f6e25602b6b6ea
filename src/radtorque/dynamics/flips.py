"""Thermal flips within one time step (§6). `mean_flips` is Δt/τ_tf."""

import math

import numpy as np

from radtorque.numerics.compiled import allocating, jitable

_MOST_COUNTED_FLIPS = 1e15  # flips in a step, beyond which their parity is lost to rounding


@jitable
def branches(mean_flips: float) -> tuple[float, float, float, float]:
    """Table 1: the chances of no flip, of an even number and of an odd number, and then f_s.

    These forms of eqs. 115-119 neither overflow nor cancel.
    """
    x = mean_flips
    if x > 40:  # P₀ is lost to rounding
        return 0.0, 0.5, 0.5, 0.5 + 0.25 / x
    some = -math.expm1(-x)  # 1 - P₀
    if x < 1e-3:
        elsewhere = x * (1 / 2 - x * (1 / 3 - x * (1 / 6 - x / 15)))  # 1 - f_same
    else:
        elsewhere = 1 / 2 - some * (2 - some) / (4 * x)
    none = 1 - some if x < 1 else math.exp(-x)
    return none, some * some / 2, some * (2 - some) / 2, 1 - elsewhere / some


@jitable
def draw(mean_flips: float, exact: bool, random: np.random.Generator) -> tuple[float, bool]:
    """The share f₀ of a step spent in its first flip state, and whether it ends in the other."""
    if exact and mean_flips < _MOST_COUNTED_FLIPS:
        return _draw_exactly(mean_flips, random)
    chance = random.random()
    if chance > mean_flips:  # and so above 1 - P₀
        return 1.0, False
    _, even, odd, share = branches(mean_flips)
    return (share if chance < even + odd else 1.0), chance < odd


@allocating  # Numba's Poisson sampler allocates
def _draw_exactly(mean_flips: float, random: np.random.Generator) -> tuple[float, bool]:
    count = random.poisson(mean_flips)
    if count == 0:
        return 1.0, False
    # The flips cut the step into count + 1 exchangeable pieces, which alternate in state.
    return random.beta(float(count // 2 + 1), float((count + 1) // 2)), count % 2 == 1
