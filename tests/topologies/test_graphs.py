import math

import networkx as nx
import pytest

from slotweave.topologies import InputError, Topology, from_networkx, to_networkx
from slotweave.topologies.loading import as_topology


def test_ids_follow_natural_order_whatever_the_input_order():
    assert Topology.from_links(["n10", "n2", "10", "9", "n02"], []).labels == ["9", "10", "n02", "n2", "n10"]


def test_directions_repeats_and_loops_collapse(links_of):
    graph = nx.MultiDiGraph([("b", "a"), ("a", "b"), ("a", "b"), ("c", "c")])
    topology = from_networkx(graph)
    assert (topology.labels, links_of(topology), topology.components.tolist()) == (["a", "b", "c"], "a-b", [0, 0, 1])


def test_node_objects_and_positions_survive_the_round_trip():
    graph = nx.grid_2d_graph(2, 11)
    copy = to_networkx(from_networkx(graph))
    assert nx.utils.edges_equal(copy.edges, graph.edges)
    assert all(position == node for node, position in copy.nodes(data="pos"))


def test_positions_need_every_node():
    graph = nx.path_graph(2)
    graph.nodes[0].update(x=1, y=2)
    assert from_networkx(graph).positions is None
    graph.nodes[1]["pos"] = (3, 4)
    assert from_networkx(graph).positions.tolist() == [[1, 2], [3, 4]]
    graph.nodes[1]["pos"] = (math.inf, 4)
    with pytest.raises(InputError, match="not finite"):
        from_networkx(graph)


@pytest.mark.parametrize(("graph", "message"), [(nx.Graph([(1, "1")]), 'both written "1"'), (nx.Graph(), "no nodes")])
def test_unusable_graphs(graph, message):
    with pytest.raises(InputError, match=message):
        from_networkx(graph)


def test_attributes_are_columns_and_a_range_links_a_graph_with_no_edges():
    graph = nx.Graph()
    graph.add_nodes_from([("b", {"pos": (0, 1), "room": "7"}), ("a", {"pos": (0, 0)})])
    topology = as_topology(graph, range=1)
    assert (topology.link_count, topology.column("room")) == (1, [None, "7"])
    graph.add_edge("a", "b")
    with pytest.raises(InputError, match="--range does not apply"):
        as_topology(graph, range=1)
