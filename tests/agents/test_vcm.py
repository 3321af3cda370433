"""In the order of the paper."""

import itertools

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from slotweave.agents.lattice import Ball, Lattice, color_bounds, det, dot, optimal_lattice
from slotweave.emulator import run
from slotweave.topologies import InputError, load

TABLE_2 = {
    1: (5, 8), 1.5: (9, 16), 2: (13, 25), 2.5: (23, 45), 3: (33, 68), 3.5: (39, 80), 4: (53, 112), 4.5: (75, 157),
    5: (94, 198), 5.5: (105, 224), 6: (124, 269), 6.5: (150, 323), 7: (166, 352),
}  # fmt: skip

vectors = st.tuples(st.integers(-12, 12), st.integers(-12, 12))
lattices = st.builds(Lattice, vectors, vectors).filter(lambda lattice: lattice.colors)


def test_the_example_of_section_4_3():
    lattice = Lattice((6, 2), (-3, 6))
    assert (lattice.colors, lattice.residues((8, 9))) == (42, (33, 38))
    assert (lattice.ncc1((8, 9)), lattice.ncc2((8, 9))) == (35, 39)


@given(lattices)
def test_ncc1_and_ncc2_number_the_same_classes(lattice):
    points = list(itertools.product(range(-24, 1), range(25)))
    both = {(lattice.ncc1(point), lattice.ncc2(point)) for point in points}
    assert [sorted(colors) for colors in zip(*both, strict=True)] == [list(range(lattice.colors))] * 2
    assert lattice.ncc2(lattice.point(3, -2)) == lattice.ncc2((0, 0))


@given(lattices, st.sampled_from([1.5, 2, 2.5, 3.5]), st.integers(1, 3))
def test_vc2_agrees_with_vc1(lattice, radio_range, hops):
    ball = Ball(radio_range, hops)
    assert lattice.vc2(ball) == lattice.vc1(ball)


@given(lattices)
def test_gauss_reduction_keeps_the_lattice(lattice):
    u, v = reduced = lattice.reduced()
    assume(reduced != lattice)
    assert 2 * abs(dot(u, v)) <= dot(u, u) <= dot(v, v)
    assert abs(det(u, v)) == lattice.colors and lattice.residues(u) == lattice.residues(v) == (0, 0)


@pytest.mark.parametrize(("radio_range", "hops"), [(1, 3), (1.5, 2), (2.5, 3), (3, 2)])
def test_the_ball_is_what_hops_reach(radio_range, hops):
    topology = load("disk:10", range=radio_range)
    reached = nx.ego_graph(nx.Graph(topology.links().tolist()), topology.find("0,0"), hops)
    assert set(Ball(radio_range, hops).points()) == {tuple(topology.positions[node]) for node in reached}


@pytest.mark.parametrize("radio_range", TABLE_2)
@pytest.mark.parametrize("hops", [2, 3])
def test_table_2_and_the_bounds(radio_range, hops):
    lattice, (lower, upper) = optimal_lattice(radio_range, hops), color_bounds(radio_range, hops)
    assert lower <= lattice.colors == TABLE_2[radio_range][hops - 2] <= upper
    assert lattice.vc1(Ball(radio_range, hops))


@pytest.mark.parametrize(
    ("radio_range", "hops", "colors"),
    [(1, 1, 2), (1.5, 1, 4), (3, 1, 10), (1, 4, 13), (2, 4, 41), (10, 3, 767), (15, 3, 1728), (1.41421356, 2, 9)],
)
def test_further_optimal_counts(radio_range, hops, colors, slotweave):
    found = slotweave("vectors", "--range", radio_range, "--hops", hops, "--json").json
    assert found["colors"] == abs(det(found["u1"], found["u2"])) == colors


@pytest.mark.parametrize(("radio_range", "hops", "slots"), [(1, 2, 5), (2, 3, 25), (3.5, 3, 80), (2.2360680, 2, 23)])
def test_one_round_and_no_messages(radio_range, hops, slots):
    result = run(load("grid:20x20", range=radio_range), "vcm", hops=hops)
    assert (result.valid, result.slots, result.rounds, result.messages) == (True, slots, 1, 0)


def surveyed_field(tmp_path, nudge=0.0):
    spots = [(x, y) for x in range(9) for y in range(9) if (x * y) % 7 != 3]
    rows = [f"m{x}{y} {12.3 + 0.6 * x + nudge * (x == y == 4):.2f} {4.1 + 0.6 * y:.2f}" for x, y in spots]
    (tmp_path / "field.txt").write_text("\n".join(rows))
    return load(tmp_path / "field.txt", range=1.2)


def test_a_real_grid_has_an_origin_a_spacing_and_holes(tmp_path):
    result = run(surveyed_field(tmp_path), "vcm")
    assert result.valid and result.slots == 13


@pytest.mark.parametrize("nudge", [0.07, 0.3])
def test_a_node_off_the_grid_is_named(tmp_path, nudge):
    with pytest.raises(InputError, match=r'"m44".*off the grid.*serena'):
        run(surveyed_field(tmp_path, nudge), "vcm")


def test_a_networkx_grid():
    result = run(nx.grid_2d_graph(6, 6), "vcm")
    assert result.valid and result.slots == 5 and (2, 3) in result.colors
