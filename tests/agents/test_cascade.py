from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
import references
from hypothesis import given, settings
from hypothesis import strategies as st

from slotweave.emulator import run
from slotweave.topologies import load


def with_central_sink(nodes, seed):
    network = load(f"random:{nodes},degree=10", seed=seed)
    middle = (network.positions.min(axis=0) + network.positions.max(axis=0)) / 2
    return run(network, "cascade", channels=4, root=network.labels[np.hypot(*(network.positions - middle).T).argmin()])


def one_frame(result):
    """The packets left outside the sinks, and the most that a relay held."""
    held, peak = Counter(dict(enumerate(result.schedule.demand.tolist()))), 0
    relays = set(np.flatnonzero(result.schedule.parent >= 0).tolist())
    for _, _, sender, receiver in result.schedule.cells.tolist():
        if held[sender]:
            held[sender] -= 1
            held[receiver] += 1
            peak = max(peak, held[receiver] * (receiver in relays))
    return sum(held[node] for node in relays), peak


@settings(max_examples=30)
@given(
    nodes=st.integers(1, 24),
    chance=st.sampled_from([0.08, 0.2, 0.5]),
    seed=st.integers(0, 999),
    channels=st.sampled_from([1, 2, 4, 16]),
    tree=st.sampled_from(["bfs", "dfs", "random", "flood"]),
    delay=st.sampled_from(["1:1", "1:5"]),
    most=st.sampled_from([1, 4]),
)
def test_it_equals_the_central_reference_and_delivers_in_one_frame(nodes, chance, seed, channels, tree, delay, most):
    graph = nx.gnp_random_graph(nodes, chance, seed=seed)
    if most > 1:
        nx.set_node_attributes(graph, dict(enumerate(np.random.default_rng(seed).integers(most, size=nodes))), "demand")
    result = run(graph, "cascade", channels=channels, tree=tree, delay=delay, seed=seed)
    assert result.valid and references.matches_reference(result)
    assert one_frame(result)[0] == 0 and result.slots >= result.lower_bound


@pytest.mark.parametrize("options", [{"loss": 0.3}, {"workers": 2}, {"transport": "udp", "clock": "free"}])
def test_the_cells_are_the_same_however_messages_travel(options):
    assert references.matches_reference(run("random:40,degree=8", "cascade", channels=2, demand=2, **options))


def test_a_path_takes_the_bound_of_its_busiest_relay():
    result = run("path:4", "cascade")
    assert (result.slots, result.optimal) == (5, True)
    assert [(cell["slot"], cell["sender"]) for cell in result.timetable if cell["receiver"] == "0"] == [
        (0, "1"),
        (2, "1"),
        (4, "1"),
    ]


def test_a_lossy_link_gets_cells_for_its_expected_tries(tmp_path):
    (tmp_path / "links.csv").write_text("source,target,pdr\na,b,1\nb,a,1\nb,c,0.5\nc,b,0.8\nc,d,1\nd,c,1\n")
    result = run(tmp_path / "links.csv", "cascade")
    assert result.valid and one_frame(result)[0] == 0
    assert Counter(cell["sender"] for cell in result.timetable) == {"b": 3, "c": 5, "d": 1}


def test_it_warns_of_audible_nodes_that_it_cannot_know(tmp_path, caplog):
    rows = [f"{a},{b},{1 if abs(a - b) == 1 else 0.3}\n" for a, b in permutations(range(9), 2)]
    (tmp_path / "links.csv").write_text("source,target,pdr\n" + "".join(rows))
    assert not run(tmp_path / "links.csv", "cascade", channels=2).valid
    assert "audible to each other without being linked" in caplog.text


def test_a_crash_stalls_it_and_is_named():
    result = run("path:5", "cascade", events=[{"round": 1, "crash": 3}])
    assert result.stopped == "stall" and result.waiting["2"] == "LOAD from 3 (off)"


@pytest.mark.parametrize("nodes", [50, *(pytest.param(nodes, marks=pytest.mark.slow) for nodes in (200, 500))])
def test_with_a_central_sink_it_nears_the_bound_with_short_queues(nodes):
    results = [with_central_sink(nodes, seed) for seed in range(10)]
    assert all(result.valid for result in results)
    assert np.mean([result.slots / result.lower_bound for result in results]) <= 1.02
    assert max(one_frame(result)[1] for result in results) <= 8
