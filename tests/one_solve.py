"""One solve on one lattice, for the tests of responses and of the store."""

from pathlib import Path

import numpy as np

from radtorque.grain.particle import Particle
from radtorque.io.inputs.materials import load_material
from radtorque.io.inputs.shapes import load_shape
from radtorque.scattering import one_lattice, responses
from radtorque.scattering.dipoles import direct
from radtorque.scattering.dipoles.lanczos import Lanczos
from radtorque.scattering.resources import Resources
from radtorque.scattering.store import Store
from radtorque.settings.solving import Solver

SHAPE1 = load_shape("shape1")


def solved(index, x=2.0, shape=SHAPE1, resolution=2, store=None, threads=1, **settings):
    """With what this process remembers. `store` is a Store or its folder."""
    materials = tuple(load_material(complex(one)) for one in np.ravel(index))
    grain = Particle(shape, materials, x / (2 * np.pi))
    store = store if isinstance(store, Store) else Store(store and Path(store))
    solver = Solver(resolution=resolution, **settings)
    return one_lattice.solve(grain, 1.0, resolution, solver, Resources(threads, store=store))


def afresh(*case, **settings):
    """The elements of T, as a new process would find them."""
    responses.forget()
    return solved(*case, **settings).matrix


def watch_work(monkeypatch):
    """A list that gains "step" for each Lanczos step, and "direct" for each direct solve."""
    done, step, t_matrix = [], Lanczos.step, direct.t_matrix
    monkeypatch.setattr(Lanczos, "step", lambda *given: done.append("step") or step(*given))
    monkeypatch.setattr(
        direct, "t_matrix", lambda *given: done.append("direct") or t_matrix(*given)
    )
    responses.forget()
    return done
