"""The dipole solver against direct sums, Mie theory and conservation laws."""

import itertools
from dataclasses import replace

import miepython
import numpy as np
import pytest

from radtorque import RadtorqueError
from radtorque.grain.lattice import Lattice
from radtorque.grain.particle import Particle
from radtorque.grain.shapes import BUILT_IN, Blocks, spheres
from radtorque.io.inputs.materials import load_material
from radtorque.io.inputs.shapes import load_shape
from radtorque.numerics import harmonics, machine
from radtorque.optics import torque_expansion
from radtorque.optics.torque_field import on_grid
from radtorque.optics.torque_fields import fields
from radtorque.scattering import one_lattice
from radtorque.scattering.dipoles import (
    block,
    circulant,
    cocg,
    direct,
    green,
    lanes,
    problem_size,
    product,
    recurrences,
    strategy,
    waves,
)
from radtorque.scattering.dipoles.problem import NotConverged
from radtorque.scattering.dipoles.system import build_system
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Store
from radtorque.settings.solving import Solver
from radtorque.stages import solve as stage


def dense_matrix(lattice, indices, k, kind):
    apart = lattice.sites[:, None] - lattice.sites
    distance = np.linalg.norm(apart, axis=-1) + np.eye(len(lattice))
    identity, dyadic = green.radial_parts(distance, k, kind)
    np.fill_diagonal(identity, -green.inverse_polarizability(indices, k, kind)[lattice.materials])
    blocks = identity[..., None, None] * np.eye(3)
    blocks += (dyadic / distance**2)[..., None, None] * apart[..., None] * apart[..., None, :]
    return -blocks.transpose(0, 2, 1, 3).reshape(3 * len(lattice), -1)


def random_product(system):
    vectors, result = lanes.zeros(2, len(system.heights), 3)
    vectors[:] = np.random.default_rng(0).normal(size=vectors.shape)
    product.multiply(system, product.workspace(system), vectors, result)
    return [
        (v[:, :, 0] + 1j * v[:, :, 1]).reshape(-1, problem_size.WIDTH) for v in (vectors, result)
    ]


def random_lattice(box, seed):
    random = np.random.default_rng(seed)
    sites = np.argwhere(random.random(box) < 0.5)
    return Lattice.of(sites, random.integers(2, size=len(sites)))


def solve(lattice, indices, k, state=None, offer=lambda _: None, threads=1, **settings):
    """By the direct solver: T, the torque's coefficients, and the count of products with A."""
    products = []

    def counting(*given, real=direct.Problem):
        return replace(real(*given), report=lambda taken, _: products.append(taken))

    with machine.workers(threads) as pool, pytest.MonkeyPatch.context() as patch:
        patch.setattr(direct, "Problem", counting)
        problem = lattice, np.eye(3), np.array(indices), k, Solver(**settings)
        t_matrix = direct.t_matrix(*problem, state or {}, offer, Resources(threads), pool)
        return t_matrix, torque_expansion.expand(t_matrix, k * lattice.radius, pool), sum(products)


@pytest.fixture(params=["response", "direct"])
def either_solver(request, monkeypatch):
    if request.param == "direct":
        monkeypatch.setattr(one_lattice, "_has_response", lambda *_: False)


def field_of(shape, material, wavelength, **settings):
    grain = Particle(shape, (load_material(material),), 0.2)
    return fields(stage.solve(grain, [wavelength], Solver(**settings)))[0]


@pytest.mark.parametrize("box", [(7, 10, 6), (1, 3, 16), (25, 2, 4), (9, 8, 5)])
@pytest.mark.parametrize("kind", ["filtered", "lattice_dispersion"])
def test_the_fft_product_equals_the_dense_one(box, kind):
    lattice, indices = random_lattice(box, sum(box)), np.array([1.6 + 0.1j, 2.2 + 1j])
    system = build_system(lattice, indices, 0.4, kind)
    given, found = random_product(system)
    np.testing.assert_allclose(found, dense_matrix(lattice, indices, 0.4, kind) @ given, atol=5e-5)


@pytest.mark.parametrize("box", [(4, 5, 6), (3, 2, 9)])
def test_the_preconditioner_inverts_the_nearest_circulant(box):
    """The nearest circulant is the mean of the full box's dense A over its cyclic shifts."""
    lattice, index, k = Lattice.of(np.argwhere(np.ones(box))), np.array([1.8 + 0.4j]), 0.6
    dense = dense_matrix(lattice, index, k, "filtered").reshape(*box, 3, *box, 3)
    shifted = [np.roll(dense, shift * 2, (0, 1, 2, 4, 5, 6)) for shift in np.ndindex(box)]
    nearest = np.mean(shifted, axis=0).reshape(3 * len(lattice), -1)
    system = build_system(lattice, index, k, "filtered")
    given, found = random_product(circulant.preconditioner(system, k, "filtered"))
    np.testing.assert_allclose(nearest @ found, given, atol=5e-5)


def test_the_filtered_green_function_tends_to_the_point_one():
    """Their imaginary parts are equal, and their difference oscillates about zero."""
    distance = np.linspace(20, 22, 400, endpoint=False)
    filtered, point = (
        np.array(green.radial_parts(distance, 0.3, kind))
        for kind in ("filtered", "lattice_dispersion")
    )
    np.testing.assert_allclose(filtered.imag, point.imag, atol=1e-12)
    np.testing.assert_allclose(filtered.mean(axis=1), point.mean(axis=1), atol=1e-3)


def test_cross_sections_equal_a_dense_solve_for_one_plane_wave():
    lattice, indices, k = random_lattice((5, 6, 7), 2), np.array([1.6 + 0.1j, 1.3 + 0.5j]), 0.5
    light, matrix = np.array([2, -1, 2]) / 3, dense_matrix(lattice, indices, k, "filtered")
    losses = -green.inverse_polarizability(indices, k, "filtered").imag - 2 / 3 * k**3
    expected = np.zeros(2)
    for polarisation in np.array([[2, 2, -1], [-1, 2, 2]]) / 3:
        incident = np.outer(np.exp(1j * k * lattice.positions @ light), polarisation)
        moments = np.linalg.solve(matrix, incident.ravel()).reshape(-1, 3)
        power = (abs(moments) ** 2).sum(axis=1) @ losses[lattice.materials]
        expected += 2 * k / lattice.radius**2 * np.array([np.vdot(incident, moments).imag, power])
    coefficients = solve(lattice, indices, k, tolerance=1e-6)[1]
    np.testing.assert_allclose(harmonics.synthesise(coefficients, light)[3:], expected, rtol=1e-5)


def test_a_sphere_follows_mie_theory_and_feels_no_torque(either_solver):
    ball = spheres("ball", np.zeros((1, 3)), np.ones(1), np.zeros(1, int))
    values = on_grid(field_of(ball, "1.5+0.1j", 0.8, resolution=9).coefficients)
    extinction, scattering, *_ = miepython.efficiencies_mx(1.5 - 0.1j, 2 * np.pi * 0.2 / 0.8)
    np.testing.assert_allclose(values[..., 3], extinction, rtol=0.01)
    np.testing.assert_allclose(values[..., 4], extinction - scattering, rtol=0.01)
    assert abs(values[..., :3]).max() < 2e-3 * extinction  # what the cubic lattice leaves


def test_a_clear_grain_conserves_energy():
    t_matrix = solve(load_shape("shape2").lattice(3), [1.7], 0.4, tolerance=1e-6)[0]
    s_matrix = np.eye(len(t_matrix)) + 2 * t_matrix
    assert abs(t_matrix).max() > 0.3
    np.testing.assert_allclose(s_matrix.conj().T @ s_matrix, np.eye(len(t_matrix)), atol=1e-5)


def test_reciprocity():
    """The solver makes T symmetric, so hold its elements against a dense solve that does not.

    Light from n polarised along e, seen toward n' along e', equals the reverse path.
    """
    lattice, indices, k = random_lattice((4, 5, 4), 3), np.array([1.7 + 0.2j, 1.4]), 0.5
    t_matrix = solve(lattice, indices, k, tolerance=1e-6)[0]
    order = harmonics.degree_of(len(t_matrix) // 2 + 1)
    inverse = np.linalg.inv(dense_matrix(lattice, indices, k, "filtered"))

    def on_dipoles(light, polarisation):
        return np.outer(np.exp(1j * k * lattice.positions @ light), polarisation).ravel()

    def in_modes(light, polarisation):
        basis = 4 * np.pi * harmonics.evaluate(order + 1, light[None])[:, 0]
        return polarisation @ [part.T @ basis for part in waves.amplitudes(order)]

    n, e, e_out = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
    n_out = np.array([0, 1, -1]) / np.sqrt(2)
    direct = 4j * np.pi * k**3 * on_dipoles(n_out, e_out).conj() @ inverse @ on_dipoles(n, e)
    forward = in_modes(n_out, e_out) @ t_matrix @ in_modes(n, e)
    reverse = in_modes(-n, e) @ t_matrix @ in_modes(-n_out, e_out)
    np.testing.assert_allclose([forward, reverse], direct, rtol=1e-4)


def test_a_mirrored_grain_feels_the_mirrored_torque():
    lattice, mirror = load_shape("shape1").lattice(3), np.array([1, -1, 1])
    light = harmonics.gauss_grid(4)
    one, other = (solve(Lattice.of(lattice.sites * m), [1.7 + 0.1j], 0.3)[1] for m in (1, mirror))
    expected = -mirror * harmonics.synthesise(one[:, :3], light)  # an axial vector
    assert abs(expected).max() > 0.1
    np.testing.assert_allclose(
        harmonics.synthesise(other[:, :3], light * mirror), expected, atol=2e-5
    )


@pytest.mark.parametrize("wavelength", [10, 1.2, 0.5])
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_the_error_is_within_the_tolerance(wavelength, tolerance, either_solver):
    loose, tight = (
        on_grid(
            field_of(
                load_shape("shape1"), "silicate", wavelength, resolution=4, tolerance=t
            ).coefficients
        )[..., :3]
        for t in (tolerance, 1e-7)
    )
    assert abs(loose - tight).max() < tolerance * abs(tight).max()


@pytest.mark.parametrize("shape", ["shape1", "shape2"])
def test_the_lattice_is_refined_to_the_accuracy(shape):
    found = field_of(load_shape(shape), "silicate", 0.9, accuracy=0.02)
    finer = on_grid(field_of(load_shape(shape), "silicate", 0.9, resolution=16).coefficients)[
        ..., :3
    ]
    assert found.solve.resolution <= 12
    assert abs(on_grid(found.coefficients)[..., :3] - finer).max() < 0.02 * abs(finer).max()


def test_a_solve_that_cannot_converge_says_so(either_solver):
    with pytest.raises(RadtorqueError, match=r"did not converge in 2 iterations.*max_iterations"):
        field_of(load_shape("shape1"), "silicate", 0.5, resolution=4, max_iterations=2)


HARD = Blocks.of("", Lattice.of(BUILT_IN["shape1"])).lattice(4), [1.9 + 0.02j], 0.7
DARK = HARD[0], [2 + 0.5j], 0.7


def test_the_block_solver_agrees_with_single_solves_in_fewer_products(monkeypatch):
    used = []
    monkeypatch.setattr(
        block, "solve", lambda *given, real=block.solve: used.append(1) or real(*given)
    )
    together, _, fewer = solve(*HARD, tolerance=1e-3)
    monkeypatch.setattr(problem_size, "block_fits", lambda *_: False)
    singly, _, more = solve(*HARD, tolerance=1e-3)
    assert used == [1] and fewer < more / 2
    np.testing.assert_allclose(together, singly, atol=1e-3)


def test_preconditioning_agrees_with_plain_solves_in_fewer_products(monkeypatch):
    monkeypatch.setattr(problem_size, "block_fits", lambda *_: False)
    helped, _, fewer = solve(*DARK, tolerance=1e-3)
    monkeypatch.setattr(strategy, "_PRECONDITIONED_COST", np.inf)
    plain, _, more = solve(*DARK, tolerance=1e-3)
    assert fewer < more / 2
    np.testing.assert_allclose(helped, plain, atol=1e-3)


def test_a_preconditioner_that_hinders_is_left_out(monkeypatch):
    monkeypatch.setattr(problem_size, "block_fits", lambda *_: False)
    metal = HARD[0], [1 + 5j], 0.1
    chosen = solve(*metal, tolerance=1e-2)[0]
    monkeypatch.setattr(strategy, "_PRECONDITIONED_COST", np.inf)
    np.testing.assert_array_equal(chosen, solve(*metal, tolerance=1e-2)[0])


def test_a_preconditioned_solve_that_fails_is_done_again_plainly(monkeypatch):
    failed = []

    def advance(problem, state, limit, preconditioned=False, real=cocg.advance, **options):
        if preconditioned:
            failed.append(True)
            raise NotConverged(1.0)
        return real(problem, state, limit, **options)

    monkeypatch.setattr(problem_size, "block_fits", lambda *_: False)
    helped = solve(*DARK, tolerance=1e-2)[0]
    monkeypatch.setattr(cocg, "advance", advance)
    np.testing.assert_allclose(solve(*DARK, tolerance=1e-2)[0], helped, atol=1e-2)
    assert failed == [True]


def test_a_resumed_block_solve_that_fails_ends_as_an_unbroken_one(tmp_path, monkeypatch):
    monkeypatch.setattr(problem_size, "block_break_even", lambda _: 13)
    monkeypatch.setattr(strategy, "_BLOCK_ITERATIONS", 2)
    whole = solve(*DARK, tolerance=1e-3)[0]
    state = first_saved_state(DARK, tmp_path)
    assert "Q" in state
    resumed = solve(*DARK, state, tolerance=1e-3)[0]
    np.testing.assert_array_equal(resumed, whole)


@pytest.mark.parametrize("preconditioned", [False, True])
@pytest.mark.parametrize("damage", [0.48, 0.42])  # the second leaves X huge before the restart
def test_single_solves_recover_from_a_breakdown(monkeypatch, damage, preconditioned):
    """Which solves break down depends on the processor, so one direction is spoiled on purpose."""

    def once(problem, *_):  # a second attempt would hide the damage
        state = cocg.advance(problem, {}, 400, preconditioned)
        return state["overlaps"], state["energy"]

    monkeypatch.setattr(strategy, "solve", once)
    case, turns, real_turn = (HARD[0], [1.5 + 0.1j], 0.2), itertools.count(), recurrences.turn
    sound = solve(*case, tolerance=1e-4)[0]

    def turn(direction, *rest):
        real_turn(direction, *rest)
        if next(turns) == 1:
            direction[..., 0] *= damage

    monkeypatch.setattr(recurrences, "turn", turn)
    recovered = solve(*case, tolerance=1e-4)[0]
    np.testing.assert_allclose(recovered, sound, atol=1e-4 * abs(sound).max())


class Killed(Exception):
    pass


def first_saved_state(case, folder):
    def save_and_die(state):
        Store(folder).write("state", state)
        raise Killed

    with pytest.raises(Killed):
        solve(*case, offer=save_and_die, tolerance=1e-3)
    return Store(folder).read("state")


@pytest.mark.parametrize(("case", "together"), [(HARD, True), (HARD, False), (DARK, False)])
def test_threads_and_checkpoints_change_no_bit(tmp_path, monkeypatch, case, together):
    if not together:
        monkeypatch.setattr(problem_size, "block_fits", lambda *_: False)
    whole, _, products = solve(*case, tolerance=1e-3)
    state = first_saved_state(case, tmp_path)
    resumed, _, remaining = solve(*case, state, threads=32, tolerance=1e-3)
    assert 0 < remaining < products
    np.testing.assert_array_equal(resumed, whole)
