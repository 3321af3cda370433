import random

import networkx as nx
import pytest
import references
from hypothesis import given
from hypothesis import strategies as st

from slotweave.emulator import run
from slotweave.schedules import save
from slotweave.topologies import InputError, load


def tables(events):
    return [{"round": when, verb: nodes} for when, verb, nodes in events]


def test_a_new_link_recolors_one_end():
    before = run("path:4", priority="id")
    assert before.colors == {"0": 0, "1": 1, "2": 2, "3": 0}
    after = run("path:4", priority="id", events=tables([(50, "link-up", [0, 3])]))
    assert after.valid and after.colors == before.colors | {"3": 3}
    assert after.details == {"recolored": 1, "recovery_rounds": 1, "invalid_rounds": 1, "links_added": [["0", "3"]]}


def test_five_new_links_recolor_few_of_500_nodes():
    topology, rng = load("random:500,degree=12"), random.Random(1)
    result = run(topology, events=tables((1000, "link-up", rng.sample(range(500), 2)) for _ in range(5)))
    moved = (result.schedule.colors != run(topology).schedule.colors).sum()
    assert result.valid and 0 < moved <= result.details["recolored"] < 50


@pytest.mark.parametrize("hops", [1, 2, 3])
def test_the_first_coloring_is_plain_serenas(hops):
    topology = load("random:50,degree=6")
    late_loss = tables([(10_000, "link-down", topology.links()[0].tolist())])
    assert run(topology, hops=hops, events=late_loss, delay="1:4").colors == run(topology, hops=hops).colors


def test_a_crashed_node_is_absent_and_a_joined_one_is_colored():
    result = run("star:5", events=tables([(2, "crash", 1), (30, "join", 4)])).to_json()
    assert result["valid"] and result["absent"] == ["1"] and result["recolored"] == 0
    assert result["colors"]["4"] == 3 and "1" not in result["colors"]


nodes = st.integers(0, 11)
pairs = st.lists(nodes, min_size=2, max_size=2, unique=True).map(tuple)
rounds = st.integers(0, 8) | st.integers(0, 60)
events = st.tuples(rounds, st.sampled_from(["link-up", "link-down"]), pairs) | st.tuples(
    rounds, st.sampled_from(["crash", "restart", "join"]), nodes
)


@given(
    st.lists(events, min_size=1, max_size=12),
    st.integers(0, 99),
    st.integers(1, 3),
    st.sampled_from([{}, {"delay": "1:4"}, {"loss": 0.2}]),
)
def test_any_events_end_valid_on_the_final_network(events, seed, hops, faults):
    topology = load("gnp:12,p=0.25", seed=seed)
    result = run(topology, hops=hops, seed=seed, events=tables(events), **faults)
    final = references.final_network(references.graph_of(topology), events)
    colors = {int(node): color for node, color in result.colors.items()}
    assert result.complete and result.valid and colors.keys() == set(final)
    assert references.is_valid(final, colors, "strict", hops)


def test_a_protocol_that_cannot_repair_says_so_and_is_judged(caplog):
    result = run("path:4", "oserena", priority="id", events=tables([(50, "link-up", [0, 3])]))
    assert "oserena cannot repair" in caplog.text
    assert result.to_json()["conflicts"] == [
        {"nodes": ["0", "3"], "colors": [0, 0], "reason": "neighbors", "round": 50}
    ]
    assert result.details["recovery_rounds"] is None


@pytest.mark.parametrize(("seed", "hops", "faults"), [(0, 2, {}), (1, 3, {"delay": "1:4"}), (2, 1, {"loss": 0.3})])
def test_keeping_moves_at_most_one_node_of_each_pair_in_conflict(seed, hops, faults, tmp_path):
    grown = nx.random_geometric_graph(50, 0.2, seed=seed)
    old = run(grown.subgraph(range(44)), hops=hops)
    save(old, tmp_path / "old.json")
    grown.add_edges_from(list(nx.non_edges(grown))[::97])
    clashing = [pair for pair in nx.power(grown, hops).edges if len({old.colors.get(n, -n) for n in pair}) == 1]
    new = run(grown, keep=tmp_path / "old.json", **faults)
    moved = {node for node, color in old.colors.items() if new.colors[node] != color}
    assert new.valid and new.hops == hops and 0 < new.moved == len(moved) <= len(clashing)
    assert moved <= {node for pair in clashing for node in pair}


@pytest.mark.parametrize("options", [{"protocol": "dband"}, {"protocol": "cascade"}, {"refine": 2}, {"rule": "pseudo"}])
def test_a_protocol_that_cannot_keep_says_so(options):
    with pytest.raises(InputError, match="keep= does not apply"):
        run("path:4", keep=run("path:3"), **options)


@pytest.mark.parametrize("options", [{"protocol": "dband"}, {"rule": "strategic"}, {"protocol": "cascade"}])
def test_a_cut_tree_never_counts_as_recovered(options):
    result = run("path:5", events=[{"round": 99, "link-down": [1, 2]}], **options)
    assert (result.valid, result.orphans, result.details["recovery_rounds"]) == (False, ["2"], None)
