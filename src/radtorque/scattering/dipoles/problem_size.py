"""How large a scattering problem is: its FFT box, its memory and its time."""

import math
from dataclasses import dataclass

from radtorque.errors import RadtorqueError
from radtorque.grain.particle import Particle
from radtorque.grain.shapes import Solid

MAX_ORDER = 60
MARGIN = 8  # the error in the torque is at most about this many times what the solver neglects
BLOCK_ARRAYS = 4
COLUMNS_PER_CHECKPOINT = 128  # right-hand sides between two checkpoints
WIDTH = 8  # right-hand sides solved together; fills a 256-bit register


def radices(length: int) -> list[int]:
    """The FFT's factors of a length; none if it has a prime factor above 5."""
    factors: list[int] = []
    for radix in (4, 5, 3, 2):
        while length % radix == 0:
            factors.insert(0, radix)
            length //= radix
    return factors if length == 1 else []


def fft_length(extent: int) -> int:
    """The least length that the FFT takes and that holds this many lattice planes."""
    length = max(extent, 2)
    while not radices(length):
        length += 1
    return length


@dataclass(frozen=True)
class ProblemSize:
    """Estimates for one lattice at one wavelength, made without building it.

    The formulas for the order, the modes and the iterations are fits to runs on shape 1.
    """

    dipoles: float
    box: float  # cells of the FFT box, before padding
    size_parameter: float  # of the circumscribed sphere
    order: int
    modes: int  # right-hand sides
    iterations: float  # of a plain solve
    best_iterations: float  # with the preconditioner or the block solver, where one helps

    @classmethod
    def of(
        cls,
        grain: Particle,
        wavelength_um: float,
        resolution: int,
        tolerance: float,
        smooth: bool = False,
    ) -> "ProblemSize":
        """For a grain on a lattice of this resolution, with partly filled cells if `smooth`."""
        shape, x = grain.shape, grain.size_parameter(wavelength_um)
        outer = x * shape.reach / shape.radius
        decades = math.log10(MARGIN / tolerance)
        excited = max(1.15 * x, 0.65 * outer) + 0.6 * decades * max(x, 0.3) ** (1 / 3)
        contrast = float(abs(grain.indices(wavelength_um) - 1).max())
        extent, dipoles = shape.extent, shape.blocks * float(resolution) ** 3
        if smooth and isinstance(shape, Solid):
            extent = shape.least_extent
            dipoles *= 1 + 2.3 / (shape.depth * resolution)  # with those that the surface cuts
        extents = [math.ceil(length * resolution) for length in extent]
        modes = math.ceil(2 * excited * (excited + 2))
        iterations = decades * contrast + min(100, 3 * (x * contrast) ** 2)
        helped = block_fits(dipoles, modes) or grain.indices(wavelength_um).imag.min() > 0.2
        return cls(
            dipoles=dipoles,
            box=math.prod(float(fft_length(n) if n < 1e4 else n) for n in extents),
            size_parameter=outer,
            order=max(3, math.ceil(outer + 0.9 * decades * outer ** (1 / 3))),
            modes=modes,
            iterations=iterations,
            best_iterations=min(iterations, 12 * max(1, contrast)) if helped else iterations,
        )

    def memory(self, threads: int = 1) -> float:
        """Peak bytes."""
        vector = 24 * self.dipoles
        waves = 4 * self.dipoles * (self.order + 2) ** 2
        solutions = vector * (self.modes + min(self.modes, COLUMNS_PER_CHECKPOINT))
        if (
            block_fits(self.dipoles, self.modes)
            and self.iterations > block_break_even(self.modes) / 3
        ):
            solutions = BLOCK_ARRAYS * vector * self.modes
        scratch = min(threads, self.modes / WIDTH) * WIDTH * (24 * self.box + 6 * vector)
        return 3e8 + waves + solutions + scratch + 6 * self.matrix_memory + 120 * self.box

    @property
    def matrix_memory(self) -> float:
        """Bytes of the T-matrix."""
        return 16 * (2.0 * self.order * (self.order + 2)) ** 2

    @property
    def seconds(self) -> float:
        """Time on one core of a recent server, to within a factor of a few."""
        products = self.modes * self.best_iterations * self.box * 5e-8
        return 0.05 + products + 5e-9 * self.dipoles * self.modes**2 + 6e-9 * self.order**6

    def fits(self, threads: int, available: float) -> bool:
        """Whether it is within the solver's limit and this memory."""
        return self.order <= MAX_ORDER and self.memory(threads) <= available

    def check(self, name: str, threads: int, available: float | None) -> None:
        """Refuse a problem beyond the solver's limit, or beyond the memory if that is known."""
        need = f"{self.memory(threads) / 1e9:,.1f} GB of memory"
        if self.order > MAX_ORDER:
            raise RadtorqueError(
                f"{name} is too large for this wavelength: its circumscribed size parameter is "
                f"{self.size_parameter:.3g}, which needs multipoles up to order {self.order} (the "
                f"limit is {MAX_ORDER}) and {need}. Use a smaller radius or a longer wavelength."
            )
        if available is not None and self.memory(threads) > available:
            raise RadtorqueError(
                f"{name} needs {need} for {self.dipoles:,.0f} dipoles, and this machine has "
                f"{available / 1e9:.1f} GB. Lower the resolution or the threads, ask for less "
                "accuracy, or use a larger machine."
            )


def block_fits(dipoles: float, modes: int) -> bool:
    """Whether the block solver may be used. The bound is fixed, so every machine chooses alike."""
    return BLOCK_ARRAYS * 24 * dipoles * modes < 2e9 and 2 * modes < dipoles


def block_break_even(modes: int) -> int:
    """Iterations of the strongest modes, solved singly, above which the block solver is faster.

    A fit to runs on shape 1. A larger block costs more for each iteration, and needs more of them.
    """
    return 18 + modes**2 // 2500
