"""A message sequence chart: a lifeline for each node, a row for each message, and time running down."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from ..traces.reader import Trace
from ..traces.transcript import CONFLICT, DECIDE, EVENT, Entry, cell_names, fates, spoken
from .figures import ALARM, FAINT, INK, MUTED, WASH, is_dark, paints_of
from .page import POINTS, Page, fitted, text_width

MOST_NODES, MOST_ROWS = 20, 300

_ROW, _LEAST_ROW, _NAMES = 0.24, 0.17, 0.17
"""In inches."""


class Chart:
    """Messages of a round come first, since they cause what the nodes do in it."""

    _size: float
    """Of the type, once it is being drawn."""
    _pitch: float
    """Inches from one lifeline to the next."""

    def __init__(self, trace: Trace, entries: Iterable[Entry]) -> None:
        self._trace = trace
        self.rows: list[list[Entry]] = []
        for entry in sorted(entries, key=lambda entry: (entry.round, entry.type != EVENT, entry.sent is None)):
            row = self.rows[-1] if self.rows else []
            same = row and (row[0].round, row[0].type, row[0].sent) == (entry.round, entry.type, None)
            if same and _is_disk(entry) and all(other.nodes != entry.nodes for other in row):
                row.append(entry)
            else:
                self.rows.append([entry])
        nodes = sorted({node for row in self.rows for entry in row for node in entry.nodes})
        self.columns = {node: column for column, node in enumerate(nodes)}

    @property
    def fits(self) -> bool:
        return len(self.columns) <= MOST_NODES and len(self.rows) <= MOST_ROWS

    def draw(self, page: Page, title: str) -> None:
        page.head(title, self._key())
        end, self._size = len(self.rows), page.type_size - 1
        gutter = text_width(f"round {self.rows[-1][0].round:,}", self._size) / POINTS + 0.1
        self._pitch = (page.inner - gutter) / max(len(self.columns), 1)
        page.used += _NAMES
        axes = page.axes(page.flexible(_ROW * (end + 0.5), least=_LEAST_ROW * (end + 0.5)))
        page.used += _NAMES
        left = -0.5 - gutter / self._pitch
        axes.set(xlim=(left, max(len(self.columns), 1) - 0.5), ylim=(end + 0.25, -0.25))
        axes.set_axis_off()
        top = 0
        for number, (round, rows) in enumerate(groupby(self.rows, key=lambda row: row[0].round)):
            bottom = top + len(list(rows))
            axes.axhspan(top, bottom, color="white" if number % 2 else WASH, linewidth=0, zorder=0)
            place = left + 0.04 / self._pitch, top + 0.5
            axes.text(*place, f"round {round:,}", size=self._size, color=MUTED, va="center")
            top = bottom
        axes.vlines(range(len(self.columns)), -0.25, end + 0.25, colors=FAINT, linewidth=1, zorder=1)
        for node, column in self.columns.items():
            name = fitted(self._trace.topology.labels[node], POINTS * self._pitch - 1, page.type_size, "bold")
            for y, side in ((-0.35, "bottom"), (end + 0.35, "top")):
                axes.text(column, y, name, ha="center", va=side, weight="bold", size=page.type_size)
        for number, row in enumerate(self.rows):
            for entry in row:
                (self._message if entry.sent else self._happening)(axes, entry, number)

    def _key(self) -> list[str]:
        """Only what this chart has."""
        entries = [entry for row in self.rows for entry in row]
        arrivals = [(entry.round, rounds) for entry in entries if entry.sent for rounds in entry.sent.arrivals or ()]
        marks = {
            "a line down for each node": True,
            "arrows are messages": any(entry.sent for entry in entries),
            "a disk is a node taking that slot": any(map(_is_disk, entries)),
            "cells are slot/channel": any("cells" in entry.fields and not entry.sent for entry in entries),
            "× is a lost copy": any(not rounds for _, rounds in arrivals),
            "beside a × are the senders that it collided with": any(e.sent and e.sent.collisions for e in entries),
            "@ gives a late arrival's round": any(rounds and tuple(rounds) != (sent,) for sent, rounds in arrivals),
        }
        return [words for words, shown in marks.items() if shown]

    def _message(self, axes: Axes, entry: Entry, row: int) -> None:
        assert entry.sent
        sender, *receivers = (self.columns[node] for node in entry.nodes)
        y, color, nudge = row + 0.75, tuple(0.8 * paints_of(entry.sent.kind)), 0.04 / self._pitch
        span = min([sender, *receivers]), max([sender, *receivers])
        axes.plot(span, (y, y), color=color, linewidth=1.1, zorder=2, gid="message")
        axes.plot(sender, y, "o", color=color, markersize=4, zorder=3)
        arrivals = entry.sent.arrivals or [True] * len(receivers)
        for receiver, fate, arrives in zip(
            receivers, fates(entry.sent, self._trace.topology.labels), arrivals, strict=True
        ):
            way = 1 if receiver > sender else -1
            marker, ink = ("< >"[way + 1], color) if arrives else ("x", ALARM)
            axes.plot(receiver - way * nudge, y, marker, color=ink, markersize=5, zorder=3)
            if fate not in ("", "lost"):
                note = (
                    fate.replace("in round ", "@")
                    .replace(" and ", ",")
                    .replace("collided with ", "")
                    .replace("its own frame", "own")
                )
                side = "left" if way > 0 else "right"
                axes.text(receiver + way * nudge, y + 0.2, note, size=5.5, color=MUTED, ha=side, va="baseline")
        self._caption(axes, spoken(entry.type, entry.fields), span, row + 0.55, color=INK, va="baseline")

    def _happening(self, axes: Axes, entry: Entry, row: int) -> None:
        columns, y = [self.columns[node] for node in entry.nodes], row + 0.5
        if _is_disk(entry):
            text, paint = str(entry.fields["color"]), paints_of(entry.fields["color"])
            disk = {"boxstyle": "round,pad=0.3,rounding_size=0.75", "linewidth": 0, "facecolor": paint}
            style: Any = {"size": self._size, "weight": "bold", "color": "white" if is_dark(paint) else INK}
            axes.text(columns[0], y, text.center(3), ha="center", va="center_baseline", bbox=disk, **style)
            return
        ink, span = ALARM if entry.type == CONFLICT else INK, columns or [0, len(self.columns) - 1]
        words = {CONFLICT: "conflict: {reason}", EVENT: "{event}", DECIDE: "cells {cells}"}
        fields = entry.fields | {"cells": cell_names(entry.fields.get("cells", ()))}
        text = words.get(entry.type, "parent {parent}").format(**fields)
        axes.plot(span, [row + 0.8] * len(span), "s:", color=ink, markersize=4 * bool(columns), linewidth=1)
        self._caption(axes, text, (min(span), max(span)), row + 0.6, color=ink, style="italic")

    def _caption(self, axes: Axes, text: str, span: tuple[int, int], y: float, **style: Any) -> None:
        """Over the middle of its span, but kept on the page."""
        text = fitted(text, POINTS * self._pitch * max(len(self.columns), 1), self._size)
        half = text_width(text, self._size) / POINTS / self._pitch / 2
        x = max(min(sum(span) / 2, len(self.columns) - 0.5 - half), half - 0.5)
        axes.text(x, y, text, ha="center", size=self._size, zorder=4, **style)


def _is_disk(entry: Entry) -> bool:
    return entry.type == DECIDE and not entry.sent and "cells" not in entry.fields
