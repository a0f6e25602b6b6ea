"""The settings of the built-in solver."""

from dataclasses import dataclass
from numbers import Integral

from radtorque.errors import RadtorqueError

POLARIZABILITIES = ("filtered", "filtered_ddscat", "lattice_dispersion")
SURFACES = ("smooth", "staircase")


@dataclass(frozen=True)
class Solver:
    """`accuracy` and `tolerance` are errors in Q_Γ, as fractions of the largest torque."""

    resolution: int | None = None  # None: refine the lattice until it meets the accuracy
    accuracy: float = 0.02  # of the lattice, and of a spectral average
    tolerance: float = 1e-4  # of the T-matrix of a given lattice
    order: int | None = None  # None: as the tolerance needs
    polarizability: str = "filtered"
    max_iterations: int = 2000
    surface: str = "smooth"  # partly filled cells; "staircase" fills each wholly or not at all

    def __post_init__(self) -> None:
        whole = isinstance(self.resolution, Integral) and int(self.resolution) >= 1
        for name, valid, cure in (
            ("resolution", self.resolution is None or whole, "a whole number, 1 or more"),
            ("accuracy", self.accuracy >= 1e-4, "a fraction such as 0.02, at least 1e-4"),
            ("tolerance", 1e-7 <= self.tolerance <= 0.3, "a fraction from 1e-7 to 0.3"),
            ("polarizability", self.polarizability in POLARIZABILITIES, str(POLARIZABILITIES)),
            ("surface", self.surface in SURFACES, " or ".join(SURFACES)),
        ):
            if not valid:
                raise RadtorqueError(f"The {name} is {getattr(self, name)}. Give {cure}.")
