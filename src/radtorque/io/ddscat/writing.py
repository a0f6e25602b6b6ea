"""DDSCAT 7.3.3's input files."""

import numpy as np

from radtorque.grain.lattice import Lattice
from radtorque.grain.particle import Particle
from radtorque.io.ddscat.runs import Ddscat
from radtorque.numerics.harmonics import Floats

PARAMETERS = "ddscat.par"


def input_files(
    grain: Particle,
    wavelength_um: float,
    resolution: int,
    settings: Ddscat,
    betas: range,
    solver: str = "PBCGS2",
) -> dict[str, str]:
    """The text of each file, by name, for these values of the grid's β and all its Θ."""
    lattice = grain.shape.lattice(resolution)
    materials = {
        f"material{n}.tab": _material(index)
        for n, index in enumerate(grain.indices(wavelength_um), 1)
    }
    step = 360 / settings.beta_nodes
    sections = {
        "Methods": [
            "'DOTORQ'",
            f"'{solver}'",
            "'GPFAFT'",
            f"'{settings.polarizability}'",
            "'NOTBIN'",
        ],
        "Room for the target": [" ".join(str(size + 2) for size in lattice.box)],
        "Target": [
            "'FROM_FILE'",
            "no parameters",
            len(materials),
            *(f"'{name}'" for name in materials),
        ],
        "Near field": [0, "0 0 0 0 0 0"],
        "Tolerance": [settings.tolerance],
        "Iterations": [settings.max_iterations],
        "Cut-off of periodic sums": [0.01],
        "ETASCA": [settings.etasca],
        "Wavelength (micron)": [f"{wavelength_um} {wavelength_um} 1 'LIN'"],
        "Index of the medium": [1.0],
        "Radius (micron)": [f"{grain.radius_um} {grain.radius_um} 1 'LIN'"],
        "Both polarisations": ["(0,0) (1.,0.) (0.,0.)", 2],
        "A file for each orientation": [1],
        # DDSCAT takes the middles of equal parts of the range of β.
        "Beta, Theta and Phi": [
            f"{(betas.start - 0.5) * step} {(betas.stop - 0.5) * step} {len(betas)}",
            f"0 180 {settings.cos_theta_nodes}",
            "0 0 1",
        ],
        "First wavelength, radius and orientation": ["0 0 0"],
        "Mueller matrix": [1, 11],
        "Scattering directions": ["'LFRAME'", 1, "0 0 180 180"],
    }
    lines = ["'Written by radtorque'"]
    for title, values in sections.items():
        lines += [f"'**** {title} ****'", *map(str, values)]  # type: ignore[call-overload]
    return {
        PARAMETERS: "\n".join(lines) + "\n",
        "shape.dat": _shape(lattice, grain.shape.inertia.axes),
        **materials,
    }


def _material(index: complex) -> str:
    """Our own interpolated index, in the three rows that DDSCAT's interpolation needs."""
    rows = [f"{wavelength:g} {index.real:.8g} {index.imag:.8g}" for wavelength in (1e-6, 1, 1e6)]
    return "\n".join(
        ["One index, written by radtorque", "1 2 3 0 0 = columns", "wave n k", *rows, ""]
    )


def _shape(lattice: Lattice, axes: Floats) -> str:
    vectors = {
        "A1": axes[0],
        "A2": axes[1],
        "spacings": np.ones(3),
        "offset": -lattice.sites.mean(axis=0),
    }
    header = [
        " ".join(f"{value:.8f}" for value in vector) + f" = {name}"
        for name, vector in vectors.items()
    ]
    table = np.column_stack(
        [np.arange(len(lattice)) + 1, lattice.sites + 1, *[lattice.materials + 1] * 3]
    )
    rows = (" ".join(map(str, row)) for row in table.tolist())
    return "\n".join(
        [
            "Written by radtorque",
            f"{len(lattice)} = NAT",
            *header,
            "JA IX IY IZ ICOMP(x,y,z)",
            *rows,
            "",
        ]
    )
