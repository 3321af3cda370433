"""The formats that have a syntax of their own, in forms that the corpus lacks."""

import json

import networkx as nx
import pytest

from slotweave.topologies import InputError


def graphml(body, keys=""):
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}\n<graph>\n{body}</graph></graphml>'


def cooja(medium):
    motes = "".join(
        f'<mote><interface_config>a.Position<pos x="{x}" y="0"/></interface_config>'
        f"<interface_config>a.MspMoteID<id>{mote}</id></interface_config></mote>"
        for mote, x in ((1, 0), (2, 40), (7, 100))
    )
    simulation = f"<radiomedium>{medium}</radiomedium><motetype>{motes}</motetype>"
    return f"<simconf><simulation>{simulation}</simulation><plugin><mote>0</mote></plugin></simconf>"


def edge(a, b, ratio):
    return f"<edge><source>{a}</source><dest>a.Radio<radio>{b}</radio><ratio>{ratio}</ratio></dest></edge>"


UDGM = "a.UDGM<transmitting_range>50</transmitting_range><interference_range>75</interference_range>"
K7 = '{"node_count": 4}\ndatetime,src,dst,channel,pdr\n'
XY = '<key id="d0" for="node" attr.name="X"/><key id="d1" for="node" attr.name="Y"><default>2</default></key>'
LAUGHS = '<!DOCTYPE graphml [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>' + graphml('<node id="&b;"/>')


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("graph { a -- b -- c; d }", "a-b b-c"),
        ("// made by hand\nSTRICT DiGraph 7 { a -> { b c } [w=1][k=v] }", "a-b a-c"),
        ("graph { subgraph s { a; b } c -- subgraph s {} }", "a-c b-c"),
        ('graph { a:p:n -- "b" + "c":s; rankdir=LR; node [label=<<b>x -- y</b>>] }', "a-bc"),
        ('graph{"say \\"hi\\""--"a\\\nb" /* c -- d */\n# e -- f\n}', 'ab-say "hi"'),
        ("graph{-1--2.5; nodes--edge1; a,b--c}", "2.5--1 a-c b-c edge1-nodes"),
        (
            'Creator "yEd"\ngraph\n[ node [ id 1 label "Z&#252;rich" ] node [ id 2 label "]" ] '
            "edge [ source 1 target 2 ] ]",
            "Zürich-]",
        ),
        (
            'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] edge [ source 1 target 2 ] '
            "edge [ source 2 target 1 ] ]",
            "1-2",
        ),
        (
            '<!DOCTYPE graphml SYSTEM "graphml.dtd">'
            + graphml('<edge source="a" target="b"/><node id="a"/><node id="b"/>'),
            "a-b",
        ),
        ('{"nodes": [{"id": [0, 1]}, {"id": 2.0}], "edges": [{"source": [0, 1], "target": 2}]}', "0,1-2"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', "a-b"),
        ('{"nodes": [{"name": "1"}, {"name": "2"}], "links": [{"source": 0, "target": 1}]}', "1-2"),
        ('{"links": [{"src": 1, "dst": 2, "pdr": 1},\n{"src": 2, "dst": 3, "pdr": 1}]}', "1-2 2-3"),
        ('{"nodes": ["a", "b"], "links": [["a", "b"]]}', "a-b"),
        ('[{"from": "a", "to": "b"}]', "a-b"),
        (
            '{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}], "edges": '
            '[{"data": {"source": "a", "target": "b"}}]}}',
            "a-b",
        ),
        (
            '{"batadv": {"nodes": [{"id": "aa:01"}, {"id": "aa:02"}], "links": [{"source": 1, "target": 0}]}}',
            "aa:01-aa:02",
        ),
        (
            '{"collection": [{"nodes": [{"id": "a", "local_addresses": ["a2"]}, {"id": "b"}], '
            '"links": [{"source": "a2", "target": "b"}]}]}',
            "a-b",
        ),
        ("c\np col 4 2\nn 1 5\ne 1 2 9\n\ne 3  2\n", "1-2 2-3"),
        (cooja("a.DirectedGraphMedium" + edge(1, 7, 1) + edge(7, 1, 0.5) + edge(1, 2, 0.1)), "1-7"),
    ],
)
def test_links(read, links_of, warned, content, links):
    assert (links_of(read(content)), warned()) == (links, "")


@pytest.mark.parametrize(
    "content",
    [
        graphml('<node id="a"><data key="d0">1</data></node><node id="b"><data key="d0">3</data></node>', XY),
        graphml(
            "".join(
                f'<node id="{x}"><data key="g"><Shape><Geometry x="{x}" y="2"/></Shape></data></node>' for x in "13"
            )
        ),
        "graph [ node [ id 1 graphics [ x 1 y 2 ] ] node [ id 2 pos 3 pos 2 ] ]",
        'graph { a [pos="0,0"]; a [pos="1,2!"]; b [pos="3,2"] }',
        '{"nodes": [{"id": 1, "pos": [1, 2]}, {"id": 2, "x": "3", "y": 2}], "links": []}',
        '[{"network_address": "a", "x": "1", "y": "2", "z": "0"}, {"network_address": "b", "x": 3, "y": 2, "z": 0}]',
        '{"a": [1, 2], "b": [3, 2]}',
        '$n0 set X_ 1; $n0 set Y_ 2 ;# sink\n$ns at 0.0 "$n1 set X_ 3"\n$n1 set Y_ 2\n',
    ],
)
def test_positions_without_links_take_a_range(read, content):
    topology = read(content, range=2)
    assert (topology.positions.tolist(), topology.link_count) == ([[1, 2], [3, 2]], 1)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("graph {\n a --\n}", {}, 'line 3: expected a name, not "}"'),
        ('graph {\n"a -- b }', {}, "line 2: a quote is not closed"),
        ("graph { a } graph { b }", {}, "after one graph"),
        ("graph { a -- b }", {"range": 1}, "lists its links"),
        ("graph { a; b }", {"range": 1}, 'node "a" has no position'),
        ('graph { a [pos="nan,1"] }', {}, "not a finite number"),
        ("graph " + "{" * 101 + "}" * 101, {}, "nesting is over the limit"),
        ("graph { subgraph s {" + " ".join(map(str, range(8000))) + "} -- subgraph s }", {}, "links is over the limit"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 ] ]", {}, "line 3: this edge needs one target"),
        ("graph [ node [ id 1 ]", {}, "the end of the file"),
        ("graph [" + " a [" * 101, {}, "nesting is over the limit"),
        (graphml('<node id="a">'), {}, "line 3: not valid XML"),
        ('\n<?xml version="1.0"?>\n' + graphml("<node/>"), {}, "line 5: a node's id is missing"),
        (graphml("<hyperedge/>"), {}, "hyperedge"),
        (graphml("<a>" * 101), {}, "nesting is over the limit"),
        ('<!DOCTYPE graphml [<!ATTLIST node a CDATA "b">]>' + graphml(""), {}, "never expanded"),
        (LAUGHS, {}, "never expanded"),
        ('<?xml version="1.0"?><kml><Point/></kml>', {}, "a KML map, and is neither GraphML nor"),
        ('{"nodes": [1],\n"links": [],}', {}, "line 2: .* a comma follows the last item"),
        ('{"links": [{"source": 1}]}', {}, r'links\[0\]: a link needs a "source" and a "target"'),
        ('{"links": [[1, 2]], "links": []}', {}, '"links" is repeated'),
        ('{"nodes": [{"id": 1, "x": NaN, "y": 0}], "links": []}', {}, r"nodes\[0\]: x is .* not a finite number"),
        ('{"nodes": [{"id": "\\ud800"}], "links": []}', {}, "is not a node id"),
        ('{"method": "serena", "nodes": 2, "links": 1, "colors": {"a": 0}}', {}, "looks like a schedule"),
        ('{"a": 1}', {}, "neither links"),
        ("[" * 101 + "]" * 101, {}, "nesting is over the limit"),
        ('{"a": {"x": 0, "y": 0}}', {"range": 1, "site": "lyon"}, "names no sites"),
        ("p edge 1000000000000 1\n", {}, "line 1: 1,000,000,000,000 nodes is over the limit"),
        ("p edge 2 1\ne 1 3\n", {}, "line 2: node 3 is not among the declared 1 to 2"),
        ("p edge 2 1\ne 1\n", {}, 'line 2: expected "e A B"'),
        ("p edge 2 1\ne 1 2\n", {"range": 1}, "--range does not apply"),
        (K7 + "t,0,1,11,high\n", {}, 'line 3: pdr is "high"'),
        (K7.replace("4", "9" * 12) + "t,0,1,11,1\n", {}, "over the limit"),
        ("$node_(0) set X_ [exec ls]\n", {"range": 1}, "needs Tcl to be run"),
        ("$node_(0) set X_ 1\n", {"range": 1}, "no initial Y_"),
        ("$node_(0) set X_ 1\n$node_(0) set Y_ 1\n", {}, "--range"),
        (cooja("a.MRM"), {}, "--range"),
        (cooja("a.MRM"), {"min_pdr": 0.5}, "--min-pdr does not apply"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_faults_are_named(read, content, flags, message):
    with pytest.raises(InputError, match=message):
        read(content, **flags)


@pytest.mark.parametrize(
    "text_of",
    [
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_edgelist(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
        lambda graph: json.dumps(nx.cytoscape_data(graph)),
        lambda graph: nx.nx_pydot.to_pydot(graph).to_string(),
    ],
)
def test_what_networkx_writes(read, text_of):
    graph = nx.les_miserables_graph()
    topology = read(text_of(graph))
    assert {frozenset(topology.labels[end] for end in link) for link in topology.links()} == set(
        map(frozenset, graph.edges)
    )


def test_brackets_in_json_strings_are_not_nesting(read):
    label = '\\"' + "[" * 200 + "\\"
    assert read(json.dumps({"nodes": [label, "{" * 200], "links": []})).labels == [label, "{" * 200]


def test_cooja_gives_its_range_and_interference(read, links_of):
    topology = read(cooja(UDGM))
    assert (links_of(topology), topology.range, topology.rho) == ("1-2", 50, 1.5)
    assert links_of(read(cooja(UDGM), range=60)) == "1-2 2-7"


def test_k7_takes_the_mean_in_both_directions(read, links_of, warned):
    rows = K7 + "t,0,1,11,0.1\nt,0,1.0,11.0,0.7\nt,1,0,,1\nt,1,2,11,1\nt,,2,11,1\n"
    assert links_of(read(rows)) == ""
    topology = read(rows, min_pdr=0.4)
    assert (links_of(topology), len(topology)) == ("0-1", 4)
    assert "left out 1 one-way link" in warned()
    assert "skipped 1 row" in warned()


@pytest.mark.parametrize(("least", "links"), [(0.125, "0-1 1-2"), (0.13, "1-2"), (0.775, "1-2"), (0.78, "")])
def test_k7_counts_a_silent_channel_as_zero_and_a_blank_one_as_all(read, links_of, least, links):
    rows = ["0,1,11,0.5"] * 3 + ["1,0,12,0.5", "1,2,,0.8", "1,2,13,0.6", "2,1,,1"]
    text = '{"channels": [11, 12, 13, 14]}\nsrc,dst,channel,pdr\n' + "\n".join(rows)
    assert links_of(read(text, min_pdr=least)) == links


def mote(name, x, **more):
    return {"network_address": name, "x": x, "y": "0", "z": "1", **more}


LYON, LILLE = [mote("a", "0"), mote("b", "1"), mote("c", " ")], [mote("d", "0")]


@pytest.mark.parametrize(
    "document",
    [
        [{"location": "lyon", "nodes": LYON}, {"location": "lille", "nodes": LILLE}],
        {"lyon": LYON, "lille": LILLE},
        {"items": [node | {"site": site} for site, nodes in (("lyon", LYON), ("lille", LILLE)) for node in nodes]},
    ],
)
def test_iotlab_sites_are_kept_apart(read, links_of, warned, document):
    with pytest.raises(InputError, match="--site: lille, lyon"):
        read(json.dumps(document), range=1)
    with pytest.raises(InputError, match='unknown site "paris"'):
        read(json.dumps(document), range=1, site="paris")
    assert links_of(read(json.dumps(document), range=1, site="Lyon")) == "a-b"
    assert "skipped 1 node(s) with no position" in warned()


def test_meshviewer_has_positions_in_meters(read, warned):
    nodes = [
        {"node_id": name, "location": {"latitude": north, "longitude": 0}} for name, north in (("a", 0), ("b", 0.001))
    ]
    topology = read(json.dumps({"nodes": nodes, "links": [{"source": "a", "target": "b", "type": "vpn"}]}))
    assert topology.positions[1] - topology.positions[0] == pytest.approx([0, 111.2], abs=0.01)
    assert "1 link(s) are VPN tunnels" in warned()


def test_dimacs_is_recognized_below_many_comments(read):
    assert read("c a remark\n" * 30_000 + "p edge 3 1\ne 1 2\n").labels == ["1", "2", "3"]


def test_a_truncated_dimacs_file_is_noticed(read, warned):
    assert len(read("p edge 5 7\ne 1 2\n")) == 5
    assert "promises 7 edges, but the file lists 1" in warned()


def test_positions_on_only_some_nodes_are_left_out_with_a_warning(read, warned):
    assert read('graph { a [pos="0,0"]; b [pos="1,1"]; a -- b -- c }').positions is None
    assert 'left out all positions, as node "c" has no position' in warned()
