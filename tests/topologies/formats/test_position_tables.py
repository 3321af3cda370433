import itertools
import math

import networkx as nx
import numpy as np
import pytest

from slotweave.topologies import InputError, geometry

SAVED = {
    "plain": "id,x,y\na,0,0\nb,1.5,0\nc,1.5,4\n",
    "no header": "a 0 0\nb 1.5 0\nc 1.5 4",
    "no header, padded": "a, 0, 0\nb, 1.5, 0\nc, 1.5, 4",
    "aligned": "  a   0\t\t0\nb\t1.5   0\n c\t1.5\t4\n",
    "doubled tabs": "a\t\t0\t0\nb\t1.5\t0\nc\t1.5\t\t4\n",
    "decimal commas": "id;x;y\na;0;0\nb;1,5;0\nc;1,5;4,0\n",
    "decimal commas, no header": "a;0,0;0,0\nb;1,5;0,0\nc;1,5;4,0\n",
    "decimal commas and spaces": "a 0,0 0,0\nb 1,5 0,0\nc 1,5 4,0\n",
    "decimal commas in quotes": 'id,x,y\na,0,0\nb,"1,5",0\nc,"1,5",4\n',
    "quoted": '"id","x","y"\n"a","0","0"\n"b" , "1.5","0"\n"c","1.5","4"\n',
    "units and order": "Y (m),Battery,X (m),Node ID\n0,9,0,a\n0,9,1.5,b\n4,9,1.5,c\n",
    "units between spaces": "ID X [m] Y [m]\na 0 0\nb 1.5 0\nc 1.5 4\n",
    "fixed width": "Node ID   Pos X   Pos Y\na         0       0\nb         1.5     0\nc         1.5     4\n",
    "other names": "mote,x_m,y_m,z_m\na,0,0,0\nb,1.5,0,0\nc,1.5,4,0\n",
    "empty z": "id,x,y,z\na,0,0,\nb,1.5,0,\nc,1.5,4,\n",
    "unknown id name": "Kennung,x,y\na,0,0\nb,1.5,0\nc,1.5,4\n",
    "title": "Motes by x y position\nExported,2024\n\nid,x,y\na,0,0\nb,1.5,0\nc,1.5,4\n",
    "comments": "# lab\n% floor 2\nid x y\na 0 0 # the sink\n// more\nb 1.5 0\nc 1.5 4\n",
    "commented header": "# y x id\n0 0 a\n0 1.5 b\n4 1.5 c\n",
    "empty rows": "sep=;\n;;;\nid;x;y;\na;0;0;\n\n;;;\nb;1.5;0;\nc;1.5;4;\n;;;\n",
    "offset": ",id,x,y\n,a,0,0\n,b,1.5,0\n,c,1.5,4\n",
    "two separators": "id,x,y\na\t0\t0\nb\t1.5\t0\nc\t1.5\t4\n",
    "two separators, reversed": "id x y\na, 0, 0\nb, 1.5, 0\nc, 1.5, 4\n",
    "joined files": "id,x,y\na,0,0\nb,1.5,0\n\ufeffid,x,y\nb,1.5,0\nc,1.5,4\n",
    "notes": 'id,x,y,note\na,0,0,"two\nlines, one ""cell"""\nb,1.5,0\nc,1.5,4,5" mast\n',
    "a column of words": "a 0 0 sink\nb 1.5 0 mote\nc 1.5 4 mote\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_tables_as_people_save_them(read, links_of, warned, content):
    topology = read(content, range=2)
    assert topology.labels == ["a", "b", "c"]
    assert topology.positions.tolist() == [[0, 0], [1.5, 0], [1.5, 4]]
    assert (links_of(topology), topology.range, warned()) == ("a-b", 2, "")


def test_a_title_over_bare_rows_is_reported(read, warned):
    assert read("Lab motes\n1 0 0\n2 1 0\n", range=1).labels == ["1", "2"]
    assert 'line 1: skipped "Lab motes"' in warned()


@pytest.mark.parametrize(
    "content", ["0 0\n0 1\n5 5\n", "x,y,energy\n0,0,7\n0,1,8\n5,5,9\n", "type,x,y\nm,0,0\nm,0,1\ns,5,5"]
)
def test_nodes_without_ids_are_numbered_from_0(read, links_of, content):
    topology = read(content, range=1)
    assert (topology.labels, links_of(topology)) == (["0", "1", "2"], "0-1")


def test_a_first_row_with_a_word_for_an_id_is_data(read):
    assert read("sink 1 2\n1 3 4\n2 5 6\n", range=3).labels == ["1", "2", "sink"]


def test_labels_come_out_as_they_went_in(read):
    assert read("007,0,0\n7,1,0\nRoom 4,2,0\n", range=1).labels == ["007", "7", "Room 4"]
    assert read("Room 1,0,0\nRoom 2,1,0\n", range=1).labels == ["Room 1", "Room 2"]


def test_distance_is_inclusive_and_in_three_dimensions(read, links_of):
    assert links_of(read("a 0.6 0\nb 0.9 0\nc 1.2001 0\n", range=0.3)) == "a-b"
    assert links_of(read("a 0 0 0\nb 0 0 1\nc 0 0 3\n", range=1)) == "a-b"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,x,y\na,0,0\nb,n/a,1\n", 'net line 3: x is "n/a", not a number'),
        ("id,x,y\na,0,0\nb,,1\n", "line 3: x is missing"),
        ("a\t0\t0\nb\t\t1\nc\t1\t1\n", "line 2: 2 value"),
        ("id,x,y\na,NaN,0\n", "not a finite number"),
        ("a 0 0\nb 1 -inf\n", "not a finite number"),
        ("a 0 0\nb 1 1e300\n", "line 2: a coordinate is over the limit"),
        ("a 0 0\nb 1_0 1\n", "not a number"),
        ("id,x,y\na,0,0\na,0,1\n", 'line 3: node "a" is repeated with other coordinates'),
        ("id,x,y\na,0,0\n,0,1\n", "line 3: a node's id is missing"),
        ("id,x,y\na,0,0\nb,1,5,2,5\n", "line 3: 5 value.* needs quotes"),
        ('id,x,y\na,0,0\nb,"1,200",0\n', "could be 1.200 or 1200"),
        ("id;x;y\na;0,5;0\nb;1.200;0\n", "one decimal mark"),
        ("id;x;y\na;1.200,5;0\n", "thousands"),
        ("id,x,y\na,1,2\nb,2,2\nTotal,3,4\n", "line 4: .* summary row"),
        ("id,x,y\n,m,m\na,1,2\n", 'line 2: x is "m"'),
        ("id,x (m),y (cm)\na,1,2\n", "mix units"),
        ("id,x,x,y\na,1,2,3\n", "could both be the x column"),
        ("id,y\n1,2\n3,4\n", "has no x column"),
        ("0.5 1 2\n1.5 1 2\n", "could be an id or an x"),
        ("1 2 3 4 5\n2 3 4 5 6\n", "cannot tell which"),
        ("id,lat,lon\na,120,3\n", "line 2: latitude 120"),
        ('id,x,y\n"a,1,2\n', "line 2: a quote is not closed"),
        ("id,x,y\n", "no nodes"),
        ("# nothing\n", "only comments"),
        (" \n", "is empty"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, range=2)


@pytest.mark.parametrize(
    "content",
    ["id,x,y\n1,2,3\n", "1 21.5 23\n2 24.5 20\n", "0.5 1\n2 3.5\n", "1 10 10\n2 20 10\n3 30 10\n", "a 0 0\nb 0 1\n"],
)
def test_positions_without_a_range_ask_for_one(read, content):
    with pytest.raises(InputError, match="--range"):
        read(content)


def test_degrees_become_meters_east_and_north(read):
    topology = read("name,Latitude,Longitude\no,60,10\nnorth,60.001,10\neast,60,10.001\n", range=100)
    east, north, origin = topology.positions
    assert east - origin == pytest.approx([55.6, 0], abs=0.01)
    assert north - origin == pytest.approx([0, 111.2], abs=0.01)
    assert topology.links().tolist() == [[0, 2]]


@pytest.mark.parametrize(
    ("rows", "degrees"), [("a,0,179.999\nb,0,-179.999", 0.002), ("a,89.99,0\nb,89.99,180", 0.02), ("a,0,0\nb,0,90", 90)]
)
def test_range_is_measured_over_the_ground(read, rows, degrees):
    meters = math.radians(degrees) * 6_371_008.8
    assert [read(f"id,lat,lon\n{rows}", range=meters * scale).link_count for scale in (0.9999, 1)] == [0, 1]


def test_a_range_that_isolates_most_nodes_comes_with_one_that_connects(read, warned):
    content = "a 0 0\nb 10 0\nc 10 12.341\n"
    read(content, range=1)
    assert "leaves 3 of 3 nodes isolated; --range 12.4 would connect" in warned()
    assert read(content, range=12.4).components.max() == 0


def test_the_connecting_range_is_the_least_one():
    points = np.random.default_rng(1).random((40, 2))
    points[20:] += 5
    complete = nx.Graph()
    complete.add_weighted_edges_from(
        (a, b, math.dist(points[a], points[b])) for a, b in itertools.combinations(range(40), 2)
    )
    longest = max(weight for _, _, weight in nx.minimum_spanning_tree(complete).edges(data="weight"))
    assert geometry.connecting_range(np.vstack((points, points))) == pytest.approx(longest)


def test_the_connecting_range_joins_large_clusters():
    points = np.random.default_rng(1).random((1200, 2))
    points[:, 0] += 100 * (np.arange(1200) % 2)
    points[:200, 1] += 50
    assert 98 < geometry.connecting_range(points) < 102


def test_a_range_that_links_everything_is_refused():
    points = np.random.default_rng(0).random((11_000, 2))
    with pytest.raises(InputError, match="over the limit of 50,000,000"):
        geometry.from_positions(list(map(str, range(len(points)))), points, 1e300, "big")
