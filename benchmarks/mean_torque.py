"""How well the mean torque over all orientations is known. docs/validation.md has the results.

    python benchmarks/mean_torque.py lattices
    python benchmarks/mean_torque.py clusters
    python benchmarks/mean_torque.py scadyn T-shape2.h5

There are two such means. Q_iso is the torque in the grain's own axes, which isotropic light exerts.
<Q_e1> is the torque along a beam, on a grain that tumbles.
"""

import tempfile
from pathlib import Path
from typing import Any

import click
import h5py
import numpy as np
import xarray as xr

import exact_cases
import radtorque
from radtorque.api.shortcuts import import_tmatrix
from radtorque.io.inputs.grains import load_grain
from radtorque.optics.torque_file import to_field
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver
from radtorque.stages.solve import solve
from radtorque.stages.torques import from_tmatrices

# The grain and the light of scadyn's T-matrix for shape 2, as that file states them.
INDEX = complex(np.sqrt(2.842 + 0.10521j))
RADIUS_UM = 0.2
WAVELENGTH_UM = 1.21961602
SCADYN_ORDERS = [11, 9, 7, 6, 6, 5, 5, 5, 4, 4]  # at each wavelength; only these fit its length

TOLERANCE = 1e-6  # Q_iso is a ten-thousandth of the largest torque
HEADINGS = "".join(
    f"{name:>11}" for name in ("Q_iso a1", "a2", "a3", "|Q_iso|", "<Q_e1>", "<Q_ext>")
)


def shape2(resolution: int, wavelength_um: float = WAVELENGTH_UM, **settings: Any) -> xr.Dataset:
    """Our torques for scadyn's grain, with any other settings of the solver."""
    grain = load_grain("shape2", INDEX, RADIUS_UM)
    solver = Solver(resolution, tolerance=TOLERANCE, **settings)
    return from_tmatrices(solve(grain, [wavelength_um], solver, Resources()))


def means(torques: xr.Dataset) -> np.ndarray:
    """The quantities in HEADINGS."""
    field, along_beam = to_field(torques), torques["Q_along_light"].item()
    isotropic, extinction = field.isotropic[:3], field.isotropic[3]
    return np.array([*isotropic, np.linalg.norm(isotropic), along_beam, extinction])


def show(label: str, values: np.ndarray) -> None:
    print(f"{label:<28}" + "".join(f"{value:11.3e}" for value in values), flush=True)


def scadyn_matrix(path: Path, number: int) -> tuple[float, np.ndarray, np.ndarray]:
    """One wavelength of scadyn's file, its matrix in Condon-Shortley waves, and their l and m."""
    sizes = [order * (order + 2) for order in SCADYN_ORDERS]
    size, start = sizes[number], sum(size**2 for size in sizes[:number])
    with h5py.File(path) as file:
        if "Taai_r" not in file or file["Taai_r"].size != sum(size**2 for size in sizes):
            raise click.ClickException(f"{path} is not the file that docs/validation.md names.")

        def block(name: str) -> np.ndarray:
            real, imag = (file[f"T{name}i_{part}"][start : start + size**2] for part in "ri")
            return (real + 1j * imag).reshape(size, size, order="F")

        matrix = np.block([[block("aa"), block("ab")], [block("ba"), block("bb")]])
        wavelength_um = 1e6 * file["T-wavlens"][number]
    degrees = range(1, SCADYN_ORDERS[number] + 1)
    modes = np.array([(ell, m) for ell in degrees for m in range(-ell, ell + 1)] * 2).T
    sign = (-1.0) ** np.minimum(modes[1], 0)  # scadyn's harmonics use P_l^|m| for either sign of m
    return wavelength_um, matrix * np.outer(sign, sign), modes


def reciprocal(matrix: np.ndarray, m: np.ndarray) -> np.ndarray:
    """The matrix with the light's path reversed. For an exact one, this is the same matrix."""
    opposite, sign = np.arange(m.size) - 2 * m, (-1.0) ** m
    return matrix[np.ix_(opposite, opposite)].T * np.outer(sign, sign)


def imported(wavelength_um: float, matrix: np.ndarray, modes: np.ndarray) -> xr.Dataset:
    """Torques from such a matrix, by way of the tmat.h5 format."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scadyn.tmat.h5")
        with h5py.File(path, "w") as file:
            file["tmatrix"], file["vacuum_wavelength"] = matrix, wavelength_um
            file["vacuum_wavelength"].attrs["unit"] = "um"
            file["modes/l"], file["modes/m"] = modes
            file["modes/polarization"] = np.repeat([b"magnetic", b"electric"], len(matrix) // 2)
            file["embedding/relative_permittivity"] = file["embedding/relative_permeability"] = 1.0
        return import_tmatrix(path, "shape2", RADIUS_UM, threads=1)


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Three checks of the mean torque."""


@main.command()
def lattices() -> None:
    """Shape 2 at 1.22 µm on ever finer lattices, with two kinds of dipole."""
    for polarizability, resolutions in (
        ("filtered", (3, 4, 6, 8, 12, 16, 24)),
        ("lattice_dispersion", (4, 8, 16)),  # point dipoles, with another Green's function
    ):
        print(f"\n{polarizability:<28}{HEADINGS}")
        found = {}
        for resolution in resolutions:
            torques = shape2(resolution, polarizability=polarizability)
            found[resolution] = means(torques)
            show(f"{resolution:<4}{torques['dipoles'].item():,} dipoles", found[resolution])
        # Aitken's extrapolation: each doubling is taken to shrink the error by a constant factor.
        for last in (one for one in resolutions if one >= 16):
            coarse, middle, fine = (found[last // step] for step in (4, 2, 1))
            limit = fine - (fine - middle) ** 2 / (fine - 2 * middle + coarse)
            show(f"limit from {last // 4}, {last // 2} and {last}", limit)
    print()
    show("8, to scadyn's order, 5", means(shape2(8, order=5)))
    print(f"The largest torque is {abs(torques['Q_gamma']).max().item():.3g}.")


@main.command()
@click.option("--resolution", "resolutions", multiple=True, default=[5, 8], type=int)
def clusters(resolutions: tuple[int, ...]) -> None:
    """The exact means of each chiral, absorbing cluster, and our error at each resolution."""
    columns = "".join(f"{one:>9}" for one in resolutions)
    print(f"{'case':<22}{'largest':>10}{'|Q_iso|':>11}{columns}{'<Q_e1>':>11}{columns}")
    for name, answer in exact_cases.ANSWERS.items():
        if not (answer.get("Q_iso_a1") and answer["Q_e1"]):
            continue
        exact = exact_cases.exact_mean_torque(name)
        length, isotropic, along_beam = np.linalg.norm(exact), "", ""
        for resolution in resolutions:
            torques = radtorque.compute_torques(
                **exact_cases.arguments(name), resolution=resolution, tolerance=TOLERANCE, threads=1
            )
            found = means(torques)
            isotropic += f"{np.linalg.norm(found[:3] - exact) / length:9.1%}"
            along_beam += f"{found[4] / answer['Q_e1'] - 1:+9.1%}"
        row = f"{name:<22}{answer['largest_torque']:10.3g}{length:11.2e}{isotropic}"
        print(f"{row}{answer['Q_e1']:11.2e}{along_beam}", flush=True)


@main.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--resolution", default=8, help="Of our own lattice.")
def scadyn(file: Path, resolution: int) -> None:
    """scadyn's T-matrix of shape 2 beside ours, at its wavelengths from 0.86 µm on."""
    for number in range(3, len(SCADYN_ORDERS)):
        wavelength_um, matrix, modes = scadyn_matrix(file, number)
        reverse = reciprocal(matrix, modes[1])
        theirs, ours = imported(wavelength_um, matrix, modes), shape2(resolution, wavelength_um)
        print(f"\n{f'{wavelength_um:.2f} µm':<28}{HEADINGS}")
        show("scadyn", means(theirs))
        show("scadyn, reversed", means(imported(wavelength_um, reverse, modes)))
        show(
            "scadyn, mean of the two", means(imported(wavelength_um, (matrix + reverse) / 2, modes))
        )
        show("radtorque", means(ours))
        flaw = np.linalg.norm(matrix - reverse) / np.linalg.norm(matrix)
        apart = abs(theirs["Q_gamma"].values - ours["Q_gamma"].values).max()
        print(
            f"Reversal changes scadyn's matrix by {flaw:.1e}. The two codes' torques differ by "
            f"{apart / abs(ours['Q_gamma'].values).max():.1%} of the largest."
        )


if __name__ == "__main__":
    main()
