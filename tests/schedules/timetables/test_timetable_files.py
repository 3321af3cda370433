import json
from pathlib import Path

import networkx as nx
import pytest

from slotweave.planners import plan
from slotweave.schedules import save, verify
from slotweave.topologies import InputError

CELL = {"slot": 0, "channel": 0, "sender": "1", "receiver": "0"}


def test_format_2_stays_readable():
    sample = Path(__file__).parents[1] / "samples" / "format-2.json"
    result, saved = verify("grid:3x2", sample), json.loads(sample.read_text())
    assert (result.valid, result.channels, result.slots, result.parameters["demand"]) == (True, 2, 10, 2)
    assert (result.timetable, result.parent) == (saved["timetable"], saved["parent"])


@pytest.mark.parametrize("name", ["cells.json", "cells.csv"])
def test_awkward_labels_and_several_sinks_read_back(tmp_path, name):
    graph = nx.Graph([("=1+1", "a,b"), ("a,b", 'q"'), ("#1", "Zürich"), ("Zürich", "007"), ("007", "sender")])
    graph.add_node("alone")
    planned = plan(graph, "convergecast", root=['q"', "Zürich"])
    save(planned, tmp_path / name)
    again = verify(graph, tmp_path / name)
    assert (again.valid, again.timetable, again.parent) == (True, planned.timetable, planned.parent)
    assert name.endswith(".csv") or json.loads((tmp_path / name).read_text()) == planned.to_json()


@pytest.mark.parametrize(
    "text",
    [
        "slot,channel,sender,receiver\n0,3,1,0\n",
        "From;To;Slot offset;Channel offset\n1;0;0;3\n",
        "node\treceiver\ttimeslot\tch\n1\t0\t0.0\t3\n",
        '[{"slot": 0, "channel": 3, "sender": 1, "receiver": 0}]',
    ],
)
def test_other_tools_timetables_are_read(tmp_path, text):
    (tmp_path / "cells").write_text(text)
    assert verify("path:2", tmp_path / "cells").timetable == [CELL | {"channel": 3}]


@pytest.mark.parametrize(
    ("document", "options", "message"),
    [
        ({"timetable": [CELL | {"slot": -1}]}, {}, r'timetable\[0\]: the slot is "-1"'),
        ({"timetable": [CELL | {"channel": None}]}, {}, 'the channel is ""'),
        ({"timetable": [CELL | {"sender": "9"}]}, {}, '1 unknown node: "9"'),
        ({"timetable": [CELL | {"sender": "0"}]}, {}, "another node as its receiver"),
        ({"timetable": [[0, 0, 1, 0]]}, {}, 'expected a "slot", a "channel"'),
        ({"timetable": [CELL], "parent": {"0": None}}, {}, '1 missing node: "1"'),
        ({"timetable": [CELL], "parent": {"0": "1", "1": "0"}}, {}, "not a tree"),
        ({"timetable": [CELL], "channels": 0}, {}, "channels must be"),
        ({"timetable": [CELL], "demand": [1]}, {}, "the demand of"),
        ({"timetable": [CELL]}, {"rule": "strict"}, "is a timetable"),
        ({"colors": {"0": 0, "1": 1}}, {"rule": "tsch"}, "is no timetable"),
        ({"colors": {"0": 0, "1": 1}}, {"demand": 2}, "demand= does not apply"),
        ({"colors": {"0": 0, "1": 1}}, {"channels": 2}, "channels= does not apply"),
    ],
)
def test_faults_are_named(document, options, message):
    with pytest.raises(InputError, match=message):
        verify("path:2", document, **options)


def test_a_second_sink_and_a_wrong_length_are_pointed_out(caplog):
    verify("path:3", {"slots": 5, "timetable": [CELL], "parent": {"0": None, "1": "0", "2": None}})
    assert "2 connected nodes with no parent" in caplog.text and "says that it has 5 slots" in caplog.text


def test_the_start_and_end_of_a_nodes_slot_make_no_timetable(tmp_path):
    (tmp_path / "slots.csv").write_text("node,slot,start,end\n0,0,0,10\n1,1,10,20\n")
    assert verify("path:2", tmp_path / "slots.csv").colors == {"0": 0, "1": 1}
