"""Every order in which FIFO links can deliver ends in the reference colors."""

import networkx as nx
import pytest
import references
from explorer import Explorer

from slotweave.agents import Agent, Params
from slotweave.agents.dband import DBand
from slotweave.agents.serena import Serena

SMALL = [graph for graph in nx.graph_atlas_g()[1:19] if nx.is_connected(graph)]
CROSSED = nx.Graph([(0, 1), (0, 2), (1, 3), (1, 4), (2, 3), (2, 4)])


def cases(graphs, slow_from):
    return [
        pytest.param(graph, id=str(list(graph.edges)), marks=[pytest.mark.slow] * (len(graph.edges) >= slow_from))
        for graph in graphs
    ]


def rooted_trees(graph):
    for tree in nx.SpanningTreeIterator(graph) if len(graph) > 1 else [graph]:
        for root in graph:
            yield {root: None, **dict(nx.bfs_predecessors(tree, root))}


def only(colors):
    return {tuple(color for _, color in sorted(colors.items()))}


def test_there_are_ten_small_graphs():
    assert len(SMALL) == 10 and max(map(len, SMALL)) == 4


@pytest.mark.parametrize("graph", cases([*SMALL, CROSSED], slow_from=7))
def test_dband_on_every_rooted_tree(graph):
    for parent in rooted_trees(graph) if graph is not CROSSED else [{0: None, 1: 0, 2: 0, 3: 1, 4: 2}]:
        expected = references.dband(graph, parent, 4)
        assert Explorer(graph, DBand, Params(bands=4), parent, batching=True).endings() == only(expected)
        assert references.is_valid(graph, expected, "pseudo", parent=parent)


@pytest.mark.parametrize("graph", cases([*SMALL, CROSSED], slow_from=5))
def test_serena(graph):
    explorer = Explorer(graph, Serena, Params(priority="degree"), batching=len(graph) < 4)
    assert explorer.endings() == only(references.serena(graph))


@pytest.mark.parametrize("reduce", [True, False])
def test_the_search_finds_a_race(reduce):
    class FirstHeard(Agent):
        def start(self):
            self.broadcast(())

        def receive(self, sender, message):
            if self.color is None:
                self.decide(sender)

    assert len(Explorer(nx.complete_graph(3), FirstHeard, Params(), reduce=reduce).endings()) == 8
