import networkx as nx
import numpy as np
import pytest

from slotweave.topologies import InputError, Topology, geometry, load, to_networkx
from slotweave.topologies.tree_files import read_tree
from slotweave.topologies.trees import ROOT, TREES, breadth_first, build_tree, depths

SPLIT = load("gnp:60,p=0.04", seed=3)


@pytest.mark.parametrize("kind", TREES)
def test_a_tree_spans_each_component_from_one_root(kind):
    parent = build_tree(SPLIT, kind, chosen=[17], seed=1)
    assert parent[17] == ROOT
    assert sorted(SPLIT.components[parent == ROOT]) == list(range(SPLIT.components.max() + 1))
    links = [(node, above) for node, above in enumerate(parent.tolist()) if above != ROOT]
    assert all(above in SPLIT.neighbors(node) for node, above in links)
    assert nx.is_forest(nx.MultiGraph(links))


@pytest.mark.parametrize("kind", ["bfs", "shortest"])
def test_depths_are_distances(kind):
    depth = depths(build_tree(SPLIT, kind, chosen=[17]))
    distances = nx.shortest_path_length(to_networkx(SPLIT), "17")
    assert {label: depth[int(label)] for label in distances} == distances


def test_dfs_matches_networkx():
    topology = load("grid:4x4")
    parent, labels = build_tree(topology, "dfs"), topology.labels
    expected = nx.dfs_predecessors(to_networkx(topology), "0,0")
    assert {labels[node]: labels[parent[node]] for node in range(1, 16)} == expected


@pytest.mark.parametrize("kind", ["shortest", "random"])
def test_random_trees_follow_the_seed(kind):
    first, again, other = (build_tree(load("grid:5x5"), kind, seed=seed).tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.fixture
def tree(tmp_path):
    def from_text(content, encoding="utf-8"):
        (tmp_path / "tree").write_text(content, encoding=encoding)
        return read_tree(load("ring:4"), tmp_path / "tree").tolist()

    return from_text


@pytest.mark.parametrize(
    "content",
    [
        '{"method": "dband", "parent": {"0": null, "1": "0", "2": "1", "3": "0"}}',
        '{"1": 0, "2": 1.0, "3": 0, "0": -1}',
        "Parent;Node\r\n;0\r\n0;1\r\n1;2\r\n0;3\r\n",
        "0 0\n1 0\n2 1\n3 0\n",
    ],
)
def test_tree_files(tree, content):
    assert tree(content) == tree(content, "utf-16") == [ROOT, 0, 1, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"1": "0", "2": "0", "3": "0"}', "not its neighbor"),
        ('{"1": "2", "2": "1", "3": "0"}', "not a tree"),
        ('{"1": "0", "3": "0"}', "both have no parent"),
        ('{"1": "0", "1": "2", "9": "0"}', '1 unknown node: "9"; 1 repeated node: "1"'),
        ('{"1": "x"}', 'the parent "x" of "1" is not in ring:4'),
        ('{"colors": {"0": 1}}', "holds no tree"),
    ],
)
def test_faults_in_tree_files(tree, content, message):
    with pytest.raises(InputError, match=message):
        tree(content)


@pytest.mark.parametrize("source", ["random:300,degree=3", "random:200,degree=12", "grid:12x12", "path:1"])
def test_small_networks_come_out_as_with_scipy(monkeypatch, source):
    def worked_out():
        topology = load(source, seed=1)
        shared = breadth_first(topology, np.arange(len(topology))[::-37])
        return [array.tolist() for array in (topology.links(), topology.components, build_tree(topology), shared)]

    assert load(source, seed=1).is_small
    plain = worked_out()
    monkeypatch.setattr(Topology, "is_small", False)
    monkeypatch.setattr(geometry, "_FEW_PAIRS", 0)
    assert plain == worked_out()
