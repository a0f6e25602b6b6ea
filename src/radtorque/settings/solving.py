"""The settings of the built-in solver, of sums over sizes, and of DDSCAT."""

from dataclasses import dataclass

from radtorque.settings.declaration import Checked, setting

LOOSEST_SIZE_ACCURACY = 0.3


@dataclass(frozen=True)
class Solver(Checked):
    """How a grain's T-matrices are solved."""

    resolution: int | None = setting(
        None, "Dipoles along a block's edge. Without it, as many as the accuracy needs.", least=1
    )
    accuracy: float = setting(
        0.02,
        "The error allowed in the lattice and the spectral average, over the largest torque.",
        least=1e-4,
        most=0.5,
    )
    tolerance: float = setting(
        1e-4, "The same measure, for the solve on one lattice.", least=1e-7, most=0.3
    )
    order: int | None = setting(
        None,
        "The highest order of multipoles. Without it, as the tolerance needs.",
        least=1,
        most=60,
    )
    polarizability: str = setting(
        "filtered",
        "The dipoles' polarizability.",
        choices=("filtered", "filtered_ddscat", "lattice_dispersion"),
    )
    max_iterations: int = setting(2000, "The limit for each linear solve.", least=1)
    surface: str = setting(
        "smooth",
        "Whether the cells that a smooth surface cuts are partly filled, or whole as in DDSCAT.",
        choices=("smooth", "staircase"),
    )


@dataclass(frozen=True)
class SizeSampling(Checked):
    """How finely a size distribution is solved."""

    accuracy: float = setting(
        0.02,
        "The error allowed in the sums, from the lattices.",
        least=1e-3,
        most=LOOSEST_SIZE_ACCURACY,
    )
    radii_per_octave: int = setting(
        3, "Sizes in each factor of 2, where grains are not small beside λ.", least=1, most=24
    )
    largest_size_parameter: float = setting(
        10.0, "The largest 2πa/λ to solve. Larger grains get the last one's efficiencies.", least=1
    )


@dataclass(frozen=True)
class DdscatSettings(Checked):
    """Upper-case words are DDSCAT's own."""

    executable: str = setting("ddscat", "A path, or a name on PATH.")
    polarizability: str = setting("FLTRCD", "CALPHA.", choices=("FLTRCD", "GKDLDR", "LATTDR"))
    etasca: float = setting(0.5, "ETASCA, which spaces the scattering directions.", above=0)
    tolerance: float = setting(1e-5, "TOL.", above=0, most=0.1)
    max_iterations: int = setting(1000, "MXITER.", least=1)
    cos_theta_nodes: int = setting(
        33, "Values of Θ; odd, so that both poles are among them.", least=3
    )
    beta_nodes: int = setting(32, "Values of β.", least=3)
    minutes_per_job: float = setting(
        5.0, "The values of β are split into runs of about this length.", above=0
    )
