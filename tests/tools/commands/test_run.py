import csv
import json

import pytest
import rogues


def test_the_intel_lab(slotweave, corpus, tmp_path):
    motes = (corpus / "positions_txt" / "mote_locs.txt", "--range", 8.5)
    ran = slotweave("run", *motes, "--protocol", "dband", "--output", "slots.csv")
    assert ran.status == 0
    for word in ("54 nodes, 170 links", "valid (pseudo)", "lower bound", "rounds", "REQ-COL 53", "bytes"):
        assert word in ran.out
    assert len(list(csv.DictReader((tmp_path / "slots.csv").open()))) == 54
    assert slotweave("verify", *motes, "slots.csv", "--rule", "pseudo").status == 0


def test_the_json_result(slotweave, tmp_path):
    ran = slotweave("run", "path:3", "--protocol", "dband", "--json", "--output", "r.json")
    assert ran.json == json.loads((tmp_path / "r.json").read_text())
    assert ran.json == {
        "format": 1, "method": "dband", "rule": "pseudo", "hops": 2, "seed": 0, "nodes": 3, "links": 2,
        "complete": True, "valid": True, "optimal": True, "slots": 3, "lower_bound": 3, "rounds": 3,
        "messages": 7, "deliveries": 7, "bytes": 32, "max_message_bytes": 5,
        "by_type": {"REQ-COL": 2, "PUT-COL": 2, "RPT-COL": 2, "DEP-REQ": 1},
        "topology": "path:3", "range": None, "reading": {"seed": 0},
        "parameters": {"rule": "pseudo", "hops": 2, "bands": 3, "tree": "bfs", "protocol": "dband"},
        "colors": {"0": 0, "1": 1, "2": 2}, "parent": {"0": None, "1": "0", "2": "1"},
        "conflicts": [], "undecided": [], "transport": {"datagrams": 0, "resent": 0, "rejected": 0},
    }  # fmt: skip


def test_a_result_is_a_tree_file(slotweave):
    first = slotweave("run", "random:30", "--protocol", "dband", "--tree", "random", "--json", "--output", "r.json")
    assert (
        slotweave("run", "random:30", "--protocol", "dband", "--tree", "r.json", "--json").json["colors"]
        == first.json["colors"]
    )


def test_a_result_with_events_is_verified_on_its_final_network(slotweave, tmp_path):
    events = ["link-down = [0, 1]", "link-up = [4, 5]", "crash = 3"]
    (tmp_path / "e.toml").write_text("".join(f"[[event]]\nround = 1\n{event}\n" for event in events))
    assert slotweave("run", "star:7", "--events", "e.toml", "--output", "r.json").status == 0
    assert slotweave("verify", "star:7", "r.json").status == 0


@pytest.mark.parametrize("workers", [1, 2])
def test_what_agents_print_stays_out_of_the_json(slotweave, workers, capfd):
    ran = slotweave("run", "path:2", "--protocol", f"{rogues.__file__}:Printer", "--json", "--workers", workers)
    leaked = capfd.readouterr()
    assert ran.json["valid"] and "hello from 1" in ran.err + leaked.err and not leaked.out


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("Cheat", "0 and 1 share color 0: neighbors (round 2)"),
        ("Staller", "node 1 waits for PUT-COL from 0"),
        ("Chatter", "STOPPED at --max-rounds: 2 nodes undecided"),
        ("Raiser", "node 0 failed in round 3"),
    ],
)
def test_a_failed_run_exits_1_and_says_how_to_repeat_it(slotweave, name, said):
    ran = slotweave("run", "path:2", "--protocol", f"{rogues.__file__}:{name}", "--max-rounds", 9)
    assert ran.status == 1 and said in ran.out + ran.err
    assert ran.err.splitlines()[-1].startswith("repeat it with: slotweave run path:2 --protocol")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.csv", "missing.csv"),
        ("grid:3x3 --protocol serna", 'Did you mean "serena"'),
        ("grid:3x3 --protocol nowhere.py:A", "cannot read nowhere.py"),
        ("grid:3x3 --protocol mine.py", "needs the name of a class"),
        ("grid:3x3 --protocol mine.py:Other", "its agents: Mine"),
        ("grid:3x3 --protocol broken.py:A", "broken.py line 2: NameError"),
        ("grid:3x3 --protocol mine.py:Mine --priority id", "--priority does not apply to Mine"),
        ("grid:3x3 --hops 0", "--hops must be"),
        ("grid:3x3 --seed -1", "--seed must be"),
        ("grid:3x3 --bands 3", "--bands does not apply to serena"),
        ("grid:3x3 --root 0,0", "--root does not apply"),
        ("grid:3x3 --rule pseudo --hops 3", "--hops does not apply"),
        ("grid:3x3 --rule strategic --refine 2", "--refine does not apply"),
        ("grid:3x3 --rule strategic --root 9", '"9" is not in grid:3x3'),
        ("grid:3x3 --protocol dband --rule strict", "runs under pseudo"),
        ("grid:3x3 --protocol dband --hops 3", "always works over 2 hops"),
        ("grid:3x3 --protocol dband --tree oak", "unknown --tree"),
        ("grid:3x3 --protocol oserena --priority peel", "choose from degree"),
        ("ring:5 --priority line", "needs positions"),
        ("ring:5 --protocol vcm", "no positions"),
        ("random:30 --protocol vcm", "off the grid"),
        ("ring:5 --range 2", "--range does not apply"),
        ("ring:5 --param refine", "takes NAME=VALUE"),
        ("ring:5 --param refine=1 --param refine=2", "given twice"),
        ("ring:5 --delay 3:1", "1 <= A <= B"),
        ("ring:5 --loss 30", "probability"),
        ("ring:5 --raw", "--raw does not apply"),
        ("ring:5 --port 7000", "without sockets"),
        ("ring:5 --clock free --loss 0.1", "timed in rounds"),
        ("ring:5 --workers 2 --scheduler tcp://127.0.0.1:1", "--workers does not apply"),
        ("missing.csv --param refin=2", 'Did you mean "refine"'),
        ("missing.csv --protocol cascade --output cells.graphml", "save a timetable as"),
        ("ring:5 --protocol mine.py:Mine --trace imported.py", "also the input"),
        ("ring:5 --output no/such/slots.csv", "does not exist"),
    ],
)
def test_bad_usage_exits_2_and_names_the_cause(slotweave, tmp_path, arguments, cause):
    (tmp_path / "mine.py").write_text("import imported\nfrom slotweave.agents import Agent\nclass Mine(Agent): pass\n")
    (tmp_path / "imported.py").write_text("")
    (tmp_path / "broken.py").write_text("x = 1\noops\n")
    ran = slotweave("run", *arguments.split())
    assert (ran.status, ran.out) == (2, "") and cause in ran.err


@pytest.mark.parametrize("arguments", ["--range 0.5", "--range nan", "--range inf", "--range 1000", "--hops 0"])
def test_bad_vectors(slotweave, arguments):
    assert slotweave("vectors", *arguments.split()).status == 2


TUNABLE = """
from slotweave.agents import Agent, parameter

class Mine(Agent):
    stride: int = parameter(1, "The gap between colors")

    def start(self):
        self.decide(self.stride * self.id)
"""


def test_a_parameter_reaches_the_agents(slotweave, tmp_path):
    (tmp_path / "mine.py").write_text(TUNABLE)
    ran = slotweave("run", "path:3", "--protocol", "mine.py:Mine", "--param", "stride=5", "--json")
    assert ran.json["colors"] == {"0": 0, "1": 5, "2": 10} and ran.json["parameters"]["params"] == {"stride": 5}


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--protocol mine.py:Mine --help", 0),
        ("-h --protocol=mine:Mine", 0),
        ("path:3 --protocol mine.py:Mine --param stride=x", 2),
    ],
)
def test_the_parameters_are_listed_with_their_help(slotweave, tmp_path, arguments, status):
    (tmp_path / "mine.py").write_text(TUNABLE)
    ran = slotweave("run", *arguments.split())
    assert ran.status == status and "\n  stride=1  The gap between colors (a whole number)\n" in ran.out + ran.err
