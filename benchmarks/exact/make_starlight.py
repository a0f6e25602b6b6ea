"""Compute the exact torques in starlight of the clusters in starlight/clusters.toml.

    python benchmarks/exact/make_starlight.py [CLUSTER...]

The T-matrices come from treams, through make_answers.py. radtorque supplies the refractive index
and the principal axes, and turns the T-matrices into averaged torques; no dipole is involved. So
this needs radtorque in the environment that make_answers.py needs.
"""

from concurrent.futures import Executor
from pathlib import Path

import click
import numpy as np
from make_answers import Array, cluster_tmatrix, modes
from starlight_files import CLUSTERS, HELD_OUT, load_cluster, shape_file, write_torques

import radtorque
from radtorque.grain.light.quadrature import Average
from radtorque.grain.light.spectra import isrf
from radtorque.grain.particle import Particle
from radtorque.io.tmat_h5.basis import Modes, change_of_basis
from radtorque.numerics import machine
from radtorque.optics import spectral_average, torque_fields, torque_file
from radtorque.optics.tmatrix import TMatrix
from radtorque.optics.torque_field import TORQUE, TorqueField, largest_torque, on_grid

# Edges in µm, and the number of even steps in ln λ between them. The steps are finest where the
# materials turn clear and the spheres resonate. Each count is even, so halving keeps the edges.
EDGES_UM = (0.0912, 0.15, 0.26, 0.8, 2.5, 39.8)
STEPS = (4, 20, 24, 8, 8)
FEWER_ORDERS = 2  # the check of the multipole orders lowers both by this


def nodes_um() -> Array:
    """The wavelengths at which every cluster is solved."""
    places = np.cumsum([0, *STEPS])
    return np.exp(np.interp(np.arange(places[-1] + 1), places, np.log(EDGES_UM)))


def spheres_um(name: str, grain: Particle) -> tuple[Array, Array]:
    """The centres, about the centroid and in radtorque's principal axes, and the radii."""
    table = np.loadtxt(shape_file(name), skiprows=1)
    table *= grain.radius_um / np.cbrt(np.sum(table[:, 3] ** 3))
    centres, radii = table[:, :3], table[:, 3]
    return (
        centres - np.average(centres, axis=0, weights=radii**3)
    ) @ grain.shape.inertia.axes.T, radii


def exact_field(
    name: str, grain: Particle, wavelength_um: float, fewer: int, pool: Executor
) -> TorqueField:
    """The torques at one wavelength, with `fewer` multipole orders than the answer has."""
    centres, radii = (2 * np.pi / wavelength_um * lengths for lengths in spheres_um(name, grain))
    reach = (np.linalg.norm(centres, axis=1) + radii).max()
    # Spheres that touch need many orders however small they are, for the field between them.
    order = max(int(np.ceil(radii.max() + 2.5 * np.cbrt(radii.max()))) + 1, 10) - fewer
    outer = int(np.ceil(reach + 1.5 * np.cbrt(reach))) + 5 - fewer
    indices = grain.indices(wavelength_um).repeat(len(radii))
    in_helicity_basis = cluster_tmatrix(centres, radii, indices, order, outer)
    degree, m, helicity = modes(outer)
    waves = Modes(degree, m, ["positive" if one else "negative" for one in helicity])
    change = change_of_basis(waves, outer, np.eye(3))
    matrix = change.conj().T @ in_helicity_basis @ change
    member = TMatrix(matrix, wavelength_um, grain.radius_um, grain.shape.inertia)
    return torque_fields.field_of(member, pool)


def averages(name: str) -> dict[str, TorqueField]:
    """The answer, and the two rougher averages that measure its error."""
    grain = load_cluster(name)
    nodes, light = nodes_um(), Average(isrf(), grain.radius_um)
    with machine.workers(1) as pool:
        fields = [exact_field(name, grain, node, 0, pool) for node in nodes]
        rough = [exact_field(name, grain, node, FEWER_ORDERS, pool) for node in nodes[::2]]
    return {
        "answer": spectral_average.average(light.rule(nodes), fields),
        "half_nodes": spectral_average.average(light.rule(nodes[::2]), fields[::2]),
        "half_nodes_fewer_orders": spectral_average.average(light.rule(nodes[::2]), rough),
    }


def change_between(field: TorqueField, other: TorqueField) -> str:
    """The change in Q_iso along a1, and the largest change in a component of the torque."""
    change = abs(on_grid(other.coefficients) - on_grid(field.coefficients))[..., TORQUE].max()
    return (
        f"Q_iso along a1 changes by {other.isotropic[0] - field.isotropic[0]:+.1e}, and the torque "
        f"by {change / largest_torque(field.coefficients):.1e} of the largest"
    )


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(CLUSTERS)), metavar="[CLUSTER]...")
@click.option(
    "--keep",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder for torque files of the answer and of the two rougher averages.",
)
def main(names: tuple[str, ...], keep: Path | None) -> None:
    for name in names or CLUSTERS:
        found = averages(name)
        answer, half_nodes, fewer_orders = found.values()
        notes = [
            f"Q_iso along a1 is {answer.isotropic[0]:.4e}, and the largest torque "
            f"{largest_torque(answer.coefficients):.4e}.",
            f"With half the wavelengths, {change_between(answer, half_nodes)}.",
            f"With {FEWER_ORDERS} orders fewer, {change_between(half_nodes, fewer_orders)}.",
        ]
        write_torques(name, answer.coefficients, notes)
        print(name, *([] if name in HELD_OUT else notes), sep="\n  ", flush=True)
        if keep:
            for label, field in found.items():
                radtorque.save(torque_file.from_fields([field]), keep / f"{name}_{label}.nc")


if __name__ == "__main__":
    main()
