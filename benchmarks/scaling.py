"""How time and memory grow with N, the size parameter and the threads; and the later stages."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import radtorque
from measuring import measure, median, torques_command
from radtorque.dynamics import trajectories
from radtorque.dynamics.starts import SeedGrid
from radtorque.dynamics.table import TumblingGrain
from radtorque.io.inputs.shapes import load_shape
from radtorque.optics.torque_file import to_field
from radtorque.scattering.dipoles import lanes, product
from radtorque.scattering.dipoles.problem_size import WIDTH
from radtorque.scattering.dipoles.system import build_system
from radtorque.settings.conditions import Conditions
from radtorque.settings.dynamics import METHODS, Stepping


def warm_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time, after a first call that may compile."""
    times = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return float(np.median(times[1:]))


def product_seconds(resolution: int) -> float:
    """For one right-hand side on shape 1."""
    lattice = load_shape("shape1").lattice(resolution)
    system = build_system(lattice, np.array([1.66 + 0.03j]), 0.1, "filtered")
    work, (vectors, result) = product.workspace(system), lanes.zeros(2, len(lattice), 3)
    vectors[:] = 1
    return warm_seconds(lambda: product.multiply(system, work, vectors, result)) / WIDTH


def scattering(folder: Path) -> None:
    measure(torques_command(1.2, 3), folder)
    print("λ (µm)        N  time (s)  memory (MB)  product (ms)  ns / (N log2 N)")
    for wavelength, resolution in [(1.2, 8), (1.2, 16), (1.2, 36), (0.6, 8), (0.4, 8), (0.25, 8)]:
        usage, dipoles = (
            measure(torques_command(wavelength, resolution), folder),
            13 * resolution**3,
        )
        each = product_seconds(resolution)
        print(
            f"{wavelength:6} {dipoles:8} {usage.seconds:9.1f} {usage.megabytes:12.0f}",
            end="",
        )
        print(f" {1e3 * each:13.1f} {1e9 * each / (dipoles * np.log2(dipoles)):16.1f}")
    for case, repeats in (((1.2, 16), 5), ((0.4, 12), 3)):
        pairs = [
            [measure(torques_command(*case, threads), folder) for threads in (1, 2)]
            for _ in range(repeats)
        ]
        one, two = (median(runs).seconds for runs in zip(*pairs, strict=True))
        print(
            f"λ = {case[0]} µm, N = {13 * case[1] ** 3}: one thread {one:.1f} s, two {two:.1f} s, "
            f"ratio {one / two:.2f}"
        )


def dynamics() -> None:
    field = to_field(
        radtorque.compute_torques(
            "shape1", "silicate", 0.2, wavelength_um=1.2, resolution=8, tolerance=1e-6
        )
    )
    given = Conditions(radtorque.Environment(), radtorque.Physics()), 70
    print(f"A table for one ψ: {warm_seconds(lambda: TumblingGrain(field).table(*given)):.2f} s")
    table, seeds = TumblingGrain(field).table(*given), SeedGrid((30, 1)).seeds()
    for method in METHODS:

        def evolve(method: str = method) -> float:
            return (
                float(trajectories.run(table, method, seeds, Stepping(50), 0)["time"][:, -1].sum())
                / 50
            )

        print(f"{method}: {evolve() / warm_seconds(evolve, 3) / 1e6:.1f} million steps a second")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        scattering(Path(name))
        dynamics()
