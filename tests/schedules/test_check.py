"""The checker and the lower bound, against each rule's definition worked out pair by pair."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from references import conflict_graph, graph_of

from slotweave.schedules import bounds
from slotweave.schedules.bounds import lower_bound
from slotweave.schedules.check import MAX_LISTED, find_conflicts
from slotweave.schedules.result import judge
from slotweave.schedules.rules import Rule, check_conflict_count
from slotweave.schedules.rules.physical import Sinr
from slotweave.schedules.schedule import Schedule
from slotweave.topologies import InputError, Topology, from_networkx, load
from slotweave.topologies.geometry import from_positions
from slotweave.topologies.trees import build_tree

PAIRWISE = [
    *(Rule("strict", hops) for hops in (1, 2, 3, 4, 5)),
    Rule("pseudo"),
    *(Rule("interference", rho=rho) for rho in (1, 1.4, 2.5)),
]


def rivals_by_definition(topology, rule, parent):
    graph = graph_of(topology)
    if rule.name != "interference":
        parents = {node: None if up < 0 else up for node, up in enumerate(parent.tolist())}
        return conflict_graph(graph, rule.name, rule.hops, parents)
    rivals, at = graph.copy(), topology.positions.tolist()
    for a, b in itertools.permutations(graph, 2):
        if any(math.dist(at[listener], at[b]) <= rule.rho for listener in graph[a]):
            rivals.add_edge(a, b)
    return rivals


def drowned_by_definition(topology, colors, sinr):
    at = topology.positions.tolist()
    for sender, listener in graph_of(topology).to_directed().edges:
        on_air = [node for node, color in enumerate(colors) if color == colors[sender]]
        if listener in on_air:
            return True
        powers = {node: sinr.power / math.dist(at[node], at[listener]) ** sinr.alpha for node in on_air}
        if powers.pop(sender) < sinr.beta * (sinr.noise + sum(powers.values())):
            return True
    return False


def cases(count, nodes=30):
    for seed in range(count):
        topology = load(f"random:{nodes},degree={2 + seed % 4}", seed=seed)
        yield topology, build_tree(topology, "random", seed=seed), np.random.default_rng(seed)


def pairs(conflicts):
    return [(conflict.a, conflict.b) for conflict in conflicts]


@pytest.mark.parametrize("rule", PAIRWISE, ids=str)
def test_conflicts_are_the_rivals_that_share_a_color(rule):
    for topology, parent, rng in cases(12):
        colors = rng.integers(-1, rng.integers(1, 30), size=len(topology))
        rivals = rivals_by_definition(topology, rule, parent)
        expected = sorted((min(a, b), max(a, b)) for a, b in rivals.edges if colors[a] == colors[b] >= 0)
        schedule = Schedule(topology, colors, rule, parent)
        assert pairs(find_conflicts(schedule)) == expected
        assert pairs(find_conflicts(schedule, np.array([3, 7]))) == [pair for pair in expected if {3, 7} & set(pair)]


@pytest.mark.parametrize("rule", PAIRWISE, ids=str)
def test_the_lower_bound_of_a_small_network_is_its_clique_number(rule):
    for topology, parent, _ in cases(6):
        cliques = nx.find_cliques(rivals_by_definition(topology, rule, parent))
        assert lower_bound(topology, rule, parent) == max(map(len, cliques))


@pytest.mark.parametrize(("hops", "clique"), {3: 8, 4: 13, 5: 18}.items())
def test_the_lower_bound_has_a_floor_when_the_search_is_cut_short(monkeypatch, hops, clique):
    monkeypatch.setattr(bounds, "_CENTERS", 0)
    grid = nx.grid_2d_graph(12, 12, periodic=True)
    assert lower_bound(from_networkx(grid), Rule("strict", hops)) == clique


def test_a_strategic_color_must_be_above_the_parents():
    parent, rule = np.array([-1, 0, 1]), Rule("strategic")
    assert judge(Schedule(load("path:3"), np.array([0, 1, 2]), rule, parent)).valid
    (conflict,) = judge(Schedule(load("path:3"), np.array([0, 2, 1]), rule, parent)).clashes
    assert conflict.reason == "2 is below its parent 1"


@pytest.mark.parametrize("sinr", [Sinr(), Sinr(alpha=2, beta=1), Sinr(alpha=3, beta=2, noise=1, power=5)], ids=str)
def test_sinr_verdicts_follow_the_summed_powers(sinr):
    verdicts = []
    for topology, _, rng in cases(60, nodes=24):
        colors = rng.permutation(len(topology)) % rng.integers(14, 24)
        schedule = Schedule(topology, colors, Rule("sinr", sinr=sinr))
        verdicts.append(not find_conflicts(schedule))
        assert verdicts[-1] != drowned_by_definition(topology, colors.tolist(), sinr)
    assert 3 <= sum(verdicts) <= 57


def test_the_strategic_bound_counts_the_depth_of_the_tree_that_still_stands():
    path, rule = load("path:100"), Rule("strategic")
    assert lower_bound(path, rule, parent := build_tree(path)) == 100
    assert lower_bound(path.edited([(98, 99)], []), rule, parent) == 99
    broom = from_networkx(nx.Graph([(0, 1), (1, 2), (2, 3), (2, 4), (2, 5)]))
    assert [lower_bound(broom, Rule("strategic", hops), build_tree(broom)) for hops in (1, 2)] == [4, 6]


def test_the_effort_of_the_bound_follows_the_links(monkeypatch):
    followed, spread = [], Topology.spread
    monkeypatch.setattr(Topology, "spread", lambda *given: (found := spread(*given), followed.append(len(found[1])))[0])
    dense = load("random:500,degree=150")
    assert lower_bound(dense, Rule("pseudo"), build_tree(dense)) > 200
    assert sum(followed) < 200 * dense.link_count


@pytest.mark.parametrize(("rule", "orphans"), {"strategic": ["2"], "pseudo": ["2"], "strict": []}.items())
def test_a_tree_that_has_lost_a_link_is_invalid_under_a_tree_rule(rule, orphans):
    path = load("path:5")
    result = judge(Schedule(path.edited([(1, 2)], []), np.arange(5), Rule(rule), build_tree(path)))
    assert (result.orphans, result.valid, result.conflicts) == (orphans, not orphans, [])


@pytest.mark.parametrize(("off", "orphans"), {1: ["2"], 2: []}.items())
def test_a_node_that_is_off_leaves_orphans_but_is_none(off, orphans):
    path, colors = load("path:3"), np.where(np.arange(3) == off, -1, np.arange(3))
    left = path.edited([(off, other) for other in path.neighbors(off)], [])
    assert judge(Schedule(left, colors, Rule("pseudo"), build_tree(path), frozenset({off}))).orphans == orphans


def test_the_sinr_bound_is_the_largest_set_of_which_no_two_can_share_a_slot():
    for topology, _, _ in cases(4, nodes=14):
        rivals = nx.empty_graph(14)
        for a, b in itertools.combinations(range(14), 2):
            if drowned_by_definition(topology, [a if node == b else node for node in range(14)], Sinr()):
                rivals.add_edge(a, b)
        assert lower_bound(topology, Rule("sinr")) == max(map(len, nx.find_cliques(rivals)))


def test_two_interferers_drown_what_neither_does_alone():
    topology = from_positions("abcd", [(1, 0), (0, 0), (0, 2), (0, -2)], 1, "cross")
    for colors in ([0, 1, 0, 2], [0, 1, 2, 0]):
        assert judge(Schedule(topology, np.array(colors), Rule("sinr"))).valid
    (conflict,) = judge(Schedule(topology, np.array([0, 1, 0, 0]), Rule("sinr"))).clashes
    assert conflict.reason == "b hears a at an SINR of 8, below 10"


def test_nodes_on_one_spot_drown_each_other():
    topology = from_positions("abc", [(0, 0)] * 3, 1, "stack")
    assert judge(Schedule(topology, np.array([0, 1, 2]), Rule("sinr"))).optimal
    assert not judge(Schedule(topology, np.array([0, 1, 1]), Rule("sinr"))).valid


def test_without_a_range_the_longest_link_is_the_range():
    line = nx.Graph([((0, 0), (3, 0)), ((9, 0), (11, 0))])
    schedule = [Schedule(from_networkx(line), np.array([0, 1, 0, 2]), Rule("interference", rho=r)) for r in (1.9, 2)]
    assert [judge(each).valid for each in schedule] == [True, False]


@pytest.mark.parametrize("rule", [Rule(), Rule("interference"), Rule("sinr")], ids=str)
def test_the_list_of_conflicts_has_an_end(rule):
    topology = load("grid:40x40")
    assert len(find_conflicts(Schedule(topology, np.zeros(len(topology), dtype=int), rule))) == MAX_LISTED


def test_a_huge_conflict_graph_is_refused():
    with pytest.raises(InputError, match="over the limit"):
        check_conflict_count(load("star:30000"), Rule())
