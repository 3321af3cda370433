"""Delivery ratios and signal strengths, from every format that has them and back again."""

import json
import math

import networkx as nx
import numpy as np
import pytest

from slotweave.topologies import InputError, from_networkx, load, to_networkx
from slotweave.topologies.loading import as_topology
from slotweave.topologies.writing import write_topology

RATIOS = {("1", "2"): 0.9, ("2", "1"): 0.6, ("2", "3"): 0.8, ("3", "2"): 0.2}
ROWS = [(*pair, ratio) for pair, ratio in RATIOS.items()]
GRAPH = nx.DiGraph([(a, b, {"pdr": ratio}) for a, b, ratio in ROWS])
CONNECTIONS = [{"FROM_ID": a, "TO_ID": b, "LINK_QUALITY": ratio} for a, b, ratio in ROWS]
OLSR = [{"lastHopIP": a, "destinationIP": b, "linkQuality": RATIOS[b, a], "neighborLinkQuality": r} for a, b, r in ROWS]
MESH = [{"source": a, "target": b, "source_tq": r, "target_tq": RATIOS[b, a]} for a, b, r in ROWS[::2]]


def lines(pattern):
    return "".join(pattern.format(*row) + "\n" for row in ROWS)


def ratios_of(topology):
    measured, labels = topology.measured, topology.labels
    rows = zip(measured.senders, measured.receivers, measured.ratios, strict=True)
    return {(labels[a], labels[b]): round(float(ratio), 9) for a, b, ratio in rows}


FORMS = {
    "table": ("from,to,Probability\n" + lines("{},{},{}"), {}),
    "bare": (lines("{} {} {}"), {"min_pdr": 0.5}),
    "edgelist": ("\n".join(nx.generate_edgelist(GRAPH)), {}),
    "matrix": (",1,2,3\n1,0,.9,0\n2,.6,0,.8\n3,0,.2,0\n", {"min_pdr": 0.5}),
    "graphml": ("\n".join(nx.generate_graphml(GRAPH)), {}),
    "gexf": ("\n".join(nx.generate_gexf(GRAPH)), {}),
    "gml": ("\n".join(nx.generate_gml(GRAPH)), {}),
    "dot": ("digraph {" + lines("{} -> {} [link_quality={}]") + "}", {}),
    "nodelink": (json.dumps(nx.node_link_data(GRAPH, edges="links")), {}),
    "adjacency": (json.dumps(nx.adjacency_data(GRAPH)), {}),
    "olsr": (json.dumps({"topology": OLSR[::2]}), {}),
    "meshviewer": (json.dumps({"links": MESH}), {"min_pdr": 0.5}),
    "pajek": ("*Vertices 3\n*Arcs\n" + lines("{} {} {}"), {"min_pdr": 0.5}),
    "market": ("%%MatrixMarket matrix coordinate real general\n3 3 4\n" + lines("{} {} {}"), {"min_pdr": 0.5}),
    "k7": ("{}\nsrc,dst,pdr\n" + lines("{},{},{}"), {}),
    "tschsim": (json.dumps({"CONNECTIONS": CONNECTIONS}), {}),
}


@pytest.mark.parametrize(("content", "flags"), FORMS.values(), ids=FORMS)
def test_every_direction_is_kept(read, links_of, content, flags):
    topology = read(content, **flags)
    assert (ratios_of(topology), links_of(topology)) == (RATIOS, "1-2")


def test_networkx_graphs_have_ratios_too(links_of):
    assert ratios_of(from_networkx(GRAPH)) == RATIOS
    assert links_of(as_topology(GRAPH, min_pdr=0.2)) == "1-2 2-3"
    assert links_of(from_networkx(nx.Graph([("a", "b", {"pdr": 0.4}), ("b", "c", {})]))) == "b-c"


def test_networkx_sees_only_the_links_and_loses_no_ratio():
    graph = to_networkx(from_networkx(GRAPH))
    assert list(graph.edges(data="pdr")) == [("1", "2", 0.6)]
    assert ratios_of(from_networkx(graph)) == RATIOS
    graph.edges["1", "2"]["pdr"] = 0.7
    graph.remove_node("3")
    assert ratios_of(from_networkx(graph)) == {("1", "2"): 0.7, ("2", "1"): 0.7}


@pytest.mark.parametrize("name", ["n.graphml", "n.json", "n.dot", "n.csv"])
def test_ratios_are_written_back(tmp_path, links_of, warned, name):
    write_topology(as_topology(nx.relabel_nodes(GRAPH, {"3": "3, %20"}), min_pdr=0.2), tmp_path / name)
    assert ("read it with the --min-pdr" in warned()) == (name == "n.csv")
    copy = load(tmp_path / name, min_pdr=0.2 if name == "n.csv" else None)
    assert (list(ratios_of(copy).values()), links_of(copy)) == (list(RATIOS.values()), "1-2 2-3, %20")
    assert links_of(load(tmp_path / name, min_pdr=0.5)) == "1-2"


def test_a_format_with_no_room_for_ratios_says_so(tmp_path, warned):
    write_topology(from_networkx(GRAPH), tmp_path / "n.col")
    assert "cannot hold delivery ratios" in warned()


def test_a_direction_that_is_not_listed(read, links_of):
    assert links_of(read("digraph { a -> b [pdr=1]; b -> c [pdr=1] }")) == "a-b b-c"
    assert links_of(read("digraph { edge [pdr=1]; a -> b -> a; b -> c }")) == "a-b"
    assert ("c", "a") not in ratios_of(read("src,dst,pdr\na,b,1\nb,a,1\na,c,0.3\n"))


def test_a_table_by_channel_counts_silent_ones(read):
    assert ratios_of(read("src,dst,channel,pdr\na,b,11,1\na,b,12,1\na,c,11,1\n"))["a", "c"] == 0.5
    assert ratios_of(read("src,dst,channel,pdr\na,b,11,1\na,c,12,1\n"))["a", "c"] == 1


SIGNALS = "1 2 -60\n2 1 -90\n2 3 -70\n3 2 -90.5\n"


@pytest.mark.parametrize(
    "content",
    [
        SIGNALS,
        "src dst RSSI(dBm)\n" + SIGNALS,
        "".join(f"gain {row}\n" for row in SIGNALS.splitlines()),
        "{}\nsrc dst mean_rssi pdr\n" + SIGNALS.replace("\n", " 1\n"),
        "digraph { 1->2 [rssi=-60] 2->1 [rssi=-90] 2->3 [rssi=-70] 3->2 [rssi=-90.5] }",
    ],
)
def test_a_link_needs_the_signal_in_both_directions(read, links_of, content):
    assert [links_of(read(content, min_signal=least)) for least in (-89, -90, -91)] == ["", "1-2", "1-2 2-3"]


@pytest.mark.parametrize(
    ("content", "flags"),
    [("src,dst,pdr\na,b,1\n", {"min_signal": -90}), ("src,dst,loss\na,b,0\n", {"min_pdr": 0.5})],
)
def test_a_threshold_needs_its_own_kind_of_column(read, content, flags):
    with pytest.raises(InputError, match="does not apply"):
        read(content, **flags)


def cooja(kind, distance, **settings):
    medium = "".join(f"<{tag}>{value}</{tag}>" for tag, value in settings.items())
    mote = '<mote><interface_config>Position<pos x="{}" y="0"/></interface_config></mote>'.format
    simulation = f"<radiomedium>a.{kind}{medium}</radiomedium>{mote(0)}{mote(distance)}"
    return f"<simconf><simulation>{simulation}</simulation></simconf>"


HALF_AT = 20 * 10 ** (-8 / 30)
"""Where the signal is 8 dB above the sensitivity, at Cooja's inflection point."""


@pytest.mark.parametrize(
    ("content", "ratio"),
    [
        (cooja("UDGM", 25, transmitting_range=50, success_ratio_tx=0.9, success_ratio_rx=0.2), 0.9 * 0.8),
        (cooja("UDGMConstantLoss", 25, transmitting_range=50, success_ratio_rx=0.2), 0.2),
        (cooja("LogisticLoss", HALF_AT, transmitting_range=20), 0.5),
        (cooja("LogisticLoss", 20, transmitting_range=20, awgn_sigma=0), 1 / (1 + math.exp(8))),
    ],
)
def test_coojas_loss_models(read, content, ratio):
    assert read(content, min_pdr=0.5).measured.ratios == pytest.approx([ratio] * 2)


def test_noise_spreads_the_logistic_curve(read):
    margins = 30 * math.log10(20 / 8) - 8 + np.random.default_rng(0).normal(0, 3, 200_000)
    topology = read(cooja("LogisticLoss", 8, transmitting_range=20), min_pdr=0.5)
    assert topology.ratio(0, 1) == pytest.approx(np.mean(1 / (1 + np.exp(-margins))), abs=0.002)


def test_cooja_links_follow_the_range_and_poor_ones_are_pointed_out(read, warned):
    assert read(cooja("UDGM", 49, transmitting_range=50, success_ratio_rx=0)).link_count == 1
    assert "1 of the 1 links in range deliver under half" in warned()


def test_tsch_sim_connections_by_type_and_by_channel(read):
    leaves = {"NAME": "leaf", "COUNT": 2, "CONNECTIONS": [{"NODE_TYPE": "root", "LINK_MODEL": "UDGM"}]}
    down = {"FROM_NODE_TYPE": "root", "TO_NODE_TYPE": "leaf", "LINK_QUALITY": {"15": 1, "20": 1, "25": 1, "11": 1}}
    configuration = {
        "UDGM_RX_SUCCESS": 0,
        "NODE_TYPES": [{"NAME": "root", "START_ID": 5, "COUNT": 1}, leaves],
        "CONNECTIONS": [down],
        "POSITIONS": [{"ID": 5, "X": 0, "Y": 0}, {"ID": 6, "X": 10, "Y": 0}, {"ID": 7, "X": 0, "Y": 60}],
    }
    assert ratios_of(read(json.dumps(configuration))) == {("5", "6"): 0.75, ("5", "7"): 0.75, ("6", "5"): 0.96}


def test_tsch_sim_positions_alone_follow_its_default_model(read, links_of):
    half_at = 200 * 10 ** (-4 / 30)
    positions = [{"ID": node, "X": x, "Y": 0} for node, x in enumerate((0, half_at - 1, 2 * half_at), 1)]
    assert links_of(read(json.dumps({"POSITIONS": positions}))) == "1-2"
    assert links_of(read(json.dumps({"POSITIONS": positions}), range=200)) == "1-2 2-3"
