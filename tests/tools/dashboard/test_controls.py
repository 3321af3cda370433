"""Selecting, zooming and going back, with no terminal."""

import io
import re
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

from slotweave.agents import Agent, measure
from slotweave.emulator import run
from slotweave.tools.dashboard.drawing.look import Look
from slotweave.tools.dashboard.keys import Mouse, keys_in
from slotweave.tools.dashboard.state import history
from slotweave.topologies import load, to_networkx

PLAIN = Look(unicode=False, colors=None)


class Token(NamedTuple):
    hops: int


class Relay(Agent):
    """A token runs along a path, and stops at node 3."""

    messages = (Token,)
    tokens: int = measure()

    def start(self):
        if self.id == 0:
            self.receive(0, Token(0))

    def receive(self, sender, message):
        self.tokens += 1
        self.decide(self.id % 2)
        if self.id < 3:
            self.send(self.id + 1, Token(message.hops + 1))

    def waiting_for(self):
        return {"Token": [self.id - 1]}


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def rows(text, *wanted):
    return all(re.search(row.replace(" ", " +") + " ", text) for row in wanted)


def recorded(tmp_path, *arguments, **options):
    run(*arguments, trace=tmp_path / "run.trace", **options)
    return (tmp_path / "run.trace").read_bytes()


def test_keys_and_the_mouse_are_told_apart():
    typed = "aÉ \t\x1b[Z\x1b[D\x1bOC\x1b[1;2A\x1b[1~\x1b[F\x1b[6~\x1b[99~"
    typed += "\x1b[<0;3;7M\x1b[<0;3;7m\x1b[<2;1;1M\x1b[Mq!!\x7f\x1b"
    assert keys_in(typed) == [
        *"aÉ ",
        *("tab", "shift-tab", "left", "right", "shift-up", "home", "end", "page-down"),
        *(Mouse("press", 2, 6), Mouse("release", 2, 6), "backspace", "escape"),
    ]


def test_help_lists_every_key_at_80_by_24(seats):
    seat = seats("path:3")
    text = seat.press("?")
    assert all(keys in text and does in text for keys, does in seat.controls.help)
    assert "decided" in seat.press("?")


@pytest.mark.parametrize("live", [True, False], ids=("run", "replay"))
def test_a_selected_node_gives_its_account_in_each_round(seats, tmp_path, live):
    options = {"hops": 1, "root": "0"}
    trace = io.BytesIO(recorded(tmp_path, "path:6", Relay, **options))
    seat = seats("path:6", Relay, **options) if live else seats.replaying(trace)
    before = seat.press("n", "/", "2", "enter")
    assert rows(before, "NODE 2", "color none yet", "parent 1", "neighbors 1 3", "waits for Token from 1", "tokens=0")
    after = seat.press("n", "n")
    assert rows(after, "color 0, taken in round 2", "waits for nothing", "tokens=1")
    assert after.index("3 2 -> 3: Token hops=3") < after.index("2 1 -> 2: Token hops=2")
    assert seat.press("left", "left") == before


def test_rivals_are_marked_on_the_map(seats):
    seat, graph = seats("random:12,degree=3"), to_networkx(load("random:12,degree=3"))
    seat.press("tab", "tab", "tab", "shift-tab")
    assert re.findall(r"\[ ?(\d+) ?\]", seat.drawing) == ["1"]
    assert set(re.findall(r"\( ?(\d+) ?\)", seat.drawing)) == set(nx.ego_graph(graph, "1", 2, center=False))
    far = seats("grid:20x20", look=PLAIN)
    far.press("/", *"9,9", "enter")
    assert (far.drawing.count("&"), far.drawing.count("~")) == (1, 12)


def test_a_click_selects_and_a_search_says_what_it_lacks(seats):
    seat = seats("grid:4x3")
    assert "NODE 2,1" in seat.point("2,1", "press", "release")
    assert "find node: q?" in seat.press("/", "q", "?") and not seat.controls.quits
    assert 'no node is called "q"' in seat.press("backspace", "enter")
    assert "NODE 3,0" in seat.press("/", "3", "enter") and "NODE" not in seat.press("escape")


def test_one_key_goes_through_the_conflicts_or_else_the_stalled_nodes(seats, tmp_path):
    def visited(seat):
        seat.press("end")
        return [re.search(r"NODE (\d+)", seat.press("!"))[1] for _ in range(3)]

    assert visited(clashing := seats("path:6", Relay)) == ["0", "1", "2"] and "conflict  with 0" in clashing.text
    assert visited(stalled := seats("path:6", Relay, hops=1)) == ["4", "5", "4"] and "✗ 2 undecided" in stalled.text
    large = seats.replaying(io.BytesIO(recorded(tmp_path, "path:80", Relay, hops=1)))
    assert visited(large) == ["4", "5", "6"] and "waits for Token from 5" in large.text
    assert "no node is in a conflict" in seats("path:3").press("end", "!")


def test_shards_send_only_the_messages_on_screen(seats):
    seat = seats("grid:40x40")
    seat.press("n")
    assert not seat.snapshot.moment.messages and not seat.wishes.senders
    seat.press(*"iiii", "n", "n")
    on_screen, senders = set(seat.map.viewport.nodes.tolist()), {sent.sender for sent in seat.snapshot.moment.messages}
    assert seat.map.names_nodes and senders and senders <= seat.wishes.senders < set(range(1600))
    assert on_screen < seat.wishes.senders and len(seat.wishes.senders) < 4 * len(on_screen)
    seat.press("0", "n", "n")
    assert not seat.snapshot.moment.messages
    assert seat.result().to_json() == run("grid:40x40").to_json()


def test_zooming_ends_at_single_nodes_and_panning_follows_the_keys(seats):
    seat = seats("grid:40x40", Relay)
    counts = [len(seat.press("i") and seat.map.viewport.nodes) for _ in range(9)]
    assert counts == sorted(counts, reverse=True) and counts[0] == 400 and 1 <= counts[-1] <= 4
    seat.press("0", *"iii")
    start = seat.map.viewport.center
    seat.press("l", "shift-up")
    assert (seat.map.viewport.center > start).all()
    seat.press(Mouse("press", 10, 10), Mouse("drag", 20, 10), Mouse("release", 20, 10), "j")
    assert np.allclose(seat.map.viewport.center, start) and seat.controls.view.focus is None
    assert "[0,0" in seat.press("tab")


def test_zooming_into_a_hole_finds_a_node(seats):
    seat = seats("ring:200", Relay)
    seat.press(*"iiii")
    assert len(seat.map.viewport.nodes) > 0


def test_color_can_mean_the_round_the_traffic_or_one_slot(seats):
    seat = seats("path:6", Relay, hops=1, look=PLAIN)
    assert "node:round of decision" in seat.press("end", "c")
    assert dict(re.findall(r"(\d):(\d)", seat.drawing)) == {"0": "0", "1": "1", "2": "2", "3": "3"}
    assert "node:messages sent" in seat.press("c")
    assert dict(re.findall(r"(\d):(\d)", seat.drawing)) == dict(zip("012345", "111000", strict=True))
    grid = seats("grid:20x20", look=PLAIN)
    text, colors = grid.press("end", "]", "]", "]", "["), grid.snapshot.nodes.colors
    assert f"slot 1: {(colors == 1).sum()} nodes" in text and set(grid.drawing) == set("1: \n")


def test_going_back_shows_each_round_as_it_was(seats):
    events = [{"round": 40, "link-up": ["0", "5"]}, {"round": 60, "crash": "3"}]
    for seat in seats("ring:10", events=events), seats("ring:7", "cascade"), seats("ring:7", "dband", tree="flood"):
        forward = [seat.press("tab"), *(seat.press("n") for _ in range(60))]
        seat.press("home")
        assert len(set(forward)) > 8 and seat.scene.history.oldest == 0
        again = [seat.text, *(seat.press("right") for _ in range(seat.scene.history.latest - 1))]
        assert again == forward[: len(again)] and seat.press("b", "b") == again[-3]


def test_a_run_keeps_a_bounded_history(seats, monkeypatch):
    monkeypatch.setattr(history, "MOST_ROUNDS", 4)
    seat = seats("grid:5x5")
    last = int(re.search(r"round +(\d+)", seat.press("end"))[1])
    assert rows(seat.press(*"bbbbb"), f"round {last - 3}", "earlier rounds are no longer")
    assert rows(seat.press("end", "home"), f"round {last - 3}", "earlier rounds are no longer")


def test_replay_seeks_anywhere_by_reading_again(seats, tmp_path, monkeypatch):
    data = recorded(tmp_path, "grid:4x3", "dband", loss=0.1)
    whole = seats.replaying(io.BytesIO(data))
    pictures = [whole.text, *(whole.press("n") for _ in range(7))]
    monkeypatch.setattr(history, "MOST_ROUNDS", 2)
    seat = seats.replaying(io.BytesIO(data))
    assert "✓ valid" in seat.press("end")
    assert [seat.press("g", "7", "enter"), *(seat.press("left") for _ in range(6))] == pictures[:0:-1]
    assert seat.press("end", "home") == pictures[0]
    assert "no longer kept" in seats.replaying(Pipe(data)).press("end", "home")
    assert '"x" is not a round' in seat.press("g", "x", "enter")


def test_every_round_of_the_first_format_can_be_shown(seats):
    seat = seats.replaying(
        io.BytesIO((Path(__file__).parents[1] / "samples" / "format-1.trace").read_bytes()), size=(200, 60)
    )
    texts = [seat.press("n") for _ in range(40)]
    assert seat.scene.has_ended and any("LINK-RESEND" in text and "message=(DEGREE" in text for text in texts)
