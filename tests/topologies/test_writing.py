import json
from dataclasses import replace

import networkx as nx
import pydot
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from slotweave.files.output import atomic, check_writable
from slotweave.topologies import InputError, Topology, load
from slotweave.topologies.geometry import from_positions
from slotweave.topologies.writing import write_topology

AWKWARD = ["=1+1", "'=1", "-1,0", "007", "a b", " pad ", 'q"uote', "#1", "x;y", "<&>", "Zürich", "two\nlines", "a\\b"]
AWKWARD += ["source", "target", "node", "graph", "1.5", "a,", "%", "//", "{", "a # b", "Total"]
labels = st.lists(
    st.sampled_from(AWKWARD) | st.text("ab1 ,;\t\"'#=-.|", min_size=1, max_size=4), min_size=2, max_size=5, unique=True
)


def in_a_row(names):
    return from_positions(names, [(index * 0.1, 1e-7) for index in range(len(names))], 0.1, "row")


@pytest.mark.parametrize(
    ("name", "format"),
    [("n.graphml", None), ("n.json", None), ("n.dot", None), ("n.edgelist", None), ("n.csv", "links"), ("n.csv", None)],
)
@given(names=labels)
@example(names=["a b", "x;y", "<&>"])
@example(names=["007", "--"])
@example(names=["graph", "{"])
@example(names=["Total", "x;y"])
def test_any_labels_read_back(tmp_path, name, format, names):
    original, path = in_a_row(names), tmp_path / name
    write_topology(original, path, format)
    is_table = (name, format) == ("n.csv", None)
    copy = load(path, range=0.1 if is_table else None)
    assert (copy.labels, copy.links().tolist()) == (original.labels, original.links().tolist())
    if format is None and name != "n.edgelist":
        assert (copy.positions.tolist(), copy.range) == (original.positions.tolist(), 0.1)


@pytest.mark.parametrize(
    ("name", "other_reader"),
    [
        ("n.graphml", nx.read_graphml),
        ("n.edgelist", nx.read_edgelist),
        ("n.json", lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges")),
        ("n.dot", lambda path: nx.nx_pydot.from_pydot(pydot.graph_from_dot_file(path)[0])),
    ],
)
def test_other_tools_read_what_is_written(tmp_path, name, other_reader):
    write_topology(load("grid:2x2"), tmp_path / name)
    edges = {tuple(sorted(edge)) for edge in other_reader(tmp_path / name).edges()}
    assert edges == {("0,0", "0,1"), ("0,0", "1,0"), ("0,1", "1,1"), ("1,0", "1,1")}


@pytest.mark.parametrize(
    ("name", "losses"),
    [
        ("n.edgelist", ['isolated nodes; left out 1, such as "c"', "positions", "interference ratio"]),
        ("n.col", ["labels", "positions", "interference ratio"]),
        ("n.csv", ["read it with --range 1", "interference ratio"]),
        ("n.graphml", []),
    ],
)
def test_what_a_format_cannot_hold_is_said(tmp_path, warned, name, losses):
    write_topology(replace(from_positions("abc", [(0, 0), (1, 0), (5, 0)], 1, "net"), rho=2.0), tmp_path / name)
    assert len(warned().splitlines()) == len(losses)
    assert all(loss in warned() for loss in losses)


def test_dimacs_keeps_isolated_nodes(tmp_path, warned):
    write_topology(Topology.from_links(["1", "2", "3"], [(0, 2)]), tmp_path / "n.col")
    assert ((tmp_path / "n.col").read_text(), warned()) == ("p edge 3 1\ne 1 3\n", "")


@pytest.mark.parametrize(
    ("label", "name", "message"),
    [("a\x01", "n.graphml", "XML cannot hold"), ("a\\", "n.dot", "DOT cannot hold"), ("a", "n.pos", "has a position")],
)
def test_a_refusal_leaves_the_old_file(tmp_path, label, name, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        write_topology(Topology.from_links([label], []), tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with atomic(tmp_path / "link") as file:
        file.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


def test_a_dangling_input_is_not_blamed_on_the_output(tmp_path):
    (tmp_path / "in").symlink_to(tmp_path / "gone")
    (tmp_path / "out").write_text("old")
    check_writable(tmp_path / "out", tmp_path / "in")
    assert (tmp_path / "out").read_text() == "old"


@pytest.mark.parametrize("names", [["A", "Total"], ["Mean", "Sum"]])
def test_a_node_named_like_a_summary_row_reads_back(tmp_path, names):
    write_topology(in_a_row(names), tmp_path / "n.csv")
    assert load(tmp_path / "n.csv", range=0.1).labels == names


@pytest.mark.parametrize("name", ["n.graphml", "n.json", "n.csv", "n.dot"])
def test_demands_are_kept_or_their_loss_is_said(tmp_path, warned, name):
    write_topology(replace(in_a_row("ab"), columns={"Demand": ["3", ""]}), tmp_path / name)
    demands = load(tmp_path / name, range=0.1 if name == "n.csv" else None).column("demand")
    assert (demands, "nodes' demands" in warned()) == ((None, True) if name == "n.dot" else ([3, None], False))
