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
from slotweave.emulator.emulation import Step, WatchedEmulation
from slotweave.emulator.engine.reports import ShardStatus
from slotweave.emulator.hosts.loop import complete
from slotweave.tools.dashboard.canvas import NOBODY, Canvas, points_of
from slotweave.tools.dashboard.charts import brief
from slotweave.tools.dashboard.frame import Composer
from slotweave.tools.dashboard.look import Look
from slotweave.tools.dashboard.mosaic import paint
from slotweave.tools.dashboard.pacing import Pacer
from slotweave.tools.dashboard.scene import Scene
from slotweave.tools.terminal import palette
from slotweave.topologies import Topology, load
from slotweave.topologies.layout import places

LOOKS = Look(), Look(colors="standard"), Look(colors=None), Look(unicode=False)


class Stubborn(Agent):
    def start(self):
        self.decide(2_000_000_000)


class Idle(Agent):
    pass


def scene_of(network, protocol="serena", *, each=lambda scene: None, **options):
    async def watch():
        async with WatchedEmulation(network, protocol, **options) as emulation:
            scene = Scene(emulation.scenario.method, emulation.monitor)
            while step := await emulation.step():
                scene.observe(step, ())
                each(scene)
            return scene

    return complete(watch())


def composer_of(scene, look=LOOKS[0]):
    return Composer(scene, look, Console(), Pacer())


def text_of(scene, size=(80, 24), look=LOOKS[0]):
    lines = composer_of(scene, look).live(*size, 0, "", keys=True)
    return "\n".join("".join(segment.text for segment in line) for line in lines)


def canvas_of(topology, columns=40, rows=20):
    return Canvas(topology, points_of(topology), columns, rows)


def placed(*points):
    links = [(node, node + 1) for node in range(len(points) - 1)]
    return Topology.from_links([f"名{node}" for node in range(len(points))], links, positions=points, name="網\x1b[31m")


@pytest.fixture(scope="module")
def odd_scenes():
    crashes = [{"round": 30, "crash": node} for node in "012"]
    networks = ["path:1", "path:2", "star:30", "grid:40x1", "gnp:20,p=0", placed((1, 1), (1, 1), (1, 1))]
    networks += [placed((0, 0, 0), (0, 0, 5)), placed((0, 0), (0, 1e-9), (1e15, 0)), placed((0, 0), (0, 1), (0, 2))]
    scenes = [scene_of(network) for network in networks]
    scenes += [scene_of("ring:60", Stubborn), scene_of("path:3", events=crashes), scene_of("ring:5", Idle)]
    scenes.append(crowded := scene_of("random:30", "dband", loss=0.1, tree="flood"))
    crowded.shards = [ShardStatus(f"[2001:db8::{n}]:65535", 5, 2, 10**7, 10**5) for n in range(12)]
    return scenes


@given(width=st.integers(1, 220), height=st.integers(1, 60), look=st.sampled_from(LOOKS), pick=st.integers(0, 12))
def test_any_network_fills_any_window_exactly(odd_scenes, width, height, look, pick):
    lines = text_of(odd_scenes[pick], (width, height), look).split("\n")
    assert list(map(cell_len, lines)) == [width] * height
    assert all(line.isprintable() and (look.unicode or line.isascii()) for line in lines)
    assert max(map(Segment.get_line_length, composer_of(odd_scenes[pick], look).still(width, height))) <= width


def test_the_panel_holds_the_figures_of_the_run_at_80_by_24():
    scene = scene_of("random:60", "dband")
    scene.shards = [ShardStatus("127.0.0.1:40001", 30, 30, 1234, 5), ShardStatus("127.0.0.1:40002", 30, 15, 99, 0)]
    text, monitor = text_of(scene), scene.monitor
    rows = [
        "decided +60 of 60",
        f"round +{monitor.round}",
        f"slots +{monitor.schedule.slots} +lower bound {scene.bound}",
    ]
    rows += ["✓ valid", "NODES PER SLOT", "TRAFFIC", "40001 +100% +1,234 +5", "40002 +50% +99 +0"]
    rows += [f"{kind} .* {number}" for kind, number in monitor.by_type.items()]
    assert [row for row in rows if not re.search(row + r"\b", text)] == []


def test_lists_that_do_not_fit_are_summed_up(odd_scenes):
    text = text_of(odd_scenes[-1])
    assert sum(map(int, re.findall(r"(\d+) shards", text))) + text.count("[2001:") == 12
    assert re.search(r"\d+ types", text)


@pytest.mark.parametrize(
    ("grid", "pixels"), [("grid:20x10", (40, 20)), ("grid:5x20", (10, 40)), ("grid:9x9", (36, 36))]
)
def test_a_grid_keeps_its_proportions_and_its_squares_are_alike(grid, pixels):
    canvas = canvas_of(topology := load(grid))
    assert (canvas.columns, 2 * canvas.rows) == pixels
    assert set(np.bincount(canvas.owners)) == {pixels[0] * pixels[1] // len(topology)}
    assert canvas.cell(topology.find("0,0"))[1] == canvas.rows - 1


def test_a_binned_pixel_is_bright_only_when_all_its_nodes_have_decided():
    scene = Scene("serena", WatchedEmulation("grid:40x40").monitor)
    canvas, bright = canvas_of(scene.network, 20, 10), palette.slot_color(3)
    scene.monitor.colors[1:] = 3
    cells = [cell.style for line in paint(scene, canvas, Look()).lines for cell in line]
    assert canvas.crowding == 4 and NOBODY not in canvas.owners
    assert sum(color.name != bright for cell in cells for color in (cell.color, cell.bgcolor)) == 1


def test_a_network_without_positions_gets_a_layout_or_a_band():
    radii = np.hypot(*places(load("ring:24")).T)
    assert radii.max() < 1.05 * radii.min()
    assert "nodes in order" in text_of(Scene("serena", WatchedEmulation("path:2000").monitor))


def test_a_repair_shows_from_the_conflict_to_the_new_color():
    texts = []
    events = [{"round": 50, "link-up": ["0", "3"]}, {"round": 80, "crash": "5"}]
    scene = scene_of("path:6", events=events, each=lambda scene: texts.append(text_of(scene)))
    broken = next(text for text in texts if "✗" in text)
    assert all(words in broken for words in ("1 conflict  0 and 3", "link-up 0 3", "0 recolored", "! conflict"))
    assert any("1 recolored, took 1 round" in text and text.count("◆") == 2 for text in texts)
    assert "crash 5" in texts[-1] and texts[-1].count("×") == 2 and "5 of 5, 1 off" in texts[-1]
    assert len(scene.repair.recolored) == scene.monitor.details()["recolored"]


def test_the_bound_follows_a_flooded_tree():
    scene = scene_of("star:7", "dband", tree="flood")
    scene.update_bound()
    assert scene.bound == 7


def test_labels_are_shown_as_text():
    text = text_of(scene_of(nx.Graph([("[red]x[/]", "\x1b[2J")]), Stubborn), (120, 30))
    assert r"\x1b[2J and [red]x[/]" in text


def test_a_long_run_keeps_its_peak_in_bounded_memory():
    scene = Scene("serena", WatchedEmulation("path:2").monitor)
    for round in range(10_000):
        scene.observe(Step(round, {}, 777 if round == 4321 else 1, None, [], ()), ())
    assert len(scene.traffic) <= 2048 and "peak 777 a round" in text_of(scene)


def test_large_numbers_are_brief():
    assert list(map(brief, (99_999, 100_000, 999_700, 12_345_678))) == ["99,999", "100k", "1M", "12.3M"]


def test_the_slots_of_a_schedule_look_different():
    assert len(set(palette.SLOT_COLORS)) == palette.SIZE and palette.ALARM not in palette.SLOT_COLORS
