"""One whole picture: a title, the map with the panel beside it, a legend, and the keys."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.segment import Segment
from rich.text import Text

from ...terminal.summary import count
from ..state.scene import Scene, Snapshot
from ..state.view import View, Wishes
from .atlas import Map
from .canvas import Canvas
from .charts import wrapped
from .closeup import MOST_OVERHEARD, Closeup
from .look import Look
from .marks import Picture, rivals_of
from .panel import Panel
from .status import slots_used, status_rows
from .tints import scale_key
from .viewport import Plane, Viewport

Line = list[Segment]
Hint = tuple[str, str]
"""Keys, and what they do."""

MAP_CORNER = 1, 2
"""The column and row of the map's first cell."""
_PANEL_WIDTHS = 36, 60
_NARROWEST_MAP = 12
_GUTTER = 2
_PHASES = {"stall": "stalled", "max-rounds": "stopped", "cut": "cut short"}


class Surround(NamedTuple):
    """What stands around the map and the panel, and may change while they do not."""

    tick: int = 0
    state: str = ""
    """Such as "paused", where that says more than the run's phase."""
    hints: Sequence[Hint] = ()
    pace: str = ""
    note: str = ""
    """An answer to a key, or the last line of what is being held back."""
    prompt: str = ""
    help: Sequence[Hint] = ()


class Composer:
    def __init__(self, scene: Scene, look: Look, console: Console) -> None:
        self._scene, self._look, self._console = scene, look, console
        self._map: Map | None = None
        self._middle: tuple[object, list[Line], Text] | None = None
        """The map and the panel, kept while only the spinner turns."""
        self._overheard: tuple[object, frozenset[int]] = None, frozenset()
        self.listed = 0, 0
        """How many entries the list shows, and has."""

    @cached_property
    def plane(self) -> Plane:
        return Plane(self._scene.network)

    def map(self, view: View, width: int, height: int) -> Map | None:
        """The one in a window of this size. A narrow window has none."""
        return self._map_in(view, width - 2, max(height - 4, 1))

    def live(self, width: int, height: int, place: int, view: View, surround: Surround) -> list[Line]:
        """Exactly `height` lines of `width` cells."""
        look, inner, tall = self._look, width - 2, max(height - 4, 1)
        state = width, tall, self._scene.version, min(place, self._scene.history.latest), view
        if self._middle is None or self._middle[0] != state:
            if view.shows_help:
                body, legend = self._help(surround.help, inner, tall), Text()
            else:
                body, legend = self._body(inner, tall, self._scene.snapshot(place), view)
            self._middle = state, [_padded(line, width) for line in (body + [[]] * tall)[:tall]], legend
        _, middle, legend = self._middle
        note = self._sides(legend, look.styled((surround.note, look.notice)), inner, right_first=True)
        title, gap, *foot = (
            _padded(line, width)
            for line in (self._title(inner, place, surround), [], note, self._keys(inner, surround))
        )
        return [title, gap, *middle, *foot][:height]

    def still(self, width: int, height: int, view: View) -> list[Line]:
        """The picture that stays behind, in at most `height` lines."""
        snapshot = self._scene.snapshot(self._scene.history.latest)
        snapshot.moment.messages = ()
        body, legend = self._body(width - 2, height, snapshot, view._replace(lists_messages=False, scroll=0))
        return [[Segment(" "), *line] for line in body + [self._line(legend, width - 2)] * bool(legend)]

    def wishes(self, view: View, width: int, height: int) -> Wishes:
        """The messages that the map can show are those of the nodes on it, and of their neighbors."""
        shown, topology = self.map(view, width, height), self._scene.latest.topology
        nodes = shown.viewport.nodes if shown and len(shown.viewport.nodes) <= MOST_OVERHEARD else np.empty(0, int)
        focus = [] if view.focus is None else [view.focus]
        if self._overheard[0] != (state := (shown, topology, view.focus)):
            heard = np.append(nodes, focus).astype(np.int64)
            around = topology.spread(heard)[1][: 4 * MOST_OVERHEARD] if len(heard) < len(topology) else heard
            self._overheard = state, frozenset(heard.tolist() + around.tolist())
        named = nodes.tolist() if shown and shown.names_nodes else []
        census = view.coloring in ("traffic", "shard")
        return Wishes(self._overheard[1], frozenset(named + focus), frozenset(focus), census)

    def lists_messages(self, view: View) -> bool:
        if view.lists_messages is None:
            return view.focus is not None or bool(self._map and self._map.names_nodes)
        return view.lists_messages

    def _map_in(self, view: View, width: int, height: int) -> Map | None:
        columns = width - _GUTTER - min(max(_PANEL_WIDTHS[0], 2 * width // 5), _PANEL_WIDTHS[1])
        port = self._map and self._map.viewport
        if columns < _NARROWEST_MAP:
            self._map = None
        elif not port or (port.camera, port.columns, port.rows) != (view.camera, columns, height):
            self._map = Map(self._scene, Viewport(self.plane, view.camera, columns, height), self._look)
        return self._map

    def _body(self, width: int, height: int, snapshot: Snapshot, view: View) -> tuple[list[Line], Text]:
        shown = self._map_in(view, width, height)
        rivals = [] if view.focus is None else rivals_of(view.focus, snapshot, self._scene.rule)
        beside = width - _GUTTER - shown.viewport.columns if shown else width
        rows = self._panel(snapshot, view, rivals, max(beside, 24), height)
        right = [self._line(row, beside) for row in rows[:height]]
        if shown is None:
            return right, Text()
        picture = shown.picture(snapshot, view, rivals)
        pairs = zip(picture.lines, right + [[]] * height, strict=False)
        lines = [[*cells, Segment(" " * _GUTTER), *figures] for cells, figures in pairs]
        return lines, self._legend(picture, shown, snapshot, view)

    def _panel(self, snapshot: Snapshot, view: View, rivals: Sequence[int], width: int, height: int) -> list[Text]:
        scene, look, shown, focus = self._scene, self._look, self._map, view.focus
        panel, closeup = Panel(scene, snapshot, width, look, view.slot), Closeup(scene, snapshot, width, look)
        rows = status_rows(snapshot, scene.phase, width, look)
        if focus is not None:
            rows += [Text()] * (height > 24)
            rows += closeup.node(focus, rivals, max(min(height - len(rows) - 7, 16), 8))
        left = height - len(rows)
        if focus is not None and view.lists_messages is None:
            rows += panel.around(lambda tall: closeup.recent(focus, view.scroll, tall), left)
        elif shown and self.lists_messages(view):
            rows += panel.around(lambda tall: closeup.round(shown.viewport, view.scroll, tall), left)
        else:
            rows += panel.charts(left)
        self.listed = closeup.listed
        return rows

    def _legend(self, picture: Picture, shown: Map, snapshot: Snapshot, view: View) -> Text:
        look, layout, parts = self._look, shown.layout, []
        if view.slot is not None:
            senders = count(int((slots_used(snapshot) == view.slot).sum()), "node")
            parts.append(look.styled((f"slot {view.slot}", look.bright), (f": {senders}", look.muted)))
        if picture.scale:
            parts.append(scale_key(*picture.scale, look))
        elif view.coloring == "shard":
            is_known = self._scene.shard_of is not None or len(snapshot.moment.record.shards) < 2
            parts.append(Text("colored by shard" if is_known else "shards are not known", look.muted))
        for mark in picture.marks:
            sign = Text(f"{mark.shown(look)} " * bool(mark.sign), look.alarm if mark.alarms else look.bright)
            parts.append(Text.assemble(sign, (mark.meaning, look.muted)))
        notes = [f"{count(len(shown.viewport.nodes), 'node')} in view"] * bool(view.camera.zoom)
        if self.plane.is_band:
            notes.append("no positions: nodes in order")
        elif isinstance(layout, Canvas) and layout.binned:
            notes.append(f"about {layout.crowding:,} nodes to a pixel")
        return Text("  ").join([*parts, *(Text(note, look.muted) for note in notes)])

    def _help(self, keys: Sequence[Hint], width: int, height: int) -> list[Line]:
        look, indent = self._look, max((len(key) for key, _ in keys), default=0) + 2
        rows = [look.styled((key.ljust(indent), look.bright), does) for key, does in keys]
        return [self._line(part, width) for row in rows for part in wrapped(row, width, indent)]

    def _title(self, width: int, place: int, surround: Surround) -> Line:
        scene, look, network = self._scene, self._look, self._scene.moment(place).topology
        facts = f" · {scene.rule} · {count(len(network), 'node')}, {count(network.link_count, 'link')}"
        if surround.state:
            state = Text(f" {surround.state}", look.notice + look.bright)
        elif scene.phase in ("starting", "running", "ended", "checking"):
            spinner, phase = "◐◓◑◒" if look.unicode else "|/-\\", scene.phase.replace("ended", "running")
            state = Text(f" {spinner[surround.tick % len(spinner)]} {phase}", look.accent)
        else:
            style = look.good if scene.phase == "valid" else look.alarm
            state = Text(f" {_PHASES.get(scene.phase, scene.phase)}", style)
        title = look.styled((scene.method, look.bright), f" on {network.name}")
        while facts and title.cell_len + len(facts) > width - max(state.cell_len, 11):
            facts = facts.rpartition(" · ")[0]
        return self._sides(title + Text(look.text(facts), look.muted), state, width, right_first=True)

    def _keys(self, width: int, surround: Surround) -> Line:
        look = self._look
        if surround.prompt:
            return self._line(look.styled((surround.prompt, look.bright), ("_", look.accent)), width)
        hints = [look.styled((key, look.bright), (f" {does}", look.muted)) for key, does in surround.hints]
        while len(hints) > 3 and sum(hint.cell_len + 2 for hint in hints) + len(surround.pace) > width:
            del hints[-3]
        return self._sides(Text("  ").join(hints), Text(f" {surround.pace}", look.muted), width)

    def _sides(self, left: Text, right: Text, width: int, *, right_first: bool = False) -> Line:
        """Where both do not fit, the right keeps a little room, or with `right_first` most of it."""
        cells = min(right.cell_len, max(width - left.cell_len - 1, 3 * width // 4 * right_first, 12), max(width, 0))
        return self._line(left, width - cells - bool(cells)) + self._line(Text(" ") + right, cells + bool(cells))

    def _line(self, text: Text, width: int) -> Line:
        text = text.copy()
        text.truncate(max(width, 0), overflow="ellipsis" if self._look.unicode and width > 0 else "crop", pad=True)
        return list(Segment.apply_style(text.render(self._console), self._console.get_style(text.style)))


def _padded(line: Line, width: int) -> Line:
    return Segment.adjust_line_length([Segment(" "), *line], width)
