"""A message sequence chart: a lifeline for each node, a row for each message, and time running down."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from ..traces.reader import Trace
from ..traces.transcript import CONFLICT, DECIDE, EVENT, Entry, fates, spoken
from .figures import ALARM, FAINT, HEADING, INK, MARGIN, MUTED, WASH, WIDTH, head, is_dark, paints_of, shortened

MOST_NODES, MOST_ROWS = 20, 300

_ROW, _NAMES, _GUTTER = 0.27, 0.35, 0.75
"""In inches."""
_TYPE_SIZE, _CHARACTERS_TO_THE_INCH = 7, 16


class Chart:
    """Messages of a round come first, since they cause what the nodes do in it."""

    def __init__(self, trace: Trace, entries: Iterable[Entry]) -> None:
        self._trace = trace
        self.rows: list[list[Entry]] = []
        for entry in sorted(entries, key=lambda entry: (entry.round, entry.type != EVENT, entry.sent is None)):
            row = self.rows[-1] if self.rows else []
            same = row and (row[0].round, row[0].type, row[0].sent) == (entry.round, entry.type, None)
            if same and entry.type == DECIDE and all(other.nodes != entry.nodes for other in row):
                row.append(entry)
            else:
                self.rows.append([entry])
        nodes = sorted({node for row in self.rows for entry in row for node in entry.nodes})
        self.columns = {node: column for column, node in enumerate(nodes)}
        self.height = HEADING + 2 * _NAMES + _ROW * (len(self.rows) + 0.5) + 0.1
        self._pitch = (WIDTH - 2 * MARGIN - _GUTTER) / max(len(nodes), 1)
        """Inches from one lifeline to the next."""

    @property
    def fits(self) -> bool:
        return len(self.columns) <= MOST_NODES and len(self.rows) <= MOST_ROWS

    def draw(self, part: SubFigure, title: str) -> None:
        end, width = len(self.rows), max(len(self.columns), 1)
        box = MARGIN / WIDTH, (_NAMES + 0.1) / self.height, 1 - 2 * MARGIN / WIDTH, _ROW * (end + 0.5) / self.height
        axes, left = part.add_axes(box), -0.5 - _GUTTER / self._pitch
        axes.set(xlim=(left, width - 0.5), ylim=(end + 0.25, -0.25))
        axes.set_axis_off()
        top = 0
        for number, (round, rows) in enumerate(groupby(self.rows, key=lambda row: row[0].round)):
            bottom = top + len(list(rows))
            axes.axhspan(top, bottom, color="white" if number % 2 else WASH, linewidth=0, zorder=0)
            axes.text(left + 0.06 / self._pitch, top + 0.5, f"round {round:,}", size=8, color=MUTED, va="center")
            top = bottom
        axes.vlines(range(len(self.columns)), -0.25, end + 0.25, colors=FAINT, linewidth=1, zorder=1)
        for node, column in self.columns.items():
            name = shortened(self._trace.topology.labels[node], max(int(12 * self._pitch), 4))
            for y, side in ((-0.45, "bottom"), (end + 0.45, "top")):
                axes.text(column, y, name, ha="center", va=side, weight="bold", size=8.5)
        for number, row in enumerate(self.rows):
            for entry in row:
                (self._message if entry.sent else self._happening)(axes, entry, number)
        head(
            part,
            title,
            [
                "arrows are messages",
                "a disk is a node taking that color",
                "× is a lost copy",
                "@ gives a late arrival's round",
            ],
        )

    def _message(self, axes: Axes, entry: Entry, row: int) -> None:
        assert entry.sent
        sender, *receivers = (self.columns[node] for node in entry.nodes)
        y, color, nudge = row + 0.75, tuple(0.8 * paints_of(entry.sent.kind)), 0.04 / self._pitch
        span = min([sender, *receivers]), max([sender, *receivers])
        axes.plot(span, (y, y), color=color, linewidth=1.1, zorder=2, gid="message")
        axes.plot(sender, y, "o", color=color, markersize=4, zorder=3)
        for receiver, fate in zip(receivers, fates(entry.sent), strict=True):
            way = 1 if receiver > sender else -1
            marker, ink = ("x", ALARM) if fate == "lost" else ("< >"[way + 1], color)
            axes.plot(receiver - way * nudge, y, marker, color=ink, markersize=5, zorder=3)
            if fate not in ("", "lost"):
                note = fate.replace("in round ", "@").replace(" and ", ",")
                side = "left" if way > 0 else "right"
                axes.text(receiver + way * nudge, y + 0.2, note, size=5.5, color=MUTED, ha=side, va="baseline")
        self._caption(axes, spoken(entry.type, entry.fields), span, row + 0.55, color=INK, va="baseline")

    def _happening(self, axes: Axes, entry: Entry, row: int) -> None:
        columns, y = [self.columns[node] for node in entry.nodes], row + 0.5
        if entry.type == DECIDE:
            text, paint = str(entry.fields["color"]), paints_of(entry.fields["color"])
            disk = {"boxstyle": "round,pad=0.3,rounding_size=0.75", "linewidth": 0, "facecolor": paint}
            style: Any = {"size": 8, "weight": "bold", "color": "white" if is_dark(paint) else INK, "bbox": disk}
            axes.text(columns[0], y, text.center(3), ha="center", va="center_baseline", **style)
            return
        ink, span = ALARM if entry.type == CONFLICT else INK, columns or [0, len(self.columns) - 1]
        text = {CONFLICT: "conflict: {reason}", EVENT: "{event}"}.get(entry.type, "parent {parent}")
        axes.plot(span, [row + 0.8] * len(span), "s:", color=ink, markersize=4 * bool(columns), linewidth=1)
        self._caption(axes, text.format(**entry.fields), (min(span), max(span)), row + 0.6, color=ink, style="italic")

    def _caption(self, axes: Axes, text: str, span: tuple[int, int], y: float, **style: Any) -> None:
        """Over the middle of its span, but kept on the page."""
        text = shortened(text, 100)
        half = len(text) / _CHARACTERS_TO_THE_INCH / self._pitch / 2
        x = max(min(sum(span) / 2, len(self.columns) - 0.5 - half), half - 0.5)
        axes.text(x, y, text, ha="center", size=_TYPE_SIZE, zorder=4, **style)
