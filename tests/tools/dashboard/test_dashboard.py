"""The pictures that the dashboard composes, with no terminal."""

import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment

from slotweave.agents import Agent
from slotweave.emulator.emulation import WatchedEmulation
from slotweave.emulator.engine.reports import ShardStatus
from slotweave.emulator.tracing import Round
from slotweave.tools.dashboard.controls import Controls
from slotweave.tools.dashboard.drawing.canvas import NOBODY, Canvas
from slotweave.tools.dashboard.drawing.charts import brief
from slotweave.tools.dashboard.drawing.frame import Composer
from slotweave.tools.dashboard.drawing.look import Look
from slotweave.tools.dashboard.drawing.viewport import Plane, Viewport
from slotweave.tools.dashboard.keys import Mouse
from slotweave.tools.dashboard.state.scene import Beat, Scene
from slotweave.tools.dashboard.state.view import Camera, View
from slotweave.tools.terminal import palette
from slotweave.topologies import Topology, load
from slotweave.topologies.layout import places

LOOKS = Look(), Look(colors="standard"), Look(colors=None), Look(unicode=False)
ARROWS = dict(zip("→↗↑↖←↙↓↘", range(0, 360, 45), strict=True))
KEYS = [*"nbiiohjkl0c][m!?/g1", "tab", "shift-tab", "enter", "escape", "home", "end", "page-down", "page-up"]
MICE = st.builds(
    Mouse, st.sampled_from(["press", "drag", "release", "wheel-up"]), st.integers(0, 60), st.integers(0, 30)
)


class Stubborn(Agent):
    def start(self):
        self.decide(2_000_000_000)


class Idle(Agent):
    pass


class Late(Agent):
    def start(self):
        if self.id:
            self.decide(3)


def placed(*points):
    links = [(node, node + 1) for node in range(len(points) - 1)]
    return Topology.from_links([f"名{node}" for node in range(len(points))], links, positions=points, name="網\x1b[31m")


def with_shards(seat, shards):
    seat.scene.latest.record = seat.scene.latest.record._replace(shards=shards)
    seat.scene.version += 1
    return seat


@pytest.fixture(scope="module")
def odd_seats(seats):
    crashes = [{"round": 30, "crash": node} for node in "012"]
    networks = ["path:1", "path:2", "star:30", "grid:40x1", "gnp:20,p=0", placed((1, 1), (1, 1), (1, 1))]
    networks += [placed((0, 0, 0), (0, 0, 5)), placed((0, 0), (0, 1e-9), (1e15, 0)), placed((0, 0), (0, 1), (0, 2))]
    odd = [seats(network) for network in networks]
    odd += [
        seats("ring:60", Stubborn),
        seats("path:3", events=crashes),
        seats("ring:5", Idle),
        seats("grid:30x30", Late),
    ]
    odd += [seats("random:9", "cascade"), seats("random:30", "dband", loss=0.1, tree="flood")]
    for seat in odd:
        seat.press("end")
    with_shards(odd[-1], [ShardStatus(f"[2001:db8::{n}]:65535", 5, 2, 10**7, 10**5) for n in range(12)])
    return odd


@given(
    size=st.tuples(st.integers(1, 200), st.integers(1, 50)) | st.just((80, 24)),
    look=st.sampled_from(LOOKS),
    pick=st.integers(0, 14),
    keys=st.lists(st.sampled_from(KEYS) | MICE, max_size=6),
)
def test_any_network_fills_any_window_exactly_after_any_keys(odd_seats, size, look, pick, keys):
    seat = odd_seats[pick]
    seat.composer, seat.size = Composer(seat.scene, look, Console()), size
    seat.controls = Controls(seat.scene, seat.pacer, seat.composer, View(), steerable=True)
    seat.controls.size = size
    lines = seat.press(*keys).split("\n")
    assert list(map(cell_len, lines)) == [size[0]] * size[1]
    assert all(line.isprintable() and (look.unicode or line.isascii()) for line in lines)
    assert max(map(Segment.get_line_length, seat.composer.still(*size, seat.controls.view))) <= size[0]


def test_the_panel_holds_the_figures_of_the_run_at_80_by_24(seats):
    seat = seats("random:60", "dband")
    seat.press("end")
    shards = [ShardStatus("127.0.0.1:40001", 30, 30, 1234, 5), ShardStatus("127.0.0.1:40002", 30, 15, 99, 0)]
    text, result = with_shards(seat, shards).text, seat.result()
    rows = ["decided +60 of 60", f"slots +{result.slots} +lower bound {result.lower_bound}"]
    rows += ["✓ valid", "NODES PER SLOT", "TRAFFIC", "40001 +100% +1,234 +5", "40002 +50% +99 +0"]
    rows += [f"{kind} .* {number}" for kind, number in result.by_type.items()]
    assert [row for row in rows if not re.search(row + r"\b", text)] == []


def test_the_round_never_runs_backward(seats):
    seat = seats("random:12,degree=4", "dband")
    rounds = [int(re.search(r"round +(\d+)", seat.press("n"))[1]) for _ in range(10)]
    result = seat.result()
    seat.scene.conclude("valid", result.lower_bound)
    assert rounds == sorted(rounds) and rounds[-1] > result.rounds
    assert re.search(rf"round +{rounds[-1]}  last decision in {result.rounds} ", seat.text)


@pytest.mark.parametrize("network", ["random:12,degree=4", "grid:4x3", "path:12", "star:12", "ring:12"])
@pytest.mark.parametrize("look", [LOOKS[0], Look(False, None)], ids=("color", "ascii"))
def test_twelve_nodes_are_legible_at_80_by_24(seats, network, look):
    seat = seats(network, "dband", look=look)
    seat.press("end")
    names = re.findall(r"([★@]?)([0-9,]+):([0-9]+)", seat.drawing)
    assert {label: int(slot) for _, label, slot in names} == seat.result().to_json()["colors"]
    assert [label for root, label, _ in names if root] == [seat.scene.network.labels[0]]


def test_each_message_is_an_arrow_in_its_own_color_that_points_at_its_receiver(seats):
    seat = seats("random:12,degree=4", "dband")
    seat.press("n", "n")
    cells, messages = seat.map.layout.cells, seat.snapshot.moment.messages
    heads = [
        (column - 1, row - 2, ARROWS[segment.text], segment.style.color.name)
        for row, line in enumerate(seat.lines)
        for column, segment in enumerate(line)
        if segment.text in ARROWS
    ]
    assert len(heads) >= len(messages) > 5
    for sent in messages:
        (x, y), (to_x, to_y) = cells[sent.sender], cells[sent.receivers[0]]
        angle = np.degrees(np.arctan2(2 * (y - to_y), to_x - x))
        assert any(
            color == palette.kind_color(sent.kind)
            and abs((way - angle + 180) % 360 - 180) <= 23
            and max(abs(column - to_x), 2 * abs(row - to_y)) <= 6
            for column, row, way, color in heads
        )
    assert "REQ-COL" in seat.drawing


def test_the_list_has_the_words_of_replay(seats, slotweave):
    slotweave("run", "ring:8", "--protocol", "dband", "--loss", 0.2, "--trace", "run.trace")
    seat = seats("ring:8", "dband", loss=0.2, size=(200, 60))
    for round in range(1, 5):
        told = [line[11:] for line in slotweave("replay", "run.trace", "--round", round).out.splitlines()]
        text = " ".join(row[seat.map.viewport.columns + 1 :] for row in seat.press("n").split("\n"))
        assert told and " ".join(told) in " ".join(text.split())
        assert seat.drawing.count("✗") == " ".join(told).count("(lost)")


def test_lists_that_do_not_fit_are_summed_up(seats):
    seat = seats("random:60", "dband", loss=0.1, tree="flood")
    seat.press("end")
    text = with_shards(seat, [ShardStatus(f"[2001:db8::{n}]:65535", 5, 2, 10**7, 10**5) for n in range(12)]).text
    assert sum(map(int, re.findall(r"(\d+) shards", text))) + text.count("[2001:") == 12
    assert re.search(r"\d+ types", text)


@pytest.mark.parametrize(("grid", "pixels"), [("grid:20x10", 4), ("grid:5x20", 4), ("grid:9x9", 16), ("grid:13x13", 9)])
def test_the_squares_of_a_grid_are_alike(grid, pixels):
    canvas = Canvas(Viewport(Plane(topology := load(grid)), Camera(), 40, 20))
    assert set(np.bincount(canvas.owners[canvas.owners != NOBODY])) == {pixels}
    assert canvas.cell(topology.find("0,0"))[1] > canvas.cell(topology.find("0,4"))[1]


def test_a_binned_pixel_is_bright_only_when_all_its_nodes_have_decided(seats):
    seat = seats("grid:40x40", "vcm", size=(60, 14))
    seat.press("end")
    seat.scene.history._nodes.colors[0] = -1
    seat.scene.version += 1
    cells = [cell.style for line in seat.lines[2:-2] for cell in line if cell.text == "▀"]
    colors = [color.name for cell in cells for color in (cell.color, cell.bgcolor)]
    bright = {palette.as_hex(palette.on_scale(step / 19)) for step in range(20)}
    assert seat.map.layout.crowding == 4 and "mean slot 0" in seat.text
    assert sum(color in bright for color in colors) == len(colors) - 1 == 399


def test_a_network_without_positions_gets_a_layout_or_a_band(seats):
    radii = np.hypot(*places(load("ring:24")).T)
    assert radii.max() < 1.05 * radii.min()
    assert "nodes in order" in seats("path:1600", Idle).text


def test_a_repair_shows_from_the_conflict_to_the_new_color(seats):
    seat = seats("path:6", events=[{"round": 50, "link-up": ["0", "3"]}, {"round": 80, "crash": "5"}])
    texts = [seat.press("n") for _ in range(30)]
    broken = next(text for text in texts if "✗" in text)
    assert all(words in broken for words in ("1 conflict  0 and 3", "link-up 0 3", "0 recolored", "! conflict"))
    assert any("1 recolored, took 1 round" in text and text.count("◆") == 2 for text in texts)
    assert "crash 5" in texts[-1] and texts[-1].count("×") == 2 and "5 of 5, 1 off" in texts[-1]
    assert seat.result().details["recolored"] == 1


def test_a_cut_tree_is_not_called_valid(seats):
    text = seats("path:5", "dband", events=[{"round": 50, "link-down": ["1", "2"]}]).press("end")
    assert "✗ 1 orphan  2" in text and "valid" not in text


def test_the_bound_follows_a_flooded_tree(seats):
    seat = seats("star:7", "dband", tree="flood")
    seat.press("end")
    seat.scene.conclude("valid", None)
    assert "lower bound 7" in seat.text


def test_a_timetable_shows_its_cells_and_its_length(seats):
    seat = seats("path:4", "cascade", channels=2, size=(100, 30))
    text, result = seat.press("end", "/", "1", "enter"), seat.result()
    cells = " ".join(f"{cell['slot']}/{cell['channel']}" for cell in result.timetable if cell["sender"] == "1")
    assert re.search(rf"cells +{cells} ", text) and re.search(rf"slots +{result.slots} ", text)
    assert re.search("rivals +2 3 ", text) and "CELLS PER SLOT" in seat.press("m", "m")


def test_labels_are_shown_as_text(seats):
    text = seats(nx.Graph([("[red]x[/]", "\x1b[2J")]), Stubborn, size=(120, 30)).text
    assert r"\x1b[2J and [red]x[/]" in text


def test_long_labels_keep_the_part_that_tells_them_apart(seats):
    drawing = seats(nx.path_graph([f"m3-{number}.grenoble.iot-lab.info" for number in (7, 17, 207)]), Idle).drawing
    assert set(re.findall(r"m3-[0-9.]+", drawing)) == {"m3-7", "m3-17", "m3-207"}


def test_a_long_run_keeps_its_peak_in_bounded_memory():
    scene = Scene("serena", WatchedEmulation("path:2").monitor, [])
    for round in range(5000):
        scene.observe(Beat(Round(round, None, (), (), (), [777 if round == 1321 else 1], ())))
    traffic = scene.snapshot(5000).traffic
    assert len(traffic) <= 2048 and max(traffic) == 777 and scene.history.oldest == 3000


def test_large_numbers_are_brief():
    assert list(map(brief, (99_999, 100_000, 999_700, 12_345_678))) == ["99,999", "100k", "1M", "12.3M"]


def test_the_slots_of_a_schedule_look_different():
    assert len(set(palette.SLOT_COLORS)) == palette.SIZE and palette.ALARM not in palette.SLOT_COLORS
