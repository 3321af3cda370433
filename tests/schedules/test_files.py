import csv
import json
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from slotweave.schedules.files import check_output, read_schedule, save
from slotweave.schedules.result import judge
from slotweave.schedules.rules import Rule
from slotweave.schedules.schedule import Schedule
from slotweave.topologies import InputError, Topology, load

ABC = Topology.from_links("abc", [(0, 1), (1, 2)], name="abc")
LABELS = [
    "=1+1",
    "+x",
    "@SUM(A1)",
    "-2+3",
    "'=1",
    "\t=1",
    "-1,0",
    "*/",
    'a"b\\',
    "??/",
    "Zürich",
    "two\nlines",
    "#1",
    "007",
]


def result_of(topology, colors, **more):
    return judge(Schedule(topology, np.array(colors), Rule("pseudo" if "parent" in more else "strict"), **more))


@pytest.fixture
def awkward():
    return result_of(Topology.from_links(LABELS, []), [-1, *range(len(LABELS) - 1)])


@pytest.fixture
def read(tmp_path):
    def from_text(content, topology=ABC, encoding="utf-8"):
        (tmp_path / "slots").write_text(content, encoding=encoding)
        return read_schedule(topology, tmp_path / "slots")

    return from_text


@pytest.mark.parametrize("suffix", [".json", ".CSV", ".graphml"])
def test_labels_and_undecided_nodes_read_back(tmp_path, awkward, suffix):
    save(awkward, tmp_path / f"s{suffix}")
    saved = read_schedule(awkward.schedule.topology, tmp_path / f"s{suffix}")
    assert saved.colors.tolist() == awkward.schedule.colors.tolist()


@pytest.mark.parametrize("name", ["s.json", "s.graphml"])
def test_the_tree_the_rule_and_absent_nodes_read_back(tmp_path, name):
    save(result_of(ABC, [0, 1, -1], parent=np.array([-1, 0, -1]), absent=frozenset({2})), tmp_path / name)
    saved = read_schedule(ABC, tmp_path / name)
    assert (saved.parent.tolist(), saved.absent, saved.document["rule"]) == ([-1, 0, -1], {2}, "pseudo")


def test_networkx_reads_the_graphml(tmp_path):
    save(result_of(ABC, [0, 1, 2]), tmp_path / "s.graphml")
    graph = nx.read_graphml(tmp_path / "s.graphml")
    assert (dict(graph.nodes(data="slot")), graph.graph["slots"], graph.size()) == ({"a": 0, "b": 1, "c": 2}, 3, 2)


def test_no_cell_is_a_formula(tmp_path, awkward):
    save(awkward, tmp_path / "s.csv")
    with (tmp_path / "s.csv").open(encoding="utf-8", newline="") as file:
        cells = [row["node"] for row in csv.DictReader(file)]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@\t"))] == ["-1,0"]
    assert {"'=1+1", "''=1", "Zürich", "007", "two\nlines"} < set(cells)


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_the_header_compiles_and_holds_the_schedule(tmp_path, awkward):
    save(awkward, tmp_path / "s.h")
    (tmp_path / "main.c").write_text(r"""
        #include <stdio.h>
        #include "s.h"
        #include "s.h"
        int main(void) {
            printf("%d %d", SLOTWEAVE_FRAME_LENGTH, SLOTWEAVE_VALID);
            for (int i = 0; i < SLOTWEAVE_NODE_COUNT; i++)
                printf("|%s=%d", slotweave_schedule[i].node, (int) slotweave_slot_of(slotweave_schedule[i].node));
        }
    """)
    gcc = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([*gcc, "-c", "-x", "c", "s.h"], cwd=tmp_path, check=True)
    subprocess.run([*gcc, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    pairs = zip(awkward.schedule.topology.labels, awkward.schedule.colors, strict=True)
    expected = "13 0" + "".join(f"|{label}={color}" for label, color in pairs)
    assert subprocess.check_output([tmp_path / "main"]).decode() == expected


@pytest.mark.parametrize(
    "content",
    [
        "node,slot\na,0\nb,1\nc,2\n",
        "c,2\na,0\nb,1",
        "a 0\nb\t1\nc  2.0\n",
        "My schedule\r\n\r\nTime slot;Channel;Node ID;\r\n0;11;a;\r\n1,0;11;b;\r\n;;;\r\n2;11;c;\r\n",
        '"Knoten","Color"\n"a","0"\n"b","1"\n"c","2"\n',
        '{"a": 0, "b": "1", "c": 2e0}',
        '{"slots": {"a": 0, "b": 1, "c": 2}}',
        '[{"node": "a", "slot": 0}, {"node": "b", "slot": 1}, {"id": "c", "color": 2}]',
    ],
)
def test_other_tools_schedules(read, content):
    assert read(content).colors.tolist() == read(content, encoding="utf-16").colors.tolist() == [0, 1, 2]


def test_labels_that_look_like_something_else(read):
    assert read("[2, 0]", load("path:2")).colors.tolist() == [2, 0]
    assert read("0,0 1\n0,1 0\n", load("grid:1x2")).colors.tolist() == [1, 0]
    assert read('{"colors": 1, "format": 5}', Topology.from_links(["colors", "format"], [])).colors.tolist() == [1, 5]
    assert read("Zu\u0308rich,3", Topology.from_links(["Zürich"], [])).colors.tolist() == [3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "node,slot\na,0\nz,1\na,2\n",
            r'2 missing nodes: "b", "c"; 1 unknown node: "z" \(line 3\); 1 repeated node: "a"',
        ),
        ('{"a": 0, "b": 1, "c": 2, "b": 1}', '1 repeated node: "b"'),
        ('{"colors": {"a": 0}, "undecided": ["b"]}', '1 missing node: "c"'),
        ("a,0\nb,-1\nc,1\n", 'line 2: the slot of "b" is "-1"'),
        ("a,0\nb,1.5\nc,1\n", "not a whole number"),
        ("a,0\nb,1.000\nc,1\n", "not a whole number"),
        ('{"a": true, "b": 1, "c": 2}', "not a whole number"),
        ('{"a": 99999999999, "b": 1, "c": 2}', "not a whole number"),
        ("a,0,1\nb,1,1\nc,2,1\n", "add a header"),
        ('{"format": 3, "table": []}', "has format 3, and this release reads up to 2"),
        ('{"nodes": [], "links": []}', "holds no schedule"),
        ('<graphml><graph><node id="a"/></graph></graphml>', "holds no schedule"),
        ("", "is empty"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_format_1_stays_readable():
    saved = read_schedule(load("path:5"), Path(__file__).parent / "samples" / "format-1.json")
    assert (saved.colors.tolist(), saved.parent.tolist()) == ([0, 1, 2, -1, -1], [-1, 0, 1, 2, -1])
    assert (saved.absent, saved.document["rule"]) == ({4}, "pseudo")


def test_json_is_the_result(tmp_path):
    result = result_of(ABC, [0, 1, 0])
    save(result, tmp_path / "s.json")
    assert json.loads((tmp_path / "s.json").read_text()) == result.to_json()


def test_an_unusable_output_is_refused_early(tmp_path):
    (tmp_path / "in.csv").write_text("a,b\n")
    for name, message in (
        ("s.xlsx", "ends in .json"),
        ("no/s.csv", "does not exist"),
        (".", "a folder"),
        ("in.csv", "the input"),
    ):
        with pytest.raises(InputError, match=message):
            check_output(tmp_path / name, tmp_path / "in.csv")
    check_output(tmp_path / "s.h")
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]
