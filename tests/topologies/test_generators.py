import networkx as nx
import numpy as np
import pytest

from slotweave.topologies import InputError, from_networkx, load, to_networkx


@pytest.mark.parametrize(
    ("source", "reference"),
    [
        ("grid:3x4", nx.grid_2d_graph(3, 4)),
        ("path:12", nx.path_graph(12)),
        ("path:1", nx.path_graph(1)),
        ("ring:7", nx.cycle_graph(7)),
        ("ring:2", nx.path_graph(2)),
        ("star:5", nx.star_graph(4)),
        ("gnp:6,p=1", nx.complete_graph(6)),
        ("gnp:6,p=0", nx.empty_graph(6)),
        ("random:6,degree=9", nx.complete_graph(6)),
    ],
)
def test_generators_match_networkx(source, reference):
    ours, theirs = load(source), from_networkx(reference)
    assert (ours.labels, ours.links().tolist()) == (theirs.labels, theirs.links().tolist())


def test_grids_and_disks_follow_the_range():
    assert load("grid:5x5", range=1.41421356).degrees.max() == 8
    disk = load("disk:2", range=2)
    assert (len(disk), disk.degrees[disk.find("0,0")]) == (13, 12)


def test_random_networks_have_the_size_asked_for():
    assert load("random:4000,degree=8").degrees.mean() == pytest.approx(8, rel=0.04)
    assert load("gnp:400,p=0.1").link_count == pytest.approx(7980, rel=0.04)
    assert nx.is_tree(to_networkx(load("tree:50")))


@pytest.mark.parametrize("source", ["random:50", "gnp:50,p=0.2", "tree:50"])
def test_the_seed_decides(source):
    first, again, other = (load(source, seed=seed).links() for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        ("grid:100000x100000", {}, "10,000,000,000 nodes is over the limit"),
        ("disk:100000", {}, "over the limit"),
        ("gnp:1000000,p=0.5", {}, "links is over the limit"),
        ("random:1000000,degree=5000", {}, "links is over the limit"),
        ("grid:5", {}, "write it like grid:20x20"),
        ("path:0", {}, "no nodes"),
        ("gnp:5", {}, "chance of a link"),
        ("random:5,degree=nan", {}, "not a number"),
        ("random:5,degree=3", {"range": 2}, "either degree or range="),
        ("path:5", {"range": 2}, "range= does not apply"),
        ("grid:2x2", {"range": -1}, "positive"),
        ("grid:2x2", {"format": "dot"}, "format= does not apply"),
        ("grid:2x2", {"min_pdr": 0.5}, "min_pdr= does not apply"),
        ("grid:2x2", {"site": "lyon"}, "site= does not apply"),
        ("tree:5", {"seed": -1}, "seed="),
    ],
)
def test_faults_are_named(source, flags, message):
    with pytest.raises(InputError, match=message):
        load(source, **flags)
