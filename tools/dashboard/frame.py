"""One whole picture: a title, the map with the panel beside it, and the keys."""

from functools import cached_property

from rich.console import Console
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from ...topologies.topology import Floats
from ..terminal.summary import count
from .canvas import Canvas, is_band, points_of
from .look import Look
from .mosaic import CONFLICT, OFF, RECOLORED, paint
from .pacing import Pacer
from .panel import Panel
from .scene import Scene

Line = list[Segment]

_PANEL_WIDTHS = 36, 60
_NARROWEST_MAP = 12
_GUTTER = 2
_PHASES = {"stall": "stalled", "max-rounds": "stopped", "cut": "cut short"}
_MARKS = {CONFLICT: "conflict", OFF: "off", RECOLORED: "recolored"}
_KEYS = (("space", "pause"), ("n", "step"), ("+", "faster"), ("-", "slower"), ("q", "quit"))


class Composer:
    def __init__(self, scene: Scene, look: Look, console: Console, pacer: Pacer | None) -> None:
        self._scene, self._look, self._console, self._pacer = scene, look, console, pacer
        self._canvas: tuple[tuple[int, int], Canvas] | None = None
        self._middle: tuple[object, list[Line], Text] | None = None
        """The map and the panel, kept while only the spinner turns."""

    def live(self, width: int, height: int, tick: int, printed: str, *, keys: bool) -> list[Line]:
        """Exactly `height` lines of `width` cells. `printed` is the last line of what is being held back."""
        inner, tall = width - 2, max(height - 4, 1)
        state = width, tall, self._scene.steps, self._scene.phase
        if self._middle is None or self._middle[0] != state:
            body, legend = self._body(inner, tall)
            self._middle = state, [_padded(line, width) for line in (body + [[]] * tall)[:tall]], legend
        _, middle, legend = self._middle
        note = self._sides(legend, Text(self._look.text(printed), self._look.notice), inner)
        title, gap, *foot = (
            _padded(line, width) for line in (self._title(inner, tick), [], note, self._keys(inner, keys))
        )
        return [title, gap, *middle, *foot][:height]

    def still(self, width: int, height: int) -> list[Line]:
        """The picture that stays behind, in at most `height` lines."""
        body, legend = self._body(width - 2, height, centered=False)
        return [[Segment(" "), *line] for line in body + [self._line(legend, width - 2)] * bool(legend)]

    @cached_property
    def _points(self) -> Floats:
        return points_of(self._scene.network)

    def _body(self, width: int, height: int, *, centered: bool = True) -> tuple[list[Line], Text]:
        room = width - _GUTTER - min(max(_PANEL_WIDTHS[0], width // 3), _PANEL_WIDTHS[1]), height
        if room[0] < _NARROWEST_MAP:
            rows = Panel(self._scene, self._look, max(width, 24)).rows(height)
            return [self._line(row, width) for row in rows], Text()
        if self._canvas is None or self._canvas[0] != room:
            self._canvas = room, Canvas(self._scene.network, self._points, *room)
        canvas = self._canvas[1]
        picture = paint(self._scene, canvas, self._look)
        beside = min(width - _GUTTER - canvas.columns, _PANEL_WIDTHS[1])
        rows = Panel(self._scene, self._look, beside).rows(height)
        tall = height if centered else max(len(rows), canvas.rows)
        margin = [Segment(" " * ((width - canvas.columns - _GUTTER - beside) // 2 * centered))]
        blank = [Segment(" " * canvas.columns)]
        left = ([blank] * ((tall - canvas.rows) // 2) + picture.lines + [blank] * tall)[:tall]
        right = [self._line(row, beside) for row in rows] + [[]] * tall
        lines = [
            margin + cells + [Segment(" " * _GUTTER)] + figures for cells, figures in zip(left, right, strict=False)
        ]
        return lines, self._legend(picture.marks, canvas)

    def _legend(self, marks: list[str], canvas: Canvas) -> Text:
        look, network = self._look, self._scene.network
        parts = [
            Text.assemble(
                (look.text(sign), look.alarm if sign == CONFLICT else "bold"), (f" {_MARKS[sign]}", look.muted)
            )
            for sign in marks
        ]
        if is_band(network):
            parts.append(Text("no positions: nodes in order", look.muted))
        elif canvas.binned:
            parts.append(Text(f"about {canvas.crowding:,} nodes to a pixel", look.muted))
        return Text("  ").join(parts)

    def _title(self, width: int, tick: int) -> Line:
        scene, look, network = self._scene, self._look, self._scene.monitor.topology
        facts = f" · {scene.monitor.rule} · {count(len(network), 'node')}, {count(network.link_count, 'link')}"
        if scene.phase == "running" and self._pacer and self._pacer.paused:
            state = Text(" paused", look.notice + Style(bold=True))
        elif scene.phase in ("starting", "running", "checking"):
            spinner = "◐◓◑◒" if look.unicode else "|/-\\"
            state = Text(f" {spinner[tick % len(spinner)]} {scene.phase}", look.accent)
        else:
            state = Text(
                f" {_PHASES.get(scene.phase, scene.phase)}", look.good if scene.phase == "valid" else look.alarm
            )
        title = Text.assemble((look.text(scene.method), "bold"), look.text(f" on {network.name}"))
        while facts and title.cell_len + len(facts) > width - 11:
            facts = facts.rpartition(" · ")[0]
        return self._sides(title + Text(look.text(facts), look.muted), state, width)

    def _keys(self, width: int, keys: bool) -> Line:
        look, pacer = self._look, self._pacer
        shown = (_KEYS if pacer else _KEYS[-1:]) if keys else (("Ctrl-C", "quit"),)
        hints = [
            Text.assemble(
                (key, "bold"), (f" {'resume' if does == 'pause' and pacer and pacer.paused else does}", look.muted)
            )
            for key, does in shown
        ]
        pace = "free clock" if pacer is None else f"{pacer.seconds:g} s a round" if pacer.seconds else "full speed"
        return self._sides(Text("  ").join(hints), Text(f" {pace}", look.muted), width)

    def _sides(self, left: Text, right: Text, width: int) -> Line:
        cells = min(right.cell_len, max(width - left.cell_len - 1, 12, 0), max(width, 0))
        return self._line(left, width - cells) + self._line(right, cells)

    def _line(self, text: Text, width: int) -> Line:
        text = text.copy()
        text.truncate(max(width, 0), overflow="ellipsis" if self._look.unicode and width > 0 else "crop", pad=True)
        return list(Segment.apply_style(text.render(self._console), self._console.get_style(text.style)))


def _padded(line: Line, width: int) -> Line:
    return Segment.adjust_line_length([Segment(" "), *line], width)
