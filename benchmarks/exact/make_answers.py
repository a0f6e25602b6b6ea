"""Compute the exact answers of cases.toml with treams, and write answers.csv and clusters.npz.

    python benchmarks/exact/make_answers.py [CASE...]

With names, only those cases are computed, and the other answers are kept.
Nothing here comes from radtorque. It needs an environment of its own, with treams 0.4.7 and SciPy
below 1.17. Lengths are in units of 1/k, and waves are in treams's helicity basis.
"""

import csv
import sys
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import treams
from numpy.typing import NDArray
from scipy import linalg, sparse

Array = NDArray[Any]

HERE = Path(__file__).parent
COS_THETA = np.linspace(-1, 1, 33)  # the orientations of a torque file
BETA = np.radians(np.arange(32) * 360 / 32)
FEWER_ORDERS = 4  # the answer's own error is its change with this many orders fewer


@cache
def modes(order: int) -> tuple[Array, Array, Array]:
    """The degree, the azimuthal number and the helicity of each wave."""
    basis = treams.SphericalWaveBasis.default(order)
    return basis.l, basis.m, basis.pol


def rotation(order: int, phi: float, theta: float) -> sparse.csr_array:
    """Turns a field so that what lay along z lies along (theta, phi)."""
    # A cluster's angles are the same at every wavelength, but for their last bits.
    return _rotation(order, round(phi, 14), round(theta, 14))


@lru_cache(maxsize=256)
def _rotation(order: int, phi: float, theta: float) -> sparse.csr_array:
    blocks = [_rotation_of_degree(degree, phi, theta) for degree in range(1, order + 1)]
    return sparse.csr_array(sparse.block_diag(blocks))


@lru_cache(maxsize=2048)
def _rotation_of_degree(degree: int, phi: float, theta: float) -> sparse.coo_array:
    """The two helicities alternate in the basis, and turn alike."""
    m = np.arange(-degree, degree + 1)
    block = treams.sw.rotate(degree, m[:, None], 0, degree, m, 0, phi, theta, 0)
    return sparse.kron(block, np.eye(2), format="csr").tocoo()


@lru_cache(maxsize=32)  # each pair of spheres asks twice
def _along_z(to_order: int, from_order: int, distance: float, singular: bool) -> sparse.csr_array:
    """A shift along z keeps m and the helicity, and is the same with both of them reversed."""
    new, old = np.array(modes(to_order)), np.array(modes(from_order))
    i, j = np.nonzero((new[1:, :, None] == old[1:, None, :]).all(axis=0) & (old[2] == 1))
    entries = treams.sw.translate(*new[:, i], *old[:, j], distance, 0, 0, singular=singular)
    # Within a degree, reversing m and the helicity reverses the sequence of the waves.
    mirror_i, mirror_j = (
        4 * ell * (ell + 1) - 3 - k for ell, k in ((new[0, i], i), (old[0, j], j))
    )
    places = np.append(i, mirror_i), np.append(j, mirror_j)
    return sparse.csr_array((np.tile(entries, 2), places), shape=(new.shape[1], old.shape[1]))


def translation(to_order: int, from_order: int, shift: Array, singular: bool) -> Array:
    """Expands waves about a centre that lies at `shift` from their own.

    A shift along z keeps m, so this turns, shifts along z and turns back. That is many times
    quicker than asking treams for every element.
    """
    distance = np.linalg.norm(shift)
    phi, theta = np.arctan2(shift[1], shift[0]), np.arctan2(np.hypot(*shift[:2]), shift[2])
    along_z = _along_z(to_order, from_order, float(distance), singular).toarray()
    return rotation(to_order, phi, theta) @ along_z @ rotation(from_order, phi, theta).conj().T


def cluster_tmatrix(centres: Array, radii: Array, indices: Array, order: int, outer: int) -> Array:
    """The T-matrix to order `outer` about the origin, with each sphere's waves to `order`."""
    mie = [
        np.asarray(treams.TMatrix.sphere(order, 1, radius, [index**2, 1]))
        for radius, index in zip(radii, indices, strict=True)
    ]
    single = sparse.block_diag([sparse.csr_array(one) for one in mie], format="csr")
    count = len(mie[0])
    coupling = np.zeros(single.shape, complex)
    for i, j in np.argwhere(~np.eye(len(radii), dtype=bool)):
        block = translation(order, order, centres[i] - centres[j], singular=True)
        coupling[i * count : (i + 1) * count, j * count : (j + 1) * count] = block
    incident = np.vstack([translation(order, outer, centre, singular=False) for centre in centres])
    # The elements span hundreds of powers of ten, unless each wave is scaled by its response.
    scale = np.sqrt(abs(single.diagonal()))[:, None]
    system = np.eye(len(scale)) - single @ coupling * scale.T / scale
    scattered = scale * linalg.solve(system, single @ incident / scale)
    return incident.conj().T @ scattered


def in_principal_axes(centres: Array, radii: Array) -> Array:
    """The centres about the centroid, along a1, a2 and a3 as docs/conventions.md defines them."""
    centres = centres - np.average(centres, axis=0, weights=radii**3)
    a1, a2, _ = np.linalg.eigh((centres.T * radii**3) @ centres)[1].T
    a1, a2 = a1 * np.copysign(1, a1[0]), a2 * np.copysign(1, a2[1])
    return centres @ np.array([a1, a2, np.cross(a1, a2)]).T


def efficiencies(incident: Array, scattered: Array, order: int, x: float) -> Array:
    """The torque along x, y and z, Q_ext and Q_abs, as (column, 5), for columns of waves.

    A photon in a wave carries m ħ along z. So the torque along z is the power that each wave
    loses, weighted by m. For x and y, the fields are turned to bring that axis to z.
    """

    def lost(a: Array, p: Array) -> Array:
        return -((a + p).conj() * p).real

    m = modes(order)[1]
    turns = [rotation(order, *axis).conj().T for axis in ((0, np.pi / 2), (np.pi / 2,) * 2, (0, 0))]
    torque = [m @ lost(turn @ incident, turn @ scattered) for turn in turns]
    extinction = -(incident.conj() * scattered).real.sum(axis=0)
    absorption = lost(incident, scattered).sum(axis=0)
    return np.column_stack([*torque, extinction, absorption]) / (np.pi * x**2)


def mean_efficiencies(tmatrix: Array, order: int, x: float) -> Array:
    """The five in isotropic light, where the waves are uncorrelated and each has |a|² = 2π."""
    return 2 * np.pi * efficiencies(np.eye(len(tmatrix)), tmatrix, order, x).sum(axis=0)


def over_orientations(
    tmatrix: Array, order: int, x: float, cos_theta: Array = COS_THETA, betas: Array = BETA
) -> Array:
    """Q_e1, Q_e2, Q_e3, Q_ext and Q_abs in unpolarised light, as (cos Θ, β, 5)."""
    cos, beta = (angle.ravel() for angle in np.meshgrid(cos_theta, betas, indexing="ij"))
    sin = np.sqrt(1 - cos**2)
    e1 = np.array([cos, -sin * np.cos(beta), sin * np.sin(beta)])  # in body axes: eqs. 5 and 6
    e2 = np.array([sin, cos * np.cos(beta), -cos * np.sin(beta)])
    frame = np.array([e1, e2, np.cross(e1, e2, axis=0)])
    waves = [number[:, None] for number in modes(order)]
    beams = [treams.pw.to_sw(*waves, *e1, helicity) for helicity in (0, 1)]
    values = np.mean([efficiencies(a, tmatrix @ a, order, x) for a in beams], axis=0)
    values[:, :3] = np.einsum("ijn,nj->ni", frame, values[:, :3])
    return values.reshape(cos_theta.size, betas.size, 5)


def mean_along_beam(tmatrix: Array, order: int, x: float) -> float:
    """Q_e1 averaged over all orientations, by a rule that is exact for its degree, 2 × order."""
    cos_theta, weights = np.polynomial.legendre.leggauss(order + 1)
    betas = np.linspace(0, 2 * np.pi, 2 * order + 1, endpoint=False)
    return weights @ over_orientations(tmatrix, order, x, cos_theta, betas)[..., 0].mean(axis=1) / 2


def outer_order(reach: float) -> int:
    """Enough orders for a body inside a sphere of this radius, with some to spare."""
    return int(np.ceil(reach + 4 * reach ** (1 / 3))) + FEWER_ORDERS + 1


def solve(case: dict[str, Any], fewer: int) -> tuple[Array, int]:
    """A case's T-matrix and its order, with `fewer` orders than the answer has."""
    table = np.loadtxt(HERE / "shapes" / case["shape"], skiprows=1, ndmin=2)
    materials = table[:, 4].astype(int) - 1 if table.shape[1] > 4 else np.zeros(len(table), int)
    indices = np.array([complex(index) for index in case["indices"]])[materials]
    if "order" not in case:  # concentric spheres, which the file lists from the outside
        order, radii = outer_order(case["x"]) - fewer, table[::-1, 3] * case["x"] / table[0, 3]
        return np.asarray(treams.TMatrix.sphere(order, 1, radii, [*indices[::-1] ** 2, 1])), order
    spheres = table[:, :4] * case["x"] / np.cbrt(np.sum(table[:, 3] ** 3))
    centres, radii = in_principal_axes(spheres[:, :3], spheres[:, 3]), spheres[:, 3]
    outer = outer_order((np.linalg.norm(centres, axis=1) + radii).max()) - fewer
    return cluster_tmatrix(centres, radii, indices, case["order"] - fewer, outer), outer


def main(names: list[str]) -> None:
    rows, clusters = {}, {}
    if names:
        lines = (HERE / "answers.csv").read_text().splitlines()
        rows = {row["case"]: row for row in csv.DictReader(lines)}
        clusters = dict(np.load(HERE / "clusters.npz"))
    for name, case in tomllib.loads((HERE / "cases.toml").read_text("utf-8")).items():
        if "Q_ext" in case or (names and name not in names):  # published, or not asked for
            continue
        solved = [solve(case, fewer) for fewer in (0, FEWER_ORDERS)]
        mean, rough_mean = (mean_efficiencies(*one, case["x"]) for one in solved)
        row = {"case": name, "Q_ext": f"{mean[3]:.7g}"}
        row["Q_abs"] = f"{mean[4] if mean[4] > 1e-10 * mean[3] else 0:.7g}"
        change = abs(mean - rough_mean)[3:].max() / mean[3]
        if "order" in case:
            values, rough = (over_orientations(*one, case["x"]) for one in solved)
            largest = abs(values[..., :3]).max()
            scales = [largest] * 3 + [values[..., 3].max()] * 2
            change = (abs(values - rough) / scales).max()
            clusters[f"{name}/samples"] = values[::2, ::2].astype(np.float32)
            clusters[f"{name}/beta_means"] = values[..., :2].mean(axis=1).astype(np.float32)
            isotropic = np.where(abs(mean[:3]) > 1e-11 * largest, mean[:3], 0)  # else by symmetry
            row |= {f"Q_iso_a{i + 1}": f"{value:.6g}" for i, value in enumerate(isotropic)}
            row["largest_torque"] = f"{largest:.6g}"
            row["Q_iso_change"] = f"{abs(mean - rough_mean)[:3].max():.1e}"
            along, rough_along = (mean_along_beam(*one, case["x"]) for one in solved)
            row["Q_e1"] = f"{along if abs(along) > 1e-11 * largest else 0:.6g}"
            row["Q_e1_change"] = f"{abs(along - rough_along):.1e}"
        rows[name] = row | {"change": f"{change:.1e}"}
        print(*rows[name].values(), flush=True)
    with open(HERE / "answers.csv", "w", newline="") as file:
        columns = rows["chain4"]  # a cluster has them all
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows.values())
    np.savez_compressed(HERE / "clusters.npz", allow_pickle=False, **clusters)


if __name__ == "__main__":
    main(sys.argv[1:])
