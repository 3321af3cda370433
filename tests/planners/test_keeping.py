"""`--keep`: only what is in conflict moves, and at most one of each conflicting pair."""

import networkx as nx
import numpy as np
import pytest
from references import graph_of

from slotweave.planners import plan
from slotweave.schedules import save, verify
from slotweave.topologies import InputError, load


def grown(seed):
    """A network, and the same with three more nodes and a few more links."""
    after, rng = graph_of(load("random:40,degree=7", seed=seed)), np.random.default_rng(seed)
    before = after.subgraph(range(3, 40)).copy()
    before.remove_edges_from(rng.permutation(list(before.edges))[:6].tolist())
    return before, after


@pytest.mark.parametrize(("seed", "method"), [*enumerate(["best", "first-fit", "smallest-last", "dsatur"])])
def test_a_node_moves_only_for_a_rival_that_stays(seed, method):
    before, after = grown(seed)
    old = plan(before, "dsatur").colors
    new, rivals = plan(after, method, keep=old), nx.power(after, 2)
    moved = [node for node in old if new.colors[node] != old[node]]
    assert new.valid and new.moved == len(moved) > 0
    assert all(any(old.get(other) == old[node] == new.colors[other] for other in rivals[node]) for node in moved)


def test_the_node_that_clashes_with_many_is_the_one_to_move():
    assert plan("star:5", hops=1, keep=dict.fromkeys(range(5), 0)).colors == {"0": 1, "1": 0, "2": 0, "3": 0, "4": 0}


@pytest.mark.parametrize(
    "options",
    [
        {"method": "dsatur", "hops": 3},
        {"method": "dsatur", "rule": "pseudo", "tree": "dfs"},
        {"method": "convergecast", "channels": 2, "demand": 2, "root": "2,2"},
    ],
)
def test_an_unchanged_network_keeps_everything_with_its_rule_and_tree(tmp_path, options):
    save(old := plan("grid:4x4", **options), tmp_path / "old.json")
    new = plan("grid:4x4", keep=tmp_path / "old.json")
    assert (new.moved, new.schedule.rule, new.parent) == (0, old.schedule.rule, old.parent)
    assert (new.colors, new.timetable, new.optimal) == (old.colors, old.timetable, old.optimal)


@pytest.mark.parametrize("seed", range(4))
def test_a_cell_moves_only_for_one_that_stays(tmp_path, seed):
    before, after = grown(seed)
    old = plan(before, "convergecast", channels=1)
    save(old, path := tmp_path / ("old.json", "old.csv")[seed % 2])
    new = plan(after, keep=path, channels=1)
    moved, stayed = ([cell for cell in old.timetable if (cell in new.timetable) == stays] for stays in (False, True))
    assert new.valid and new.moved == len(moved)
    assert all(new.parent[node] == above for node, above in old.parent.items() if above is not None)
    for cell in moved:
        near = {*after[cell["sender"]], *after[cell["receiver"]]}
        assert any(other["slot"] == cell["slot"] and near & {other["sender"], other["receiver"]} for other in stayed)


@pytest.mark.parametrize("gone", [0, 1, 4])
def test_a_timetable_is_mended_around_a_node_that_has_left(gone):
    old = plan(ring := nx.cycle_graph(8), "convergecast")
    ring.remove_node(gone)
    new = plan(ring, keep=old)
    assert (new.valid, new.moved, list(new.parent.values()).count(None)) == (True, 0, 1)
    assert verify(ring, new).valid


def test_a_huge_slot_is_kept_at_no_cost():
    assert sorted(plan("path:3", keep={0: 2_000_000_000}).colors.values()) == [0, 1, 2_000_000_000]


@pytest.mark.parametrize(
    ("method", "kept", "message"),
    [
        ("strip", {0: 0}, "keep= does not apply to strip"),
        ("convergecast", {0: 0}, "cannot keep the schedule, which gives each node one slot"),
        ("best", [{"slot": 0, "channel": 0, "sender": 1, "receiver": 0}], "which is a timetable"),
        ("best", {"rule": "strategic", "colors": {0: 0}}, "cannot meet the strategic rule"),
        ("best", {"x": 0}, "gives no slot to any node of path:3"),
    ],
)
def test_what_cannot_be_kept_is_refused(method, kept, message):
    with pytest.raises(InputError, match=message):
        plan("path:3", method, keep=kept)


def test_a_forgotten_reading_flag_is_pointed_out(caplog):
    old = plan("random:60", "dsatur", seed=3)
    assert plan("random:60", keep=old, seed=3).moved == 0 and not caplog.text
    assert plan("random:60", keep=old).moved > 0 and "is for a network read with seed=3" in caplog.text
