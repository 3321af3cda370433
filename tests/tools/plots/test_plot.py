"""Pictures, read back from their SVG."""

import json
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

pytest.importorskip("matplotlib")

SAMPLE = Path(__file__).parents[1] / "samples" / "format-1.trace"
SVG = "{http://www.w3.org/2000/svg}"


class Picture:
    def __init__(self, path):
        self.root = ElementTree.parse(path).getroot()
        self.texts = [element.text.strip() for element in self.root.iter(SVG + "text")]

    def says(self, words):
        return any(words in text for text in self.texts)

    def count(self, name):
        """The strokes or dots of one layer."""
        layers = [group for group in self.root.iter(SVG + "g") if group.get("id") == name]
        return sum(len(layer.findall(f".//{SVG}use") or layer.findall(SVG + "path")) for layer in layers)


@pytest.fixture
def plot(slotweave):
    def draw(*arguments):
        outcome = slotweave("plot", *arguments, "--output", "picture.svg")
        assert outcome.status == 0, outcome.err
        return Picture("picture.svg")

    return draw


def test_a_map_has_the_links_the_tree_and_every_slot(slotweave, plot):
    result = slotweave("run", "grid:4x4", "--protocol", "dband", "--output", "slots.json", "--json").json
    picture = plot("grid:4x4", "slots.json")
    assert [picture.count(layer) for layer in ("node", "link", "tree", "root", "conflict")] == [16, 24, 15, 1, 0]
    assert picture.says("in a disk: the slot  ·  in italics: the node")
    assert Counter(int(text) for text in picture.texts if text.isdigit()) == Counter(result["colors"].values())
    assert picture.says("valid (pseudo)")


def test_faults_are_marked_and_labels_stay_text(plot):
    labels = ["$x^$", "<b>&\x1b", "名", "d", "e"]
    links = [{"source": a, "target": b} for a, b in pairwise(labels[:4])]
    Path("net.json").write_text(json.dumps({"nodes": [{"id": label} for label in labels], "links": links}))
    slots = {"colors": dict(zip(labels, (0, 1, 0), strict=False)), "undecided": ["d"], "absent": ["e"]}
    Path("slots.json").write_text(json.dumps(slots))
    picture = plot("net.json", "slots.json")
    assert [picture.count(layer) for layer in ("conflict", "in conflict", "undecided", "off")] == [1, 2, 1, 1]
    assert {"$x^$", r"<b>&\x1b", "名"} <= set(picture.texts) and picture.says("INVALID: 1 conflict; INCOMPLETE: 1")
    assert plot("net.json", "slots.json", "--hops", 1).count("conflict") == 0


def test_vcm_shows_its_lattice(slotweave, plot):
    result = slotweave("run", "grid:8x8", "--protocol", "vcm", "--output", "slots.json", "--json").json
    picture = plot("grid:8x8", "slots.json")
    assert picture.count("lattice") > 4 and picture.says("u1 = ({}, {})".format(*result["vectors"][0]))


def test_orchid_shows_its_trees_and_highways(slotweave, plot):
    result = slotweave("plan", "disk:5", "--method", "orchid", "--output", "slots.json", "--json").json
    picture = plot("disk:5", "slots.json")
    assert picture.count("route") == len(result["routes"])
    assert picture.count("highway") == sum(len(highway["path"]) - 1 for highway in result["highways"]) > 0
    assert (picture.count("sink"), picture.count("aggregator")) == (1, len(result["aggregators"]) - 1)


def test_strips_that_share_slots_share_a_letter(slotweave, plot):
    strips = slotweave("plan", "grid:5x5", "--method", "strip", "--output", "slots.json", "--json").json["strips"]
    letters = "".join(text for text in plot("grid:5x5", "slots.json").texts if len(text) == 1 and text.isalpha())
    assert (strips["k"], strips["count"], letters) == (4, 9, "ABCDEABCD")


def test_cells_show_their_grid(slotweave, plot):
    slotweave("plan", "random:30", "--method", "cells", "--output", "slots.json")
    assert plot("random:30", "slots.json").count("cell") > 8


def test_a_timetable_is_a_chart_of_its_cells(slotweave, plot):
    result = slotweave("run", "grid:3x3", "--protocol", "cascade", "--output", "cells.json", "--json").json
    cells = result["timetable"]
    drawn = Counter(text for text in plot("grid:3x3", "cells.json").texts if "→" in text and ":" not in text)
    assert drawn == Counter("{sender}→{receiver}".format(**cell) for cell in cells)
    first, second = [cell for cell in cells if cell["receiver"] == "0,0"][:2]
    first["slot"] = second["slot"]
    Path("cells.json").write_text(json.dumps(result))
    picture = plot("grid:3x3", "cells.json")
    assert picture.says("INVALID") and picture.count("conflict") >= 2


def test_a_saved_result_is_drawn_on_its_own_network_with_its_orphans(slotweave, plot):
    Path("cut.toml").write_text('event = [{round = 90, link-down = ["1", "2"]}]')
    slotweave("run", "path:4", "--protocol", "dband", "--events", "cut.toml", "--output", "cut.json")
    picture = plot("path:4", "cut.json")
    assert picture.says("INVALID: 1 orphan") and (picture.count("orphan"), picture.count("tree")) == (1, 2)
    links = slotweave("run", "random:20", "--seed", 3, "--output", "slots.json", "--json").json["links"]
    picture = plot("random:20", "slots.json")
    assert picture.count("link") == links and picture.says("valid (strict")


@pytest.mark.parametrize(("name", "opening"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_the_extension_gives_the_format_and_the_bytes_repeat(slotweave, name, opening):
    Path("slots.csv").write_text("node,slot\n0,0\n")
    for path in (name, "b" + name):
        slotweave("plot", "path:1", "slots.csv", "--output", path)
    assert Path(name).read_bytes().startswith(opening) and Path(name).read_bytes() == Path("b" + name).read_bytes()


def test_a_small_run_gets_its_progress_and_a_sequence_chart(slotweave, plot):
    result = slotweave("run", "path:3", "--protocol", "dband", "--trace", "run.trace", "--json").json
    picture = plot("run.trace")
    assert picture.count("decided") == 1 and picture.count("message") == result["messages"]
    assert set(result["by_type"]) <= set(picture.texts) and picture.says("PUT-COL node=1 color=1")


def test_a_larger_run_gets_progress_or_the_part_that_is_asked_for(plot):
    picture = plot(SAMPLE)
    assert picture.count("message") == 0 and picture.count("conflicts") == 1 and picture.says("190 messages")
    picture = plot(SAMPLE, "--round", "60:", "--type", "event", "--type", "conflict", "--type", "decide")
    assert {"link-up", "conflict: neighbors", "4", "crash", "partition", "heal"} <= set(picture.texts)


def test_a_trace_with_no_message_and_no_end_is_drawn(slotweave, plot):
    slotweave("run", "grid:2x2", "--protocol", "vcm", "--trace", "run.trace")
    Path("cut.trace").write_bytes(Path("run.trace").read_bytes()[:-5])
    assert plot("cut.trace").says("0 messages  ·  the trace is cut short")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("grid:5x5 slots.json --output old.jpg", "a picture ends in .png, .svg, .pdf"),
        ("grid:5x5", "a SCHEDULE must follow it"),
        ("slots.json", "slots.json is not a trace"),
        ("grid:5x5 slots.json --node 1", "--node does not apply to a schedule"),
        ("run.trace --seed 0", "--seed does not apply to a trace"),
        ("run.trace --chart pie", 'unknown --chart "pie"'),
        ("run.trace --chart progress --round 1", "--round does not apply to --chart progress"),
        ("run.trace --chart sequence", "keep less with --node, --type and --round"),
        ("grid:5x5 slots.json --size 1", "--size 1 is 1 inches wide; it must be 2.5 to 40"),
        ("grid:5x5 slots.json --size large", "--size is a width or WxH"),
        ("grid:5x5 slots.json --size 3x1", "--size is too low: give this picture 1.6 inches"),
        ("grid:5x5 slots.json --slot 99", "--slot must be a whole number below"),
        ("grid:5x5 slots.json --chart sequence", "--chart sequence does not apply to a schedule"),
        ("grid:5x5 slots.json --output old.gif", "an animation, which needs a trace"),
        ("run.trace --chart map --round 1:3", "a map shows one round"),
        ("run.trace --chart map --round 999", "is after the end of run.trace"),
        ("run.trace --chart map --type decide", "--type does not apply to a map"),
        ("run.trace --chart progress --slot 1", "--slot does not apply to --chart progress"),
        ("run.trace --round 9999", "nothing to draw that these filters keep"),
        ("grid:5x5 vectors.json", '"vectors" is not as slotweave writes it'),
        ("grid:5x5 routes.json", 'routes.json: node "nobody" is not in grid:5x5'),
    ],
)
def test_bad_input_leaves_the_old_picture(slotweave, arguments, cause):
    result = slotweave("run", "grid:5x5", "--trace", "run.trace", "--output", "slots.json", "--json").json
    for key, value in (("vectors", [[1, 1], [2, 2]]), ("routes", {"0,0": "nobody"})):
        Path(f"{key}.json").write_text(json.dumps(result | {key: value}))
    Path("old.svg").write_text("kept")
    outcome = slotweave("plot", "--output", "old.svg", *arguments.split())
    assert outcome.status == 2 and cause in outcome.err and Path("old.svg").read_text() == "kept"
