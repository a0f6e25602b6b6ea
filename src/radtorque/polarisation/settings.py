"""How finely a size distribution is solved."""

import math
from dataclasses import dataclass

from radtorque.errors import RadtorqueError

LOOSEST_ACCURACY = 0.3


@dataclass(frozen=True)
class SizeSampling:
    """`size_plan` turns these into a list of solves."""

    accuracy: float = 0.02  # the lattices' error in the sums, as in `cross_sections`
    radii_per_octave: int = 3
    largest_size_parameter: float = 10.0

    def __post_init__(self) -> None:
        for name, valid, cure in (
            ("accuracy", 1e-3 <= self.accuracy <= LOOSEST_ACCURACY, "a fraction from 0.001 to 0.3"),
            ("radii_per_octave", self.radii_per_octave in range(1, 25), "a whole number up to 24"),
            ("largest_size_parameter", 1 <= self.largest_size_parameter < math.inf, "1 or more"),
        ):
            if not valid:
                raise RadtorqueError(f"{name} is {getattr(self, name)}. Give {cure}.")
