import json
from pathlib import Path

import networkx as nx
import pytest
import references

from slotweave.emulator import run

CASES = {case["name"]: case for case in json.loads(Path(__file__).with_name("dband_cases.json").read_text())}


def run_case(name, **options):
    case = CASES[name]
    return run(nx.Graph(case["edges"]), "dband", tree=case["parent"], bands=case["d"], **options)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("delay", [None, "1:7"])
def test_the_graphs_on_which_the_printed_protocol_fails(name, delay):
    result = run_case(name, delay=delay)
    assert references.matches_reference(result)
    assert result.valid == CASES[name]["valid"]


def test_theorem_4_3_fails_on_both_sides():
    assert run_case("lower-bound").slots == 6
    assert run_case("upper-bound").slots >= 21


@pytest.mark.parametrize("size", range(1, 7))
def test_every_small_connected_graph_with_every_root(size):
    graphs = [graph for graph in nx.graph_atlas_g() if len(graph) == size and nx.is_connected(graph)]
    assert len(graphs) == [1, 1, 2, 6, 21, 112][size - 1]
    for graph in graphs:
        for root in graph:
            result = run(graph, "dband", root=root)
            assert result.valid and references.matches_reference(result), (graph.edges, root)
            assert result.parent[root] is None


@pytest.mark.parametrize("tree", ["bfs", "shortest", "dfs", "random", "flood"])
@pytest.mark.parametrize("source", ["random:70,degree=7", "gnp:40,p=0.12"])
def test_random_graphs_under_random_delays(source, tree):
    for seed in range(3):
        result = run(source, "dband", tree=tree, delay="1:9", seed=seed)
        assert result.valid and references.matches_reference(result)


def test_all_six_message_types_go_by_their_own_names():
    by_type = run_case("crossed-put").by_type
    assert list(by_type) == ["REQ-COL", "PUT-COL", "RPT-COL", "RPT-PAR", "DEP-REQ", "DEP-PUT"]
    assert (by_type["REQ-COL"], by_type["DEP-REQ"], by_type["DEP-PUT"]) == (4, 2, 2)


@pytest.mark.parametrize(
    ("source", "tree", "bands"),
    [("path:1", "bfs", 1), ("star:5", "bfs", 2), ("grid:4x4", "bfs", 3), ("ring:6", "dfs", 6)],
)
def test_bands_default_to_the_least_safe_value(source, tree, bands, caplog):
    assert run(source, "dband", tree=tree).parameters["bands"] == bands
    assert not caplog.text


def test_too_few_bands_warn_and_let_the_monitor_judge(caplog):
    result = run("path:3", "dband", bands=2)
    assert "below the safe value" in caplog.text
    assert result.complete and not result.valid
    assert result.to_json()["conflicts"][0]["nodes"] == ["0", "2"]
