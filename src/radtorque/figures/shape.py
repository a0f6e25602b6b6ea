"""A grain with its principal axes."""

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from radtorque.figures.style import plain
from radtorque.grain.lattice import Inertia, Lattice


def draw(name: str, lattice: Lattice, inertia: Inertia) -> Figure:
    """The outer faces of the lattice's cells, coloured by material."""
    figure = Figure(figsize=(5, 5))
    axes = figure.add_subplot(projection="3d", computed_zorder=False)
    filled = np.zeros(np.add(lattice.box, 2), bool)
    filled[tuple((lattice.sites + 1).T)] = True
    faces, colours = [], []
    for normal in np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)]):
        bare = ~filled[tuple((lattice.sites + 1 + normal).T)]
        u = np.roll(abs(normal), 1)
        v = np.cross(normal, u)
        faces.append(
            lattice.positions[bare, None] + (normal + np.array([u + v, v - u, -u - v, u - v])) / 2
        )
        colours += [f"C{(5 + 6 * material) % 7}" for material in lattice.materials[bare]]
    axes.add_collection3d(
        Poly3DCollection(
            np.concatenate(faces) / lattice.radius,
            facecolors=colours,
            edgecolors=colours,
            linewidths=0.2,
            shade=True,
        )
    )
    reach = 1.15 * np.linalg.norm(abs(lattice.positions) + 0.5, axis=1).max() / lattice.radius
    for number, axis in enumerate(inertia.axes, 1):
        axes.quiver(0, 0, 0, *reach * axis, color="black", arrow_length_ratio=0.08, zorder=5)
        axes.text(*1.1 * reach * axis, rf"$\hat{{a}}_{number}$", fontsize=12, ha="center", zorder=6)
    limits = (-reach, reach)
    alpha = ", ".join(f"{value:.4f}" for value in inertia.alpha)
    axes.set(
        xlim=limits,
        ylim=limits,
        zlim=limits,
        xlabel="$x/a$",
        ylabel="$y/a$",
        zlabel="$z/a$",
        title=f"{plain(name)}: α = {alpha}",
    )
    axes.set_box_aspect((1, 1, 1), zoom=0.9)
    return figure
