"""The greedy orders, `best`, twice-degree, and the options of `plan`."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from references import conflict_graph, first_fit, graph_of, is_valid, parents_of

from slotweave.files import memory
from slotweave.files.errors import in_command_words
from slotweave.planners import plan
from slotweave.planners.greedy import dsatur, smallest_last
from slotweave.planners.methods import METHODS
from slotweave.planners.recoloring import improve, recolor
from slotweave.topologies import InputError, from_networkx, load

GENERAL = ["first-fit", "smallest-last", "dsatur", "best"]
RULES = [{"hops": 1}, {}, {"hops": 3}, {"rule": "pseudo"}, {"rule": "pseudo", "tree": "dfs", "root": "7"}, {"rho": 2.2}]


@pytest.mark.parametrize("options", RULES, ids=str)
def test_every_method_is_valid_and_best_is_never_worse(options):
    for seed in range(2):
        results = [plan("random:80,degree=6", method, seed=seed, **options) for method in GENERAL]
        assert all(result.valid for result in results)
        assert results[-1].slots == min(result.slots for result in results)


@pytest.mark.parametrize("options", RULES[:-1], ids=str)
def test_first_fit_is_first_fit_on_the_rules_conflicts(options):
    result = plan("random:80,degree=6", "first-fit", **options)
    conflicts = conflict_graph(graph_of(result.schedule.topology), result.rule, result.hops, parents_of(result))
    assert dict(enumerate(result.schedule.colors.tolist())) == first_fit(conflicts, range(80))


@pytest.mark.parametrize("seed", range(5))
def test_the_orders_are_those_of_their_definitions(seed):
    topology = load("gnp:50,p=0.2", seed=seed)
    graph, left, order = graph_of(topology), graph_of(topology), []
    while left:
        order.append(min(left, key=lambda node: (left.degree[node], node)))
        left.remove_node(order[-1])
    assert dict(enumerate(smallest_last(topology).tolist())) == first_fit(graph, order[::-1])

    def urgency(node):
        seen = {colors[other] for other in graph[node] if other in colors}
        return len(seen), sum(other not in colors for other in graph[node]), -node

    colors = {}
    while len(colors) < len(graph):
        colors = first_fit(graph, [*colors, max(graph.nodes - colors, key=urgency)])
    assert dict(enumerate(dsatur(topology).tolist())) == colors


def test_recoloring_is_first_fit_by_classes():
    topology = load("gnp:60,p=0.3")
    old = smallest_last(topology)
    order = np.random.default_rng(0).permutation(old.max() + 1)
    expected = first_fit(graph_of(topology), [node for color in order for node in np.flatnonzero(old == color)])
    assert dict(enumerate(recolor(topology, old, order).tolist())) == expected


def test_recoloring_finds_a_planted_coloring():
    graph = nx.gnp_random_graph(150, 0.13, seed=1)
    graph.remove_edges_from([(a, b) for a, b in graph.edges if a % 4 == b % 4])
    nx.add_path(graph, range(149, 170))
    topology = from_networkx(graph)
    start = smallest_last(topology)
    colors = improve(topology, start, bound=4, seed=0)
    assert start.max() > colors.max() == 3
    assert is_valid(graph, colors.tolist(), "strict", hops=1)


@pytest.mark.parametrize(
    ("name", "chromatic"), {"myciel5": 6, "queen5_5": 5, "miles250": 8, "r125.1": 5, "le450_5a": 5}.items()
)
def test_best_reaches_the_known_chromatic_numbers(corpus, name, chromatic):
    result = plan(corpus / "dimacs" / f"{name}.col", "best", hops=1)
    assert (result.valid, result.slots, result.optimal) == (True, chromatic, name != "myciel5")


@pytest.mark.parametrize("hops", range(1, 7))
@pytest.mark.parametrize(("graph", "chromatic"), {"path:4": 2, "ring:5": 3, "gnp:4,p=1": 4}.items())
def test_the_reduction_has_the_optimum_that_it_promises(graph, chromatic, hops):
    original, reduced = load(graph), load(f"reduction:{hops}:{graph}")
    kept = {reduced.ids[label]: node for node, label in enumerate(original.labels)}
    allowed = nx.complement(nx.power(graph_of(reduced), hops))
    assert {frozenset(map(kept.get, pair)) for pair in allowed.edges} == set(
        map(frozenset, nx.complement(graph_of(original)).edges)
    )
    assert plan(reduced, "dsatur", hops=hops).slots == chromatic + len(reduced) - len(original)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reduction:ring:5", "give the hops"),
        ("reduction:0:ring:5", "from 1 to 100"),
        ("reduction:2:gnp:5,p=0", "needs a link"),
        ("reduction:2:ring:20000", "limit"),
    ],
)
def test_a_bad_reduction_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_twice_degree_keeps_its_bound_on_a_shortest_path_tree():
    graphs = [graph for graph in nx.graph_atlas_g()[2:209] if nx.is_connected(graph)]
    for graph in [*graphs, *(nx.random_regular_graph(degree, 40, seed=1) for degree in (3, 4, 7))]:
        root = len(graph) // 2
        result = plan(graph, "twice-degree", root=root)
        assert is_valid(graph, result.colors, "pseudo", parent=result.parent)
        assert result.slots <= 2 * max(degree for _, degree in graph.degree)
        depth = nx.shortest_path_length(graph, root)
        assert all(depth[node] == (0 if up is None else depth[up] + 1) for node, up in result.parent.items())


@pytest.mark.parametrize("method", METHODS)
def test_one_node_no_links_and_several_components(method):
    apart = nx.grid_2d_graph(7, 3)
    apart.remove_nodes_from([(3, 0), (3, 1), (3, 2), (0, 1), (1, 0)])
    for network in ("grid:1x1", load("grid:3x3", range=0.5), apart):
        assert plan(network, method).valid


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("best", {"rule": "pseudo", "tree": "random", "root": (1, 1)}),
        ("irco", {"routing": "greedy"}),
        ("orchid", {"root": [(0, 0), (2, 2)]}),
        ("cells", {"alpha": 5}),
        ("strip", {"rho": 2}),
    ],
)
def test_the_parameters_reproduce_a_result(method, options):
    graph = nx.grid_2d_graph(6, 6)
    first = plan(graph, method, seed=4, **options)
    assert set(first.colors) == set(graph)
    assert plan(graph, method, seed=first.seed, **first.parameters).to_json() == first.to_json()


@pytest.mark.parametrize(
    ("network", "method", "options", "message"),
    [
        ("ring:5", "dsatr", {}, 'Did you mean "dsatur"'),
        ("ring:5", "best", {"hop": 1}, 'Did you mean "hops"'),
        ("ring:5", "best", {"hops": 0}, "--hops must be"),
        ("ring:5", "best", {"root": "0"}, "--root does not apply to the strict rule"),
        ("ring:5", "best", {"rule": "strategic"}, "--rule strategic does not apply to best"),
        ("ring:5", "best", {"rule": "pseudo", "hops": 3}, "--hops does not apply"),
        ("ring:5", "best", {"rule": "pseudo", "tree": "bsf"}, 'unknown --tree "bsf"'),
        ("ring:5", "best", {"rule": "strict", "rho": 2}, "--rho does not apply"),
        ("ring:5", "best", {"rho": 2}, "needs the positions"),
        ("ring:5", "twice-degree", {"tree": "dfs"}, "--tree does not apply"),
        ("ring:5", "twice-degree", {"root": ["0", "1"]}, "one root in each component"),
        ("ring:5", "twice-degree", {"root": "9"}, '--root "9" is not in'),
        ("ring:5", "strip", {}, "needs the positions"),
        ("grid:3x3", "strip", {"rho": 0.5}, "--rho must be"),
        ("grid:3x3", "strip", {"rho": float("nan")}, "--rho must be"),
        ("grid:3x3", "strip", {"hops": 2}, "--hops does not apply"),
        ("grid:3x3", "orchid", {"hops": 2}, "colors at 3 hops"),
        ("grid:3x3", "orchid", {"rho": 2}, "--rho does not apply to orchid"),
        ("grid:3x3", "orchid", {"routing": "greedy"}, "--routing does not apply"),
        ("grid:5x5", "orchid", {"root": ["0,0", "2,3"]}, 'not an aggregator.*nearest is "2,2"'),
        ("random:30", "orchid", {}, "square grid.*--method cells"),
        ("grid:3x3", "irco", {"routing": "best"}, 'unknown routing "best"'),
        ("grid:3x3", "cells", {"alpha": 2}, "--alpha above 2"),
        ("grid:3x3", "cells", {"alpha": 2.01}, "more than 5,000 colors"),
        ("grid:3x3", "cells", {"noise": 1}, "reaches only 0.56"),
        ("grid:3x3", "cells", {"cell": 2}, "--cell must be"),
        ("ring:5", "best", {"rule": "measured"}, "needs delivery ratios"),
        ("ring:5", "best", {"channels": 4}, "--channels does not apply to best; it is for convergecast"),
        ("ring:5", "convergecast", {"channels": 0}, "--channels must be"),
        ("ring:5", "convergecast", {"demand": 1.5}, "--demand must be"),
        ("ring:5", "convergecast", {"hops": 3}, "--hops does not apply"),
        ("path:5000", "convergecast", {}, "12,497,500 cells is over the limit"),
        ("star:30000", "dsatur", {}, "over the limit"),
    ],
)
def test_what_cannot_apply_is_refused(network, method, options, message):
    with in_command_words(), pytest.raises(InputError, match=message):
        plan(network, method, **options)


def test_python_takes_the_reading_flags_and_its_errors_name_keywords():
    motes = Path(__file__).parents[2] / "examples" / "motes.csv"
    assert plan(motes, "dsatur", range=8.5).to_json()["reading"] == {"range": 8.5}
    with pytest.raises(InputError, match="radio range with range="):
        plan(motes)


def test_a_conflict_graph_that_cannot_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "_machine", lambda: [(1e9, "this machine has")])
    with pytest.raises(InputError, match=r"needs about 8\.1 GB"):
        plan("star:19000")
