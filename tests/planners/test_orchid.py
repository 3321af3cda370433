"""ORCHID, IRCO and cells."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from references import graph_of

from slotweave.agents.lattice import Ball, Lattice, optimal_lattice
from slotweave.planners import plan
from slotweave.planners.orchid.highways import highways
from slotweave.planners.orchid.pattern import Pattern, square
from slotweave.planners.orchid.tree import dominating_tree
from slotweave.planners.orchid.vectors import Demand, fewest_colors
from slotweave.schedules.playback import play
from slotweave.topologies import load
from slotweave.topologies.geometry import from_positions

TREES = [
    (1, (2, 2), (-2, 2), 13, 5),
    (1.5, (4, 0), (0, 4), 90, 14),
    (2, (4, 3), (-3, 4), 261, 22),
    (2.5, (5, 5), (-7, 2), 1165, 43),
    (3, (5, 7), (-4, 8), 3718, 64),
    (3.5, (8, 5), (-8, 5), 7332, 75),
    (4, (8, 8), (-3, 11), 20995, 108),
    pytest.param(5, (15, 3), (4, 14), 119874, 192, marks=pytest.mark.slow),
]


def at(points, radio_range):
    return from_positions(list(map(str, range(len(points)))), points, radio_range, "points")


def gathers_in_one_cycle(result):
    played = play(result, "gather")
    expected = result.nodes - len(result.details["sinks"])
    on_time = played.max_delay <= played.frame == result.details["cycle_slots"]
    return result.valid and on_time and (played.delivered, played.collisions) == (expected, 0)


@pytest.mark.parametrize(("radio_range", "u", "v", "dominated", "colors"), TREES)
def test_the_tree_covers_its_tile_with_routes_that_run_forward(radio_range, u, v, dominated, colors):
    pattern = Pattern(Lattice(u, v), radio_range)
    tree = dominating_tree(pattern, limit=1000)
    assert (tree.dominated, tree.colors) == (dominated, colors)
    assert sorted(tree.slot) == list(range(pattern.lattice.colors))
    assert (np.hypot(*tree.step.T) <= radio_range).all()
    assert (tree.slot[pattern.colors(pattern.tile + tree.step)] > tree.slot)[1:].all()


@pytest.mark.parametrize("radio_range", [1, 1.5, 2.3, 4])
def test_the_table_of_hops_agrees_with_the_balls(radio_range):
    hops = Pattern(Lattice((1, 0), (0, 1)), radio_range).hops(9)
    for count in range(6):
        ball = Ball(radio_range, count)
        assert (hops <= count).tolist() == [tuple(point) in ball for point in square(9).tolist()]


@pytest.mark.parametrize("radio_range", [1, 1.5, 2, 3, 5])
def test_highways_are_four_hops_on_relays_of_their_own(radio_range):
    pattern = Pattern(optimal_lattice(radio_range, 3), radio_range)
    roads = highways(pattern)
    assert [road.slots for road in roads] == [[0, 1, 2, 3], [0, 4, 5, 6], [7, 8, 9, 10], [7, 11, 12, 13]]
    assert all((np.hypot(*np.diff(road.path, axis=0).T) <= radio_range).all() for road in roads)
    relays = np.vstack([road.path[1:-1] for road in roads])
    assert len(np.unique(relays if radio_range == 1 else pattern.colors(relays), axis=0)) == 12


@pytest.mark.parametrize("radio_range", [1, 1.5, 2, 3])
@pytest.mark.parametrize("network", ["disk:13", "grid:40x2"])
def test_orchid_gathers_in_one_cycle(network, radio_range):
    topology = load(network, range=radio_range)
    for root in (None, topology.labels[-1]):
        result = plan(topology, "orchid", root=root)
        assert gathers_in_one_cycle(result)
        assert result.slots == optimal_lattice(radio_range, 3).colors


@pytest.mark.parametrize("seed", range(8))
def test_holes_and_islands_are_routed_around(seed):
    points = square(12)[np.random.default_rng(seed).random(625) > 0.06 * (seed + 1)]
    result = plan(at(points * 0.6 + (12.3, 4.1), 0.6 * (1 + seed % 3 / 2)), "orchid")
    assert gathers_in_one_cycle(result)
    assert len(result.details["sinks"]) == nx.number_connected_components(graph_of(result.schedule.topology))


def test_more_sinks_shorten_the_highways():
    topology = load("grid:60x20", range=2)
    one, two = (plan(topology, "orchid", root=roots) for roots in (["5,10"], ["5,10", "55,10"]))
    assert gathers_in_one_cycle(two) and two.details["sinks"] == ["5,10", "55,10"]
    assert two.details["highway_cycles"] < one.details["highway_cycles"]


@pytest.mark.slow
def test_the_papers_disk_takes_60_highway_cycles():
    result = plan(load("disk:300", range=2), "orchid")
    assert gathers_in_one_cycle(result)
    assert (result.slots, result.details["highway_cycles"], result.details["rerouted"]) == (25, 60, 1566)
    assert result.details["cycle_slots"] - result.details["rim_slots"] == 25 + 14 * 60 - 1


def delays(result):
    """By node, the sum of one-hop delays along its route. The hop into the sink counts as 0."""

    def delay(node):
        up = result.parent[node]
        return 0 if up is None or result.parent[up] is None else wait(result, node, up) + delay(up)

    return {node: delay(node) for node in result.parent}


def wait(result, sender, relay):
    return (result.colors[relay] - result.colors[sender]) % result.slots


@pytest.mark.parametrize("seed", range(3))
def test_irco_finds_the_shortest_delays_and_greedy_routes_follow_their_rule(seed):
    topology = load("disk:10", range=2)
    shortest, greedy = (plan(topology, "irco", routing=routing, seed=seed) for routing in ("shortest", "greedy"))
    graph = nx.relabel_nodes(graph_of(topology), dict(enumerate(topology.labels)))
    expected = nx.shortest_path_length(graph, "0,0", weight=lambda a, b, _: 0 if a == "0,0" else wait(shortest, b, a))
    assert delays(shortest) == expected

    far = dict(zip(topology.labels, np.hypot(*topology.positions.T), strict=True))
    for node, up in greedy.parent.items():
        if far[node] > 2:
            costs = {n: wait(greedy, node, n) / (far[node] - far[n]) for n in graph[node] if far[n] < far[node]}
            assert costs[up] == min(costs.values())
    for result in (shortest, greedy):
        played = play(result, "gather")
        assert (played.delivered, played.cycles) == (result.nodes - 1, result.details["cycles"])
        normalized = np.mean([delay * 2 / far[node] for node, delay in delays(result).items() if far[node] >= 9])
        assert result.details["normalized_delay"] == pytest.approx(normalized)
        assert result.details["estimated_delay"] == pytest.approx(14.0475, abs=1e-4)


def test_greedy_routing_gets_out_of_a_dead_end():
    maze = nx.grid_2d_graph(9, 9)
    maze.remove_nodes_from([(4, y) for y in range(8)])
    played = play(plan(maze, "irco", routing="greedy", root=(0, 0)), "gather")
    assert played.delivered == len(maze) - 1


def test_the_vector_search_on_its_worked_case():
    demands = {reach: Demand(reach, alpha=4, beta=10, noise=1e-5) for reach in (5, 6, 7)}
    lattices = {reach: fewest_colors(demand) for reach, demand in demands.items()}
    assert lattices[6] == Lattice((25, 1), (-13, 22))
    assert min(demands[6].sinrs(lattices[6])) == pytest.approx(10.0009, abs=2e-4)
    assert max(lattices, key=lambda reach: reach**2 / lattices[reach].colors) == 6


@pytest.mark.slow
@pytest.mark.parametrize("demand", [Demand(1, 6, 1, 0), Demand(0, 3, 1.5, 0), Demand(2, 4, 2, 0.01, 1.5)], ids=str)
def test_no_lattice_with_fewer_colors_would_do(demand):
    found = fewest_colors(demand)
    assert demand.met_by(found)
    for width in range(2, found.colors):
        for height in range(1, (found.colors - 1) // width + 1):
            assert not any(demand.met_by(Lattice((width, 0), (shift, height))) for shift in range(width // 2 + 1))


@pytest.mark.parametrize("options", [{}, {"cell": 0.9}, {"cell": 0.25}, {"alpha": 3, "beta": 2, "noise": 0.2}], ids=str)
def test_cells_gather_in_one_cycle_around_empty_cells(options):
    result = plan("random:150,degree=8", "cells", **options)
    assert result.details["cells"]["empty"] > 0
    assert gathers_in_one_cycle(result) and play(result).collisions == 0


def test_empty_cells_are_pointed_out(caplog):
    plan("random:100,degree=8", "cells")
    assert "cells are empty" in caplog.text


@pytest.mark.slow
def test_full_cells_use_representatives_and_highways():
    cells = square(9).repeat(2, axis=0)
    points = cells + np.random.default_rng(0).uniform(-0.49, 0.49, cells.shape)
    topology = at(np.vstack(([0, 0], points)), math.sqrt(5))
    result = plan(topology, "cells", root="0")
    details = result.details
    assert gathers_in_one_cycle(result) and details["highways"]
    assert (details["cells"]["empty"], details["cells"]["most_sub_slots"]) == (0, 3)
    assert result.slots == 2 * details["cells"]["colors"] + 1
    heads = topology.positions[[topology.ids[label] for label in details["representatives"]]]
    off_center = np.hypot(*(points - cells).T).reshape(-1, 2).min(axis=1)
    off_center[len(off_center) // 2] = 0
    assert sorted(np.hypot(*(heads - np.rint(heads)).T)) == pytest.approx(sorted(off_center))
    assert max(Counter(zip(result.schedule.colors, map(tuple, np.rint(topology.positions)), strict=True)).values()) == 1


def test_cells_allow_for_heights():
    assert gathers_in_one_cycle(plan(at(np.random.default_rng(1).random((200, 3)) * (12, 12, 1), 1.5), "cells"))
