"""The ladder of size parameters x at which grains are solved.

A solve at one x serves every radius and wavelength in that ratio. So a spectrum's nodes and a size
distribution's radii are both taken from the rungs x = 2^(n/3), and from the midpoints between
those as often as is needed.
"""

import math

RUNGS_PER_OCTAVE = 3


def coarsest_between(low: float, high: float) -> float:
    """The x in this range that takes the fewest halvings of the ladder: the one most likely shared."""
    first, last = (round(RUNGS_PER_OCTAVE * math.log2(x), 11) for x in (low, high))
    step = 4.0
    while step > 1e-9 and math.ceil(first / step) > math.floor(last / step):
        step /= 2
    return 2 ** (step * round((first + last) / 2 / step) / RUNGS_PER_OCTAVE)


def rounded(length_um: float) -> float:
    """A radius or a wavelength, to so many digits that it does not hang on a machine's last bit."""
    return float(f"{length_um:.10g}")
