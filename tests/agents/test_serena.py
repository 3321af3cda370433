import networkx as nx
import pytest
import references

from slotweave.agents.ranks import PRIORITIES, shuffled
from slotweave.emulator import run
from slotweave.topologies import load

TABLE_3 = {
    (1, 10): 8, (1, 20): 8, (1, 30): 8, (1.5, 10): 16, (1.5, 20): 16, (1.5, 30): 16, (2, 10): 30, (2, 20): 33,
    (2, 30): 33, (3, 20): 80, (3, 30): 83, (3.5, 20): 91, (3.5, 30): 91,
}  # fmt: skip


@pytest.mark.parametrize(("radio_range", "side"), TABLE_3)
def test_table_3(radio_range, side):
    result = run(load(f"grid:{side}x{side}", range=radio_range), "serena", hops=3, priority="line")
    assert result.valid and result.slots == TABLE_3[radio_range, side]


@pytest.mark.parametrize("rule", ["strict", "strategic", "pseudo"])
@pytest.mark.parametrize("priority", PRIORITIES)
@pytest.mark.parametrize("delay", [None, "1:6"])
def test_it_equals_centralized_first_fit(priority, rule, delay):
    result = run("random:45,degree=5", "serena", priority=priority, rule=rule, delay=delay, seed=3)
    assert result.valid and references.matches_reference(result)


@pytest.mark.parametrize("protocol", ["serena", "oserena"])
@pytest.mark.parametrize("hops", [1, 2, 3, 4, 9])
def test_any_number_of_hops_equals_networkx(protocol, hops):
    graph = nx.random_geometric_graph(40, 0.2, seed=hops)
    expected = nx.greedy_color(nx.power(graph, hops), strategy=lambda graph, _: sorted(graph))
    assert run(graph, protocol, hops=hops, priority="id", delay="1:5").colors == expected


def test_strategic_colors_rise_away_from_the_root():
    result = run("random:80", "serena", rule="strategic", root="17")
    assert result.parent["17"] is None and result.parameters["priority"] == "descendants"
    assert all(result.colors[node] > result.colors[up] for node, up in result.parent.items() if up)


def test_the_tie_break_never_ties_and_follows_the_seed():
    assert len({shuffled(node, 5) for node in range(20_000)}) == 20_000
    assert run("ring:30", priority="random", seed=1).colors != run("ring:30", priority="random", seed=2).colors


@pytest.mark.parametrize("rule", ["strict", "pseudo"])
def test_refining_never_gains_a_slot(rule):
    results = [run("gnp:60,p=0.12", rule=rule, priority="id", refine=passes, delay="1:2") for passes in range(5)]
    assert all(result.valid and references.matches_reference(result) for result in results)
    slots = [result.slots for result in results]
    assert slots == sorted(slots, reverse=True) and slots[-1] < slots[0]


@pytest.mark.parametrize("priority", ["degree", "peel"])
@pytest.mark.parametrize("topology", ["random:70,degree=9", "random:30,degree=1", "ring:7"])
def test_passes_that_peel_equal_the_reference_and_gain_no_slot(topology, priority):
    before, after = (run(topology, priority=priority, refine=passes, delay="1:4") for passes in (6, 7))
    assert after.valid and references.matches_reference(after) and after.slots <= before.slots


def test_peeling_within_a_pass_stops_though_nodes_could_still_peel():
    result = run(nx.path_graph(90), hops=1, priority="id", refine=3, delay="1:3")
    assert result.slots == 2 and references.matches_reference(result)


@pytest.mark.parametrize("rule", ["strict", "strategic"])
@pytest.mark.parametrize("priority", ["degree", "line", "descendants"])
def test_oserena_gives_serenas_colors(priority, rule):
    options = {"priority": priority, "rule": rule, "hops": 3}
    assert (
        run("random:60,degree=7", "oserena", delay="1:4", **options).colors
        == run("random:60,degree=7", **options).colors
    )


def test_oserenas_messages_do_not_grow_with_density():
    def largest(protocol, degree):
        result = run(f"random:100,degree={degree}", protocol, priority="random")
        return result.max_message_bytes - result.slots // 8

    assert largest("oserena", 30) <= largest("oserena", 8) + 2
    assert largest("serena", 30) > 2 * largest("serena", 8)


@pytest.mark.parametrize("delay", [None, "1:20"])
def test_drand_is_valid_and_random(delay):
    first, second = (run(load("random:60"), "drand", seed=seed, delay=delay) for seed in (1, 2))
    assert first.valid and second.valid and first.colors != second.colors
    assert first.by_type["RELEASE"] == 60 and first.by_type["REJECT"] > 0


@pytest.mark.parametrize("delay", [None, "1:9"])
def test_flooding_builds_the_shortest_path_tree_and_is_counted(delay):
    graph = nx.disjoint_union(nx.random_geometric_graph(40, 0.3, seed=1), nx.cycle_graph(7))
    result = run(graph, rule="strategic", tree="flood", root=5, delay=delay)
    distance = nx.multi_source_dijkstra_path_length(graph, [5, 40])
    expected = {node: min((n for n in graph[node] if distance[n] < distance[node]), default=None) for node in graph}
    assert result.valid and result.parent == expected
    given = run(graph, rule="strategic", tree=expected, delay=delay)
    assert result.colors == given.colors and result.rounds > given.rounds
    assert result.by_type["PLACE"] == 47 and result.by_type["ECHO"] >= 2 * graph.number_of_edges()
