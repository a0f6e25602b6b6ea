"""Maps of the paper's grain: basins against trajectories, the passage to no flips, and figures."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.contour import ContourSet
from matplotlib.quiver import Quiver

import radtorque
from radtorque.cli.dynamics import map_command
from radtorque.dynamics import maps, trajectories
from radtorque.dynamics.starts import Seed, SeedGrid
from radtorque.figures import style
from radtorque.figures.paper import fig12
from radtorque.settings.dynamics import Stepping
from tables import switched

STEPPING = Stepping(400)


def mapped(table, method, seeds, build=maps.assemble):
    return build(table, [trajectories.run(table, method, seeds, STEPPING, 0)])


def words(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(("psi", "method"), [(70, "no_flips"), (70, "flips"), (30, "flips")])
def test_random_starts_end_where_the_basins_say(table_for, psi, method):
    table, random = table_for(psi, j_nodes=129, cos_xi_nodes=129), np.random.default_rng(psi)
    starts = random.uniform([0.1, -1, -1], [4, 1, 1], (150, 3))
    spin_map = mapped(table, method, [Seed(j, c, int(np.sign(flip)), 0) for j, c, flip in starts])
    names = {"basin_J": "initial_J", "basin_cos_xi": "initial_cos_xi"}
    basin = spin_map["basin"].sortby("basin_flip").sel(basin_flip=spin_map["initial_flip"])
    expected = basin.sel({axis: spin_map[name] for axis, name in names.items()}, method="nearest")
    # A grain that rises out of rapid flipping takes either flip state, and so either attractor.
    place = np.append(spin_map["point_cos_xi"], np.nan)
    agree = place[expected.values] == place[spin_map["end_point"].values]
    assert agree.sum() >= 147 and np.unique(place[expected.values]).size >= 2


@pytest.mark.parametrize("exponent", range(13))
def test_from_rapid_flips_to_none_every_trajectory_arrives_or_is_explained(paper_table, exponent):
    table = switched(paper_table, flip_rate_factor=10.0**-exponent)
    spin_map = mapped(table, "flips", SeedGrid((30, 1), 5).seeds(), maps.collect)
    strays = int((spin_map["end_point"] < 0).sum())
    assert "neither rapid nor rare" in spin_map.attrs["caveats"] or not strays
    if exponent < 5 or exponent > 10:
        assert not spin_map.attrs["caveats"]
    if exponent == 7:
        assert strays > 10


@pytest.fixture(scope="module")
def own_starts(paper_torques):
    starts = [(1.8, 0.9, 1), (1.0, 0.9), (1.0, 0.9, -1)]
    return radtorque.compute_map(paper_torques, 70, starts=starts, suprathermal_j=16)


def test_a_map_takes_its_starting_points(own_starts):
    names = "initial_J", "initial_flip", "realisation"
    found = np.transpose([own_starts[name] for name in names])
    assert found.tolist() == [[1.8, 1, 0], [1, 1, 0], [1, -1, 0], [1, -1, 1]]
    assert (own_starts["J"][:, -1] > 5).values.tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    "starts", [[], (1, 0.5), [(1,)], [(0, 0)], [(1, 1.1)], [(1, 0, 0)], [(np.nan, 0)], ["ab"], 3]
)
def test_bad_starts_are_refused(paper_torques, starts):
    with pytest.raises(radtorque.RadtorqueError, match="start"):
        radtorque.compute_map(paper_torques, 70, starts=starts)


def test_the_command_takes_starts_and_prints_where_they_end(paper_torques, tmp_path):
    radtorque.save(paper_torques, tmp_path / "q.nc")
    given = [str(tmp_path / "q.nc"), "--psi", "70", "-o", str(tmp_path / "m.nc"), "--start"]
    done = CliRunner().invoke(map_command, [*given, "1,0.5,-1", "--suprathermal-j", "9"])
    assert done.output.split()[-5:] == ["1", "0.500", "-1", "1.386", "-0.588"]
    spin_map = radtorque.load(tmp_path / "m.nc")
    assert spin_map.attrs["suprathermal_j"] == 9 and spin_map["border_J"].isnull().any()
    assert "commas" in CliRunner().invoke(map_command, [*given, "1;0.5"]).output


def test_the_figure_shades_each_basin_and_obeys_the_threshold(own_starts):
    """At J = 16, the attractor of the negative state (14.7) counts as a second low one."""
    figure = radtorque.draw_map(own_starts)
    assert sum(isinstance(item, ContourSet) for item in figure.axes[0].collections) == 4
    assert {"ends above $J=16$", "border of a basin"} <= set(words(figure))
    assert "ends on another below $J=16$" in words(figure)
    usual = radtorque.draw_map(own_starts.assign_attrs(suprathermal_j=5))
    assert not any("another" in label for label in words(usual))


def test_a_map_of_release_1_is_drawn_without_basins():
    figure = radtorque.draw_map(radtorque.load(Path(__file__).parent / "data" / "format1_map.nc"))
    assert "attractor" in words(figure) and "border of a basin" not in words(figure)


def test_fig_12_tells_fates_apart_and_spreads_its_arrows(paper_table):
    with style.styled():
        figure = fig12.draw(
            mapped(paper_table, "paper2", SeedGrid((30, 0.5)).seeds(), maps.collect)
        )
    assert sum(label.startswith("ends") for label in words(figure)) == 3
    for axes in figure.axes:
        (arrows,) = (item for item in axes.collections if isinstance(item, Quiver))
        places = arrows.XY / [1, axes.get_ylim()[1]]
        gaps = np.linalg.norm(places[:, None] - places, axis=-1) + np.eye(len(places))
        assert len(places) > 15 and gaps.min() > 0.1
