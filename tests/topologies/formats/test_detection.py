"""No reader is a catch-all: a file is read right, read with a warning, or refused with what it seems to be."""

import io
import json
import random

import networkx as nx
import pytest

from slotweave.topologies import InputError

TRIANGLE = "1-2 1-3 2-3"


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("a->b\nb -> c 0.5\n", "a-b b-c"),
        ("a -- b;\nb <-> c\n", "a-b b-c"),
        ("a--x b\nb c--y\n", "a--x-b b-c--y"),
        ("(1, 2)\n(2, 3)\n", "1-2 2-3"),
        ("(0, 0) (0, 1) 1.5\n(0, 1) (1, 1) 2\n", "0,0-0,1 0,1-1,1"),
        ("a b {}\n('r', 0) a {'span': (1, 2)}\n", "a-b a-r,0"),
        ("fe80:: fe80::1\naa:01 fe80::1\n", "aa:01-fe80::1 fe80::-fe80::1"),
        ("1 -> 2, 3\n2 -> 3\n", TRIANGLE),
        ("1:2,3\n2:1,3\n3:1,2\n", TRIANGLE),
        ("Node 1: [2, 3]\nNode 2: [3]\nNode 3: []\n", TRIANGLE),
        ("1 2 3\n2 1 3\n3 1 2\n", TRIANGLE),
        ("node,neighbor1,neighbor2\n1,2,3\n2,3,\n", TRIANGLE),
        ("node neighbors\n1 2 3\n2 3\n", TRIANGLE),
        ("id;neighbors\nRoom 1;Room 2\nRoom 2;Room 1|Hall\nHall;\n", "Hall-Room 2 Room 1-Room 2"),
        ("% weights\n4 3 011\n5 2 7 3 1\n5 1 7 3 2\n5 1 1 2 2\n5\n", TRIANGLE),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2 1-4 2-3 3-4"),
        ("gain  1  2  0\ngain  2  1  0\n" + "gain\t2\t3\t-60,5\ngain\t3\t2.0\t-60\n" * 3, "1-2 2-3"),
        ('"gain","1","2","-60"\n"gain","2","1","-60"\n', "1-2"),
        ("0 1 inf\n1 0 2\ninf 2 0\n", "0-1 1-2"),
        ("- 1 0\n1 - 1\n0 1 -\n", "0-1 1-2"),
        ("%MatrixMarket matrix coordinate real general\n% note\n3 3 3\n1 2 -4\n2 3 .5\n1 3 0", "1-2 2-3"),
        ('*Network n\n*Vertices 4\n1 "a b"\n*Arcslist\n1 2 3\n*Edges\n2 3 5 c Red\n', TRIANGLE),
        ('*Vertices 3 1\n1 "a"\n2 "b"\n3 "c"\n*Matrix\n0 1\n*Partition p\n*Vertices 3\n1\n2\n2\n', "a-c"),
        ('{"a": ["b"], "b": ["a", "c"], "c": []}', "a-b b-c"),
        ('{"Nodes": [{"ID": 1}, {"ID": 2}], "Connections": [{"Source": 1, "Target": 2}]}', "1-2"),
        ('[{"id": 1, "neighbors": [2]}, {"id": 2, "neighbors": []}]', "1-2"),
        (
            '{"title": "t", "g": {"nodes": [{"id": 1, "x": 0, "y": 0}, {"id": 2, "x": 1, "y": 0}], "edges": [[1, 2]]}}',
            "1-2",
        ),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n%3 3 2\n2 1\n3 2\n", "1-2 2-3"),
        ("[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", "0-1 1-2"),
        ("graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] node [ id 2 ] edge [ source 1 target 2 ] ]", "1-2"),
    ],
)
def test_read_right(read, links_of, warned, content, links):
    assert (links_of(read(content)), warned()) == (links, "")


@pytest.mark.parametrize(
    ("content", "flags", "warning"),
    [
        ("sink 1 2\nsink 2 1\nsink 3 1\n", {}, 'a word such as "sink", taken as a hub'),
        ("a b c\nb c d\nc d a\nd a b\n", {}, "cells after the second name nodes"),
        ("1 2 3\n2 4\n3 4\n", {}, "could be nodes"),
        ("100 1 2\n120 2 3\n140 3 4\n140 4 1\n", {}, "second and third columns look like the ends"),
        ("1\t2,3\n2\t1\n3\t1\n", {}, '"2,3" is taken as one node'),
        ("1 2\n2 1\n2 3\n3 2\n3 4\n", {}, "1 link(s) are listed one way only, and 2 both ways"),
        ("1,Ann\n2,Bo\n3,Cy\n4,Di\n5,Ed\n", {}, "no label occurs twice"),
        ("1 2 -54\n2 1 -54\n1 3 -101\n3 1 -99\n", {}, "give --min-signal"),
        ("src,dst,sent,received\n1,2,9,9\n1,3,9,0\n", {}, 'their "received" is 0'),
        ("src,dst,link_quality\n1,2,200\n", {}, "no delivery ratio from 0 to 1"),
        ("0 1 999 0\n1 0 1 0\n999 1 0 2\n0 0 2 0\n", {}, "took 999 for a link"),
        ("0 1 95\n1 0 90\n1 2 0\n2 1 0\n", {}, "value 0 are taken as links"),
        ("0 1 999\n1 0 1\n999 1 0\n", {}, "if 999 means no link"),
        ("a\nb\nc\nd\nsource,target\na,b\n", {}, 'skipped 4 lines above the rows, from "a"'),
        ("id,x,y\na,0,0\nb,1,0\nc,0,1\nd,1,1\n", {"range": 50}, "links nearly every pair"),
        ("time,id,x,y\n5,a,9,9\n0,a,0,0\n0,b,1,0\n", {"range": 1}, "1 later move(s)"),
        ('{"sinks": [{"x": 5, "y": 0}], "nodes": [{"x": 0, "y": 0}]}', {"range": 1}, 'passed over the list "sinks"'),
    ],
)
def test_an_unlikely_reading_is_pointed_out(read, warned, content, flags, warning):
    read(content, **flags)
    assert warning in warned()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("link 1 2\nlink 2 3\nlink 3 4\n", 'a keyword such as "link"'),
        ("a pp b\nb pp c\n", 'a relation such as "pp"'),
        ("name: lab\nversion: 3\n", "settings"),
        ("RANGE = 3\nPOWER = 0\n", "looks like syntax"),
        ("[(1, 2), (2, 3)]\n", "looks like syntax"),
        ("1: 2(0.5) 3(0.1)\n2: 1(0.5)\n", r'"2\(0.5\)" is no node'),
        ("5\n2\n0 1\n1 2\n", "a count of nodes or rows"),
        (",0,1\n0,10,11\n1,11,12\n", "numbers for names"),
        ("a 10 20\nb 30 40\nc 50 60\na b\nb c\n", "a section of 3 nodes"),
        ("# nodes\n1 0 0\n2 5 5\n# edges\n1 2\n", "a list of nodes and then one of links"),
        ("1 a\n2 b\n#\n1 2\n", "Trivial Graph Format"),
        ("graph TD\n A --> B\n", "Mermaid"),
        ("-98\n-97\n", "a noise trace"),
        ("slot,channel,sender,receiver\n0,0,a,b\n", "a timetable"),
        ('{"vis": [], "algorithm": 4}', 'it has "vis", "algorithm"'),
        ('{"NODE_TYPES": [{"NAME": "n", "COUNT": 5}]}', "leaves the positions to the simulator"),
        ('{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0]]}}', "no points"),
        ("NAME: x\nEDGE_WEIGHT_SECTION\n1 2 3\n", "TSPLIB file of distances"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "2 by 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2 x\n", "line 3: expected an entry"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "not a valid Matrix Market"),
        ("*Vertices 2\n*Edges\n1 3\n", 'line 3: "3" is not among the vertices'),
        ("gain 1 2 -50\nloss 1 2 3\n", "line 2: expected TOSSIM's"),
    ],
)
def test_a_refusal_says_what_the_file_seems_to_be(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_format_flag_settles_a_doubt(read, links_of, warned):
    assert links_of(read("link 1 2\nlink 2 3\n", format="links")) == "1-link 2-link"
    assert links_of(read("1 2 3\n2 4\n", format="neighbors")) == "1-2 1-3 2-4"
    assert not warned()


@pytest.mark.parametrize("writer", ["write_adjlist", "write_edgelist", "write_gexf", "write_pajek"])
@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.grid_2d_graph(3, 3)], ids=["numbers", "tuples"])
def test_what_networkx_writes(read, warned, writer, graph):
    getattr(nx, writer)(graph, file := io.BytesIO())
    topology = read(file.getvalue())
    assert nx.is_isomorphic(nx.Graph(topology.links().tolist()), graph)
    assert (len(topology), topology.positions, warned()) == (len(graph), None, "")


def test_ordinary_link_lists_get_no_warning(read, warned):
    rng = random.Random(0)
    for seed in range(40):
        graph = rng.choice([nx.gnm_random_graph(12, 24, seed), nx.random_labeled_tree(30, seed=seed), nx.path_graph(9)])
        label = rng.choice(["{}", "n{}", "10.0.0.{}", "00:12:4b:{:02x}"]).format
        weight = rng.choice([lambda: [], lambda: ["1"], lambda: [str(rng.randint(1, 99))], lambda: ["0.25", "wifi"]])
        separator = rng.choice(" ,;\t")
        content = "\n".join(separator.join([label(a), label(b), *weight()]) for a, b in graph.edges)
        assert (read(content).link_count, warned()) == (graph.number_of_edges(), ""), content


def test_a_yed_shape_stands_at_its_center_under_its_drawn_label(read):
    shape = '<node id="n{0}"><data key="d"><y:ShapeNode><y:Geometry x="{0}" y="0" width="{1}" height="8"/>'
    shape += "<y:NodeLabel>{2}</y:NodeLabel></y:ShapeNode></data></node>"
    nodes = shape.format(0, 30, "barn") + shape.format(5, 2, "gate")
    topology = read(f'<graphml xmlns:y="y"><graph>{nodes}</graph></graphml>', range=9)
    assert (topology.labels, topology.positions.tolist()) == (["barn", "gate"], [[15, 4], [6, 4]])


def test_tsplib_degrees_have_minutes_and_demands_are_kept(read):
    content = "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0.00 0.00\n2 0.30 0.00\nDEMAND_SECTION\n1 0\n2 7\nEOF\n"
    assert [read(content, range=meters).link_count for meters in (55_500, 55_700)] == [0, 1]
    assert read(content, range=1e5).column("demand") == [0, 7]


def test_geojson_names_its_points_and_counts_the_rest(read, warned):
    shapes = [("a", "Point", [0, 0]), ("b", "Point", [0, 0.001]), ("wall", "LineString", [[0, 0], [1, 1]])]
    features = [{"properties": {"Name": n}, "geometry": {"type": t, "coordinates": c}} for n, t, c in shapes]
    topology = read(json.dumps({"type": "FeatureCollection", "features": features}), range=112)
    assert (topology.labels, topology.link_count) == (["a", "b"], 1)
    assert "skipped 1 feature(s) of type LineString" in warned()


@pytest.mark.parametrize(
    "content", ["#3D\n0.0 1 2 3 5.0 9 9 9\n0.0 4 5 6\n", "0 2.5 9 9 9\n0 0.0 1 2 3\n1 0.0 4 5 6\n"]
)
def test_movements_give_the_first_positions(read, content):
    assert read(content, range=6).positions.tolist() == [[1, 2, 3], [4, 5, 6]]
