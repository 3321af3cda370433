"""A trace as lines and as JSON."""

from pathlib import Path

import pytest

ODD = """
from typing import NamedTuple
from slotweave.agents import Agent

class Odd(NamedTuple):
    text: str
    data: bytes
    table: dict
    number: float
    node: int

class Oddity(Agent):
    messages = (Odd,)

    def start(self):
        self.broadcast(Odd("\\x1b[2J", b"\\xff", {(1, 2): 3}, float("nan"), self.id))
        self.decide(0)
"""


@pytest.fixture
def replay(slotweave):
    slotweave("run", "path:3", "--protocol", "dband", "--trace", "run.trace")
    return lambda *flags: slotweave("replay", "run.trace", *flags)


def test_lines_follow_the_run(replay):
    lines = replay().out.splitlines()
    assert lines[:2] == ["round 0    0 takes color 0", "round 1    0 -> 1: RPT-COL color=0 node=0"]
    assert lines[-1].endswith("the schedule is valid")


def test_filters_combine(replay):
    everything = replay("--json").json["entries"]
    kept = replay("--node", 2, "--type", "put-col", "--type", "decide", "--round", "1:", "--json").json["entries"]
    assert [entry["type"] for entry in kept] == ["PUT-COL", "decide"]
    assert kept[0]["fields"] == {"node": "2", "color": kept[1]["color"]}
    assert replay("--round", 2, "--json").json["entries"] == [entry for entry in everything if entry["round"] == 2]
    assert replay("--round", ":0").out == "round 0    0 takes color 0\n"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--node 9", '--node "9" is not in path:3'),
        ("--type PUTCOL", 'Did you mean "PUT-COL"?'),
        ("--round 5:2", "--round is N, or A:B"),
        ("--round soon", "--round is N, or A:B"),
        ("--paused", "--paused does not apply without the dashboard"),
        ("--focus 1 --json", "--focus does not apply with --json"),
        ("--pace 1", "--pace does not apply"),
        ("--dashboard", "not a terminal"),
        ("--dashboard --node 1", "--node does not apply to the dashboard"),
    ],
)
def test_flags_that_cannot_apply_are_errors(replay, flags, cause):
    outcome = replay(*flags.split())
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err


def test_any_label_and_any_field_is_shown_as_text(slotweave):
    Path("odd.py").write_text(ODD)
    Path("net.json").write_text(
        '{"nodes": [{"id": "[red]{x}"}, {"id": "b\\u0007"}], "links": [{"source": "[red]{x}", "target": "b\\u0007"}]}'
    )
    slotweave("run", "net.json", "--protocol", "odd.py:Oddity", "--trace", "run.trace")
    out = slotweave("replay", "run.trace").out
    assert r"[red]{x} -> b\x07: Odd text=\x1b[2J data=0xff table=[[[1 2] 3]] number=nan node=[red]{x}" in out
    assert r"conflict between [red]{x} and b\x07" in out
    fields = slotweave("replay", "run.trace", "--type", "Odd", "--json").json["entries"][0]["fields"]
    assert fields == {"text": "\x1b[2J", "data": "0xff", "table": [[[1, 2], 3]], "number": "nan", "node": "[red]{x}"}
