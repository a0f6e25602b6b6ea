"""Responses: their error, and that no number depends on what was asked before.

Expected values are Mie theory's (miepython), or the direct solver's at its tightest tolerance,
which test_solver.py holds against dense solves. Where bits are compared, they are those of the
same request made alone.
"""

import functools
import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import miepython
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from one_solve import SHAPE1, afresh, solved, watch_work
from radtorque.grain.lattice import Lattice
from radtorque.grain.particle import Particle
from radtorque.grain.shapes import Blocks, spheres
from radtorque.io.inputs.materials import load_material
from radtorque.numerics import ladder, machine
from radtorque.optics.torque_field import ABSORPTION, EXTINCTION, on_grid
from radtorque.optics.torque_fields import field_of
from radtorque.scattering import one_lattice, responses
from radtorque.scattering.dipoles.lanczos import Lanczos
from radtorque.scattering.resources import Resources
from radtorque.settings.solving import Solver

BALL = spheres("ball", np.zeros((1, 3)), np.ones(1), np.zeros(1, int))
CUBE, ROD, PLATE = (
    Blocks.of("box", Lattice.of(np.argwhere(np.ones(box))))
    for box in [(1, 1, 1), (1, 1, 8), (1, 4, 4)]
)
INDICES = 1.3 + 0.01j, 1.7 + 0.1j, 3.0  # each needs more steps than the last


@pytest.fixture
def work(monkeypatch):
    return watch_work(monkeypatch)


def efficiencies(*case, **settings):
    with machine.workers(1) as pool:
        return on_grid(field_of(solved(*case, **settings), pool).coefficients)


def assert_within(found, expected, tolerance):
    """The torques over the largest torque, and the cross sections over the largest."""
    for part in (np.s_[..., :3], np.s_[..., 3:]):
        assert abs(found - expected)[part].max() < tolerance * abs(expected[part]).max()


@pytest.mark.parametrize(
    ("index", "x"),
    [(1.7 + 0.03j, 3), (1.5, 2), (2.5, 2), (3.99, 1), (2.8 + 2.7j, 1), (1.7 + 0.1j, 0.01)],
)
def test_the_error_is_within_the_tolerance(index, x, work):
    tight = efficiencies(index, x, SHAPE1, 3, tolerance=1e-7)
    for tolerance in (1e-2, 1e-4):
        assert_within(efficiencies(index, x, SHAPE1, 3, tolerance=tolerance), tight, tolerance)
    assert work.count("direct") == 1


@pytest.mark.parametrize("index", [1.01, 0.99, 0.1 + 0.09j])
def test_so_it_is_for_an_index_near_one_or_zero(index):
    found, tight = (efficiencies(index, 0.5, SHAPE1, 4, tolerance=one) for one in (1e-4, 1e-7))
    assert_within(found, tight, 1e-4)


def test_a_sharp_resonance_stays_in_its_place(work):
    """A cube's torque here moves by 0.4% if the blocks are 10⁻⁵ from orthonormal.

    Single precision leaves about 3 × 10⁻⁴, whatever the tolerance.
    """
    found, tight = (efficiencies(3.99, 1.08, CUBE, 8, tolerance=one) for one in (1e-4, 1e-7))
    assert work.count("direct") == 1
    assert_within(found, tight, 1e-3)


@pytest.mark.parametrize(("index", "x"), [(1.33, 2), (1.7 + 0.1j, 1), (0.7, 1.5)])
def test_a_sphere_follows_mie_theory(index, x, work):
    """The 1% is for the lattice."""
    extinction, scattering, *_ = miepython.efficiencies_mx(np.conj(index), x)
    found = efficiencies(index, x, BALL, 6) / extinction
    assert "direct" not in work
    assert_allclose(found[..., EXTINCTION], 1, atol=0.01)
    assert_allclose(found[..., ABSORPTION], 1 - scattering / extinction, atol=0.01)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])  # the last is the direct solver's
@pytest.mark.parametrize("x", [1e-4, 1e-2])
def test_a_tiny_clear_sphere_keeps_its_extinction(x, tolerance):
    found = efficiencies(1.5, x, BALL, 3, tolerance=tolerance)[..., EXTINCTION]
    assert_allclose(found, miepython.efficiencies_mx(1.5, x)[0], rtol=0.01)


@pytest.mark.parametrize(
    ("shape", "resolution"), [(CUBE, 1), (CUBE, 2), (ROD, 1), (PLATE, 1), (SHAPE1, 1), (BALL, 1)]
)
@pytest.mark.parametrize("x", [1e-5, 0.7, 1.6])
def test_a_lattice_may_have_too_few_dipoles_to_fill_the_blocks(shape, resolution, x, work):
    case = 2 + 0.1j, x, shape, resolution
    found = efficiencies(*case)[..., 3:]
    assert "direct" not in work
    assert_allclose(found, efficiencies(*case, tolerance=1e-7)[..., 3:], atol=1e-4 * found.max())


def test_a_stated_order_only_cuts_the_t_matrix():
    low, high = (solved(1.5 + 0.01j, 3, order=order).matrix for order in (2, 12))
    kept = np.r_[:8, len(high) // 2 : len(high) // 2 + 8]  # l ≤ 2, magnetic and electric
    assert_allclose(low, high[np.ix_(kept, kept)], atol=1e-4)


def test_an_index_that_needs_too_many_steps_is_solved_directly(monkeypatch, work):
    expected = afresh(2.5)
    monkeypatch.setattr(one_lattice, "_MOST_STEPS", 2)
    assert_allclose(solved(2.5).matrix, expected, atol=1e-4)  # though the steps are in memory
    assert work[-1] == "direct"


def test_one_run_serves_other_materials_and_sizes(work):
    solved(2.5)
    work.clear()
    grain = Particle(SHAPE1, (load_material(1.5),), 0.3 * 2 / (2 * np.pi))
    other_size = one_lattice.solve(grain, 0.3, 2, Solver(), Resources())
    assert_array_equal(other_size.matrix, solved(1.5).matrix)
    assert work == []


@pytest.mark.parametrize("kept", ["memory", "a full memory", "store"])
def test_the_order_of_requests_changes_no_bit(kept, tmp_path, monkeypatch, work):
    solve = functools.partial(solved, resolution=3)
    alone, steps = {}, []
    for index in INDICES:
        responses.forget()
        alone[index] = solve(index).matrix
        steps.append(len(work))
        work.clear()
    assert steps == sorted(set(steps))
    if kept == "a full memory":  # it has room for the response, but not for the run behind it
        monkeypatch.setattr(Lanczos, "nbytes", 10**12)
    for number, indices in enumerate(itertools.permutations(INDICES)):
        responses.forget()
        for index in indices:
            if kept == "store":
                responses.forget()
            folder = tmp_path / str(number) if kept == "store" else None
            assert_array_equal(solve(index, store=folder).matrix, alone[index])


def test_threads_and_a_store_change_no_bit_in_single_precision(tmp_path):
    case = 1.7 + 0.1j, 3, SHAPE1, 7  # five chunks of dipoles, and two panels of columns
    expected = afresh(*case)
    assert_array_equal(afresh(*case, threads=5, store=tmp_path), expected)
    assert_array_equal(afresh(*case, store=tmp_path), expected)


def test_threads_may_ask_at_once():
    alone = [afresh(index) for index in INDICES]
    responses.forget()
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda index: solved(index).matrix, 3 * INDICES))
    assert_array_equal(found, 3 * alone)


def test_the_memory_kept_is_bounded(monkeypatch, work):
    monkeypatch.setattr(responses, "_RECENT_BYTES", 1000)
    solved(1.5)
    once = len(work)
    solved(1.5)
    assert len(work) == 2 * once


def test_the_ladder_gives_the_coarsest_x_in_a_range():
    """Against a search through the rungs and their midpoints."""
    random = np.random.default_rng(0)
    for low, width in zip(random.uniform(-20, 12, 200), random.uniform(0.01, 3, 200), strict=True):
        step = next(
            step for step in 0.5 ** np.arange(9) if math.ceil(low / step) * step <= low + width
        )
        rung = 3 * math.log2(ladder.coarsest_between(2 ** (low / 3), 2 ** ((low + width) / 3)))
        assert low <= rung <= low + width
        assert rung / step == pytest.approx(round(rung / step))
    assert ladder.coarsest_between(2.0, 2.0) == 2
