"""A damaged file gives a network or an InputError, and nothing else."""

import json
import os
import random
import re
from pathlib import Path

import numpy as np
import pytest

from slotweave.schedules.files import read_schedule
from slotweave.topologies import InputError, load
from slotweave.topologies.reading import READERS
from slotweave.topologies.tree_files import read_tree

ROUNDS = int(os.environ.get("SLOTWEAVE_MUTATIONS", "30"))
MOTE = (
    "<mote><interface_config>Position<x>{0}</x><y>1</y></interface_config>"
    "<interface_config>ID<id>{0}</id></interface_config></mote>"
)
EDGE = "<edge><source>1</source><dest><radio>2</radio><ratio>1</ratio></dest></edge>"
RANGES = "<transmitting_range>5</transmitting_range><interference_range>9</interference_range>"
SIMULATION = (
    "<simconf><simulation><radiomedium>{}</radiomedium>" + MOTE.format(1) + MOTE.format(2) + "</simulation></simconf>"
)
GRAPHML = (
    '<graphml><key id="x" attr.name="x"/><graph><node id="0"><data key="x">1</data><data key="y">2</data>'
    '<data key="slot">0</data></node><node id="1"><data key="slot">1</data><data key="parent">0</data></node>'
    '<edge source="0" target="1"/><data key="slotweave">{"format": 1}</data></graph></graphml>'
)
CASES = Path(__file__).parent.parent / "cases"
FROM_CASES = [
    ("mobility", "cooja_mobility.dat", {"range": 12}),
    ("links", "nx_grid.edgelist", {}),
    ("links", "arrows.txt", {}),
    ("neighbors", "neighbors_colon.txt", {}),
    ("neighbors", "neighbors_column.csv", {}),
    ("neighbors", "nx.adjlist", {}),
    ("graphml", "yed_group.graphml", {}),
    ("graphml", "pdr_attribute.graphml", {}),
    ("gexf", "nx.gexf", {}),
    ("nodelink", "nx_adjacency.json", {}),
    ("nodelink", "cytoscape_flat.json", {}),
    ("nodelink", "olsr.json", {}),
    ("pajek", "nx.net", {}),
    ("metis", "metis.graph", {}),
    ("matrixmarket", "isolated.mtx", {}),
    ("tsplib", "points.tsp", {"range": 12}),
    ("cooja", "cooja_logistic.csc", {"min_pdr": 0.5}),
    ("tossim", "tossim_gain.txt", {}),
    ("geojson", "points.geojson", {"range": 60}),
    ("bonnmotion", "bonnmotion.movements", {"range": 12}),
]
TSCH_SIM = {
    "NODE_TYPES": [{"NAME": "n", "COUNT": 2, "CONNECTIONS": [{"NODE_TYPE": "n", "LINK_MODEL": "UDGM"}]}],
    "POSITIONS": [{"ID": 1, "X": 0, "Y": 0}, {"ID": 2, "X": 9, "Y": 0}],
    "CONNECTIONS": [{"FROM_ID": 1, "TO_ID": 2, "LINK_QUALITY": {"15": 1}}],
}
SAMPLES = [
    *((format, (CASES / name).read_text(), flags) for format, name, flags in FROM_CASES),
    ("tschsim", json.dumps(TSCH_SIM), {}),
    ("matrixmarket", "%%MatrixMarket matrix array real general\n2 2\n0\n0.9\n0.8\n0\n", {"min_pdr": 0.5}),
    ("dot", 'graph { delivery_ratios="a b 0.9, b a 0.8, a c 0.2"; a -- b [pdr=0.8]; c }', {}),
    ("links", "src,dst,channel,rssi,pdr\na,b,11,-70,0.9\na,b,12,-80,1\n", {"min_signal": -90}),
    ("positions", 'Lab\nid;x (m);y;z\n"a";0,5;1;0\nb;2;1;1\n', {"range": 2}),
    ("positions", "1 0.5 1\n2 2 1\n3 4 4\n", {"range": 2}),
    ("positions", "name,lat,lon,alt\na,48.1,11.5,3\nb,48.2,11.5,4\nc,48,11,0\n", {"range": 2}),
    ("links", "# net\n1 2\n2 3\n3 4\n", {}),
    ("links", "a b 0.9\nb c 0.7\n", {"min_pdr": 0.5}),
    ("links", "src,dst,pdr\na,b,0.9\nb,c,70%\n", {}),
    ("matrix", "0 1 0\n1 0 1\n0 1 0\n", {"min_pdr": 0.5}),
    ("matrix", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", {}),
    ("graphml", GRAPHML, {}),
    ("gml", 'graph [ node [ id 1 label "a" lat 1 lon 2 ] node [ id 2 pos 1 pos 2 ] edge [ source 1 target 2 ] ]', {}),
    ("dot", 'graph g { a [pos="1,2!", label=<b>]; a:n -- { b "c" } -- subgraph s { d } /* e */ radio_range=1 }', {}),
    (
        "nodelink",
        '{"graph": {}, "nodes": [{"id": 1, "pos": [0, 1]}, {"id": "b"}], "edges": [{"source": 1, "target": "b"}]}',
        {},
    ),
    ("netjson", '{"nodes": [{"id": "a", "local_addresses": ["c"]}], "links": [{"source": "c", "target": "b"}]}', {}),
    ("meshviewer", '{"nodes": [{"node_id": "a", "location": {"latitude": 1, "longitude": 2}}], "links": []}', {}),
    ("dimacs", "c x\np edge 3 2\ne 1 2\ne 2 3\n", {}),
    ("cooja", SIMULATION.format(RANGES), {}),
    ("cooja", SIMULATION.format(EDGE), {}),
    ("k7", '{"node_count": 3}\ndatetime,src,dst,pdr\nt,0,1,0.9\nt,1,0,0.8\n', {}),
    (
        "iotlab",
        '{"items": [{"network_address": "a", "site": "s", "x": "1", "y": 2, "z": 3}, {"x": "-"}]}',
        {"range": 2},
    ),
    ("ns2", '$node_(0) set X_ 1\n$node_(0) set Y_ 2\n$ns_ at 1 "$node_(0) setdest 1 2 3"\n', {"range": 2}),
]
PIECES = [
    *"\n\t ,;\"'#<>[]{}:-=\\/0$é²",
    "nan",
    "1e999",
    "1e-320",
    "-1",
    "9" * 30,
    "null",
    "true",
    "[]",
    "{}",
    '""',
    "\\ud800",
]
VALUES = [None, True, -1, 1e999, "", "x", [], {}, [[]], [None, None], {"id": {}}, 10**400]


def mutants(sample):
    """The sample after a few edits each time, to its characters or to whole values."""
    rng = random.Random(sample)
    for _ in range(ROUNDS):
        text = sample
        for _ in range(rng.randint(1, 3)):
            start, end = rng.choice([word.span() for word in re.finditer(r'"[^"]*"|\[[^][]*\]|[\w.]+|.|\n|$', text)])
            start, end = rng.choice([(start, end), (start, end), (start, start), (start, start + rng.randint(0, 30))])
            new = rng.choice(["", rng.choice(PIECES), json.dumps(rng.choice(VALUES)), text[start:end] * 2])
            text = text[:start] + new + text[end:]
        yield text


def survivors(attempt, sample, path):
    """What `attempt` makes of the mutants that it does not refuse. A refusal names the file."""
    for text in mutants(sample):
        path.write_text(text, encoding="utf-8")
        try:
            yield attempt()
        except InputError as error:
            assert path.name in str(error), text
        except Exception as error:
            error.add_note(f"reading {text!r}")
            raise


def test_every_reader_has_a_sample():
    assert {format for format, _, _ in SAMPLES} == set(READERS)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize(("format", "sample", "flags"), SAMPLES, ids=[format for format, _, _ in SAMPLES])
def test_topology_readers(read, tmp_path, format, sample, flags, forced):
    flags = flags | {"format": format if forced else None}
    assert len(read(sample, **flags)) > 0
    for topology in survivors(lambda: load("mutant", **flags), sample, tmp_path / "mutant"):
        assert len(set(filter(None, topology.labels))) == len(topology) > 0
        assert topology.positions is None or np.isfinite(topology.positions).all()


@pytest.mark.parametrize(
    "sample",
    [
        '{"format": 1, "colors": {"0": 0}, "parent": {"0": null, "1": "0"}, "undecided": [], "absent": ["1"]}',
        '[{"node": 0, "slot": 0}, {"node": 1, "slot": 1}]',
        "node,slot,parent\n0,0,\n1,1,0\n",
        "0 0\n1 1\n",
        GRAPHML,
    ],
    ids=["result", "records", "table", "bare", "graphml"],
)
def test_schedule_reader(tmp_path, sample):
    topology, path = load("path:2"), tmp_path / "mutant"
    for saved in survivors(lambda: read_schedule(topology, path), sample, path):
        assert saved.colors.shape == (2,)
        assert saved.colors.min() >= -1


@pytest.mark.parametrize("sample", ['{"parent": {"0": null, "1": "0"}}', "node,parent\n0,\n1,0\n"])
def test_tree_reader(tmp_path, sample):
    topology, path = load("path:2"), tmp_path / "mutant"
    for parent in survivors(lambda: read_tree(topology, path), sample, path):
        assert parent.tolist() in ([-1, 0], [1, -1])
