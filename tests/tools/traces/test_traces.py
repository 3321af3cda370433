"""Writing traces, and reading whole, cut and damaged ones."""

import gzip
import io
from collections import Counter
from pathlib import Path

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotweave.emulator import run
from slotweave.emulator import tracing as traces
from slotweave.tools.traces.reader import Trace, open_trace
from slotweave.tools.traces.transcript import Selection, entries, line
from slotweave.topologies import InputError

SAMPLE = (Path(__file__).parents[1] / "samples" / "format-1.trace").read_bytes()
"""Written by the first release, and never to be made again."""
SECOND = (Path(__file__).parents[1] / "samples" / "format-2.trace").read_bytes()
"""A timetable on a measured network and a radio, by two shards. It is never to be made again either."""
AGENTS = """
from dataclasses import dataclass
from slotweave.agents import Agent

@dataclass(frozen=True)
class Note:
    node: int
    words: str

class Chatter(Agent):
    messages = (Note,)

    def start(self):
        self.broadcast(Note(self.id, "hi"))

    def receive(self, sender, message):
        if sender == 0 or (sender, self.id) == (1, 0):
            self.send(sender, message)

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
        "--protocol dband --mac csma --discover auto",
    ],
)
def test_a_trace_holds_every_message_and_decision(slotweave, flags):
    Path("events.toml").write_text('[[event]]\nround = 9\ncrash = "3"\n[[event]]\nround = 99\nlink-up = ["1", "20"]\n')
    result = slotweave("run", "random:25,degree=6", *flags.split(), "--trace", "run.trace", "--json").json
    messages = [entry for entry in slotweave("replay", "run.trace", "--json").json["entries"] if "from" in entry]
    assert Counter(message["type"] for message in messages) == Counter(result["by_type"]) + Counter(
        result.get("packed")
    )
    assert sum(message["bytes"] for message in messages) == result["bytes"]
    with open_trace(Path("run.trace")) as trace:
        list(trace.steps(monitor := trace.monitor()))
    assert {str(node): color for node, color in enumerate(monitor.colors) if color >= 0} == result["colors"]
    assert monitor.topology.link_count == result["links"] and trace.ending.outcome == "valid"
    if "parent" in result:
        assert [str(up) if up >= 0 else None for up in monitor.parent] == list(result["parent"].values())


def test_the_second_format_still_opens():
    trace = Trace(io.BytesIO(SECOND), "run.trace")
    list(trace.steps(monitor := trace.monitor()))
    assert str(trace.rule) == "tsch, 2 channels" and monitor.sound and trace.ending.outcome == "valid"
    assert trace.topology.ratio([1], [0]) == [0.9] and sorted(trace.shard_of) == [0, 0, 1, 1]
    assert len(trace.accounts) == 4 and trace.radio["frames"] > trace.radio["collisions"] > 0
    lines = lines_of(SECOND)
    assert len(lines) == 32 and "round 36   c takes cells 2/1 4/1" in lines
    assert "round 14   c -> b (collided with d): LINK-RESEND numbers=[2] again=(UPLINK rank=[3 -1 -1])" in lines


def test_a_collision_says_with_whom(slotweave):
    result = slotweave("run", "star:6", "--mac", "aloha", "--trace", "run.trace", "--json").json
    replayed, text = slotweave("replay", "run.trace", "--json").json, slotweave("replay", "run.trace").out
    messages = [entry for entry in replayed["entries"] if "from" in entry]
    spoiled = [(entry, *collision) for entry in messages for collision in entry.get("collisions", {}).items()]
    for entry, receiver, others in spoiled:
        senders = {each["from"] for each in messages if each["round"] == entry["round"]}
        assert set(others) <= senders - {entry["from"]} and not entry["arrivals"][entry["to"].index(receiver)]
    assert any(f"0 (collided with {others[0]}):" in text for _, _, others in spoiled)
    assert "collided with its own frame" in text and " again=(DEGREE degree=1)" in text
    assert all(replayed["radio"][cost] == result["radio"][cost] for cost in ("frames", "collisions", "millijoules"))
    assert f"{result['radio']['frames']} frames, {result['radio']['collisions']} collisions" in text


def test_a_replayed_timetable_is_judged_on_the_measured_network(slotweave):
    """b is audible at d, on the other branch, which cascade cannot know."""
    ratios = [f"{a},{b},1\n{b},{a},1" for a, b in ("sa", "ab", "sc", "cd")] + ["b,d,0.3"]
    Path("net.csv").write_text("source,target,pdr\n" + "\n".join(ratios))
    flags = "--protocol", "cascade", "--channels", 1, "--root", "s", "--trace", "run.trace", "--json"
    result = slotweave("run", "net.csv", *flags).json
    with open_trace(Path("run.trace")) as trace:
        list(trace.steps(monitor := trace.monitor()))
    assert len(monitor.conflicts) == len(result["conflicts"]) > 0 and monitor.schedule.slots == result["slots"]
    cells = [f"{cell['slot']}/{cell['channel']}" for cell in result["timetable"] if cell["sender"] == "b"]
    assert f"b takes cells {' '.join(cells)}\n" in slotweave("replay", "run.trace").out


def test_python_and_the_command_line_record_alike(slotweave):
    slotweave("run", "grid:3x3", "--trace", "command.trace")
    run("grid:3x3", trace="python.trace")
    assert records_of(Path("command.trace").read_bytes()) == records_of(Path("python.trace").read_bytes())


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
        ("--protocol agents.py:Chatter", ("1 -> 0 2: Note node=1 words=hi", "STOPPED for endless chatter")),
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


@pytest.mark.parametrize("sample", [SAMPLE, SECOND], ids=(1, 2))
@given(st.randoms(use_true_random=True), st.sampled_from([None, -1, 99, 2**63, "x", [], [[7, 7]], {}, 1.5, b"\xc1"]))
def test_a_malformed_record_is_an_input_error(sample, chance, value):
    records = records_of(sample)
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
        (packed([["slotweave trace", 3, {}]]), "has format 3, and this release reads up to 2"),
        (None, "cannot read bad.trace"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_named(slotweave, data, cause):
    if data is not None:
        Path("bad.trace").write_bytes(data)
    outcome = slotweave("replay", "bad.trace", "--json")
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
