"""The tsch rule and its bound, against their definitions worked out cell by cell."""

import itertools

import networkx as nx
import numpy as np
import pytest
from references import graph_of

from slotweave.planners import plan
from slotweave.schedules import verify
from slotweave.schedules.check import find_conflicts
from slotweave.schedules.rules import Rule
from slotweave.schedules.schedule import Schedule
from slotweave.topologies import InputError, load
from slotweave.topologies.trees import build_tree


def cells_of(*rows):
    return [dict(zip(("slot", "channel", "sender", "receiver"), row, strict=True)) for row in rows]


def faults_by_definition(graph, parent, demand, cells):
    faults = set()
    tree = nx.DiGraph([(up, node) for node, up in enumerate(parent) if up >= 0])
    for up, node in tree.edges:
        if sum(cell[2:] == [node, up] for cell in cells) < sum(demand[n] for n in {node} | nx.descendants(tree, node)):
            faults.add((node, up))
    for (slot, channel, *one), (other_slot, other_channel, *other) in itertools.combinations(cells, 2):
        heard = channel == other_channel and any(graph.has_edge(a, b) for a in one for b in other)
        if slot == other_slot and (heard or set(one) & set(other)):
            faults.add(tuple(one) if one == other else (one[0], other[0]))
    return {tuple(sorted(pair)) for pair in faults}


@pytest.mark.parametrize("seed", range(15))
def test_conflicts_are_those_of_the_three_rules(seed):
    topology, rng = load("random:25,degree=4", seed=seed), np.random.default_rng(seed)
    parent, demand = build_tree(topology, "random", seed=seed), rng.integers(2, size=25)
    cells = []
    for node in rng.choice(np.flatnonzero(parent >= 0), size=60).tolist():
        place, ends = [int(rng.integers(4 + 3 * seed)), int(rng.integers(2))], [node, int(parent[node])]
        if not any(cell[:2] == place and set(cell[2:]) & set(ends) for cell in cells):
            cells.append(place + ends)
    timetable = Schedule.of_cells(topology, cells, Rule("tsch", channels=2), parent, demand)
    expected = faults_by_definition(graph_of(topology), parent.tolist(), demand, cells)
    assert {conflict[:2] for conflict in find_conflicts(timetable)} == expected
    around = find_conflicts(timetable, np.array([3, 7]))
    assert {conflict[:2] for conflict in around} == {pair for pair in expected if {3, 7} & set(pair)}


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ((3, 0, 1, 0), "1 -> 0 and 3 -> 2 share slot 3, channel 0, and 1 is within earshot of 2"),
        ((1, 1, 1, 0), "1 is in two cells of slot 1, 2 -> 1 and 1 -> 0"),
        ((9, 2, 1, 0), "the cell 1 -> 0 in slot 9, channel 2 is outside the channels 0 to 1"),
        ((9, 0, 0, 3), "the cell 0 -> 3 in slot 9, channel 0 joins nodes that are not linked"),
    ],
)
def test_each_fault_is_explained(cell, reason):
    sound = [(0, 0, 1, 0), (1, 0, 2, 1), (2, 0, 1, 0), (3, 0, 3, 2), (4, 0, 2, 1), (5, 0, 1, 0)]
    assert verify("path:4", cells_of(*sound), channels=2).valid
    (conflict,) = verify("path:4", cells_of(*sound, cell), channels=2, root=0).conflicts
    assert conflict["reason"] == reason


def test_many_copies_of_one_cell_are_one_conflict():
    (conflict,) = verify("path:2", cells_of((0, 0, 1, 0)) * 5000).conflicts
    assert conflict["reason"].endswith("is in two cells of slot 0, 1 -> 0 and 1 -> 0")


def test_a_node_with_no_cells_is_no_second_sink():
    (conflict,) = verify("star:3", cells_of((0, 0, 1, 0))).conflicts
    assert conflict["reason"] == "the link 2 -> 0 has 0 cells for 1 packet"


def test_a_node_that_has_not_finished_is_not_yet_short_of_cells():
    path = load("path:3")
    timetable = Schedule.of_cells(path, [(4, 0, 2, 1)], Rule("tsch"), build_tree(path), np.ones(3, int), undecided=[1])
    assert (timetable.colors.tolist(), timetable.slots, find_conflicts(timetable)) == ([0, -1, 4], 5, [])


@pytest.mark.parametrize(
    ("network", "options", "bound"),
    [
        ("star:9", {"demand": 3}, 24),
        ("path:6", {}, 9),
        ("path:6", {"channels": 1}, 12),
        ("path:7", {"root": 3}, 6),
        ("path:1", {}, 0),
    ],
)
def test_the_bound_is_that_of_the_sink_a_relay_or_a_clique_of_links(network, options, bound):
    result = plan(network, "convergecast", **options)
    assert (result.lower_bound, result.slots, result.optimal) == (bound, bound, True)


def test_demands_come_from_the_flag_or_else_the_network():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {0: 7, 1: 4, 3: 0}, "demand")
    by_column = plan(graph, "convergecast")
    assert (len(by_column.timetable), len(plan(graph, "convergecast", demand=2).timetable)) == (6, 12)
    graph.nodes[3]["demand"] = 1
    assert not verify(graph, by_column).valid and verify(nx.path_graph(4), by_column).valid
    graph.nodes[3]["demand"] = "many"
    with pytest.raises(InputError, match='the demand of "3" is "many"'):
        plan(graph, "convergecast")


@pytest.fixture
def lossy(tmp_path):
    """A path from 0 to 4. Only link 0-1 loses frames, and 4 is audible at 0."""
    rows = ["0,1,0.8", "1,0,0.75", "4,0,0.2", "0,4,0", *(f"{a},{a + 1},1\n{a + 1},{a},1" for a in (1, 2, 3))]
    (tmp_path / "links.csv").write_text("\n".join(["src,dst,pdr", *rows]))
    return load(tmp_path / "links.csv", min_pdr=0.7)


def test_a_lossy_link_gets_cells_for_its_tries_and_is_valid_without_them(lossy):
    planned = plan(lossy, "convergecast")
    assert (sum(cell["sender"] == "1" for cell in planned.timetable), planned.short_of_tries) == (7, 0)
    assert (planned.slots, planned.optimal) == (10, True)
    bare = verify(lossy, plan("path:5", "convergecast").timetable)
    assert (bare.valid, bare.short_of_tries, bare.slots, bare.lower_bound) == (True, 1, 7, 7)


def test_a_node_that_is_audible_but_not_linked_is_a_rival(lossy):
    cells = [*plan(lossy, "convergecast").timetable, *cells_of((20, 0, 1, 0), (20, 0, 4, 3))]
    result = verify(lossy, cells)
    assert verify("path:5", cells).valid
    assert ([conflict["nodes"] for conflict in result.conflicts], result.exposed) == ([["1", "4"]], 1)
