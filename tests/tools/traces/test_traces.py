"""Writing traces, and reading whole, cut and damaged ones."""

import gzip
import io
from collections import Counter
from pathlib import Path

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotweave.emulator import tracing as traces
from slotweave.tools.traces.reader import Trace, open_trace
from slotweave.tools.traces.transcript import Selection, entries, line
from slotweave.topologies import InputError

SAMPLE = (Path(__file__).parents[1] / "samples" / "format-1.trace").read_bytes()
"""Written by the first release, and never to be made again."""
AGENTS = """
from slotweave.agents import Agent

class Waiting(Agent):
    def waiting_for(self):
        return "a sign"

class Failing(Agent):
    def start(self):
        self.decide(self.id)
        self.wake_in(2)

    def wake(self):
        raise KeyError("lost")
"""


def lines_of(data):
    trace = Trace(io.BytesIO(data), "run.trace")
    return [line(entry, trace.topology.labels) for entry in entries(trace, Selection())]


def records_of(data):
    return list(msgpack.Unpacker(gzip.open(io.BytesIO(data))))


def packed(records):
    return gzip.compress(b"".join(map(msgpack.packb, records)))


def test_the_first_format_still_opens():
    lines = lines_of(SAMPLE)
    assert len(lines) == 202
    assert lines[2] == "round 1    1,0 -> 0,0 1,1 2,0 (in round 1 and 2): DEGREE degree=3"
    assert "round 3    2,0 -> 2,1: LINK-RESEND number=0 message=(DEGREE degree=2)" in lines
    assert [text for text in lines if "->" not in text][-6:] == [
        "round 60   link-up 0,0 2,1",
        "round 60   conflict between 0,0 and 2,1: neighbors",
        "round 61   0,0 takes color 4",
        "round 90   crash 1,0",
        "round 95   partition 0,0",
        "round 96   heal",
    ]


@pytest.mark.parametrize(
    "flags",
    [
        "--protocol dband --tree flood --loss 0.2 --delay 1:3",
        "--refine 2 --transport udp",
        "--protocol drand --clock free --transport udp",
        "--events events.toml",
    ],
)
def test_a_trace_holds_every_message_and_decision(slotweave, flags):
    Path("events.toml").write_text('[[event]]\nround = 9\ncrash = "3"\n[[event]]\nround = 99\nlink-up = ["1", "20"]\n')
    result = slotweave("run", "random:25,degree=6", *flags.split(), "--trace", "run.trace", "--json").json
    messages = [entry for entry in slotweave("replay", "run.trace", "--json").json["entries"] if "from" in entry]
    assert Counter(message["type"] for message in messages) == result["by_type"]
    assert sum(message["bytes"] for message in messages) == result["bytes"]
    with open_trace(Path("run.trace")) as trace:
        list(trace.steps(monitor := trace.monitor()))
    assert {str(node): color for node, color in enumerate(monitor.colors) if color >= 0} == result["colors"]
    assert monitor.topology.link_count == result["links"] and trace.ending.outcome == "valid"
    if "parent" in result:
        assert [str(up) if up >= 0 else None for up in monitor.parent] == list(result["parent"].values())


@pytest.mark.slow
def test_workers_do_not_change_the_trace(slotweave):
    arguments = "run", "random:40", "--protocol", "dband", "--tree", "flood", "--loss", 0.1, "--trace"
    slotweave(*arguments, "one.trace")
    slotweave(*arguments, "two.trace", "--workers", 2)
    one, two = (lines_of(Path(name).read_bytes()) for name in ("one.trace", "two.trace"))
    assert one == two and len(one) > 1000


def test_a_large_network_and_a_large_round_go_out_in_pieces(slotweave, monkeypatch):
    slotweave("run", "grid:6x6", "--trace", "whole.trace")
    monkeypatch.setattr(traces, "_BLOCK_BYTES", 100)
    monkeypatch.setattr(traces, "_ROWS_AT_ONCE", 7)
    slotweave("run", "grid:6x6", "--trace", "pieces.trace")
    whole, pieces = Path("whole.trace").read_bytes(), Path("pieces.trace").read_bytes()
    assert lines_of(whole) == lines_of(pieces) and pieces.count(b"\x1f\x8b") > 2 * whole.count(b"\x1f\x8b")


@pytest.mark.parametrize(
    ("flags", "ending"),
    [
        ("--protocol agents.py:Waiting", ("the run STALLED", "node 2 waits for a sign")),
        ("--protocol agents.py:Failing", ("2 takes color 2", "the run FAILED", "KeyError: 'lost'")),
        ("--max-rounds 1", ("STOPPED at --max-rounds",)),
    ],
)
def test_a_run_that_goes_wrong_leaves_the_reason(slotweave, flags, ending):
    Path("agents.py").write_text(AGENTS)
    assert slotweave("run", "path:3", *flags.split(), "--trace", "run.trace").status == 1
    replayed = slotweave("replay", "run.trace")
    assert replayed.status == 0 and all(words in replayed.out for words in ending)


@given(st.integers(SAMPLE.index(b"\x1f\x8b", 1), len(SAMPLE)))
def test_a_cut_trace_opens_up_to_the_cut(length):
    before = SAMPLE[: max(SAMPLE.rfind(b"\x1f\x8b\x08", 0, length), SAMPLE.index(b"\x1f\x8b", 1))]
    lines = lines_of(SAMPLE[:length])
    assert lines == lines_of(SAMPLE)[: len(lines)] and len(lines) >= len(lines_of(before))


def test_a_cut_trace_says_so(slotweave):
    Path("cut.trace").write_bytes(SAMPLE[:2000])
    outcome = slotweave("replay", "cut.trace")
    assert outcome.status == 0 and "takes color 0" in outcome.out and "cut.trace is cut short" in outcome.err
    assert slotweave("replay", "cut.trace", "--json").json["outcome"] == "cut"


@given(st.integers(0, len(SAMPLE) - 1), st.integers(1, 255))
def test_a_changed_byte_is_never_misread(place, flip):
    data = bytearray(SAMPLE)
    data[place] ^= flip
    try:
        lines = lines_of(bytes(data))
    except InputError as error:
        assert "run.trace" in str(error)
    else:
        assert lines == lines_of(SAMPLE)[: len(lines)]


@given(st.randoms(use_true_random=True), st.sampled_from([None, -1, 99, 2**63, "x", [], [[7, 7]], {}, 1.5, b"\xc1"]))
def test_a_malformed_record_is_an_input_error(chance, value):
    records = records_of(SAMPLE)
    place = chance.choice([record for record in records if record[0] != "sent"] + records[5:12] + records[:3] * 5)
    while True:
        key = chance.choice(list(place) if isinstance(place, dict) else range(len(place)))
        if not (place[key] and isinstance(place[key], list | dict)) or chance.random() < 0.3:
            break
        place = place[key]
    place[key] = value
    try:
        trace = Trace(io.BytesIO(packed(records)), "run.trace")
        assert list(trace.steps(trace.monitor())) and lines_of(packed(records))
    except InputError as error:
        assert "run.trace" in str(error)


def test_records_of_a_later_release_are_skipped():
    records = records_of(SAMPLE)
    assert lines_of(packed([*records[:6], ["energy", 7], *records[6:]])) == lines_of(SAMPLE)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"node,slot\n", "is not a trace"),
        (gzip.compress(b"node,slot\n"), "is not a trace"),
        (SAMPLE[:100], "is cut short before its first round"),
        (SAMPLE[:2000] + bytes(30) + SAMPLE[2030:], "is damaged at byte"),
        (packed([["slotweave trace", 2, {}]]), "has format 2, and this release reads up to 1"),
        (None, "cannot read bad.trace"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_named(slotweave, data, cause):
    if data is not None:
        Path("bad.trace").write_bytes(data)
    outcome = slotweave("replay", "bad.trace", "--json")
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
