"""The figures beside the map. Each section takes the rows that the window can spare."""

from collections.abc import Callable
from math import isqrt
from typing import NamedTuple

import numpy as np
from rich.style import Style
from rich.text import Text

from ...schedules.check import MAX_LISTED
from ..terminal.summary import count
from .charts import bar, brief, columns, percent, squeezed
from .look import Look
from .scene import Scene

_BOLD, _PLAIN = Style(bold=True), Style()
_NAME_WIDTH = 9


class _Section(NamedTuple):
    draw: Callable[[int], list[Text]]
    """Its heading, and that many rows."""
    wanted: int
    is_list: bool


class Panel:
    def __init__(self, scene: Scene, look: Look, width: int) -> None:
        self._scene, self._monitor, self._look, self._width = scene, scene.monitor, look, width
        colors = scene.monitor.colors.copy()
        self._colors = colors[colors >= 0]
        self._slots = int(colors.max()) + 1
        self._kinds = {kind: number for kind, number in scene.monitor.by_type.items() if number}

    def rows(self, height: int) -> list[Text]:
        rows = self._status()
        sections = [
            _Section(self._histogram, max(3, height // 4), False),
            _Section(self._messages, len(self._kinds), True),
            _Section(self._traffic, max(2, height // 6), False),
            *([_Section(self._shards, len(self._scene.shards), True)] if self._scene.shards else []),
        ]
        while sections and len(rows) + 2 * len(sections) > height:
            del sections[min(2, len(sections) - 1)]
        shares, gap = _share_out(sections, height - len(rows))
        for section, share in zip(sections, shares, strict=True):
            rows += [Text()] * gap + section.draw(share)
        return rows[:height]

    def _status(self) -> list[Text]:
        monitor, look, bound = self._monitor, self._look, self._scene.bound
        decided, present = len(self._colors), len(monitor.topology) - len(monitor.absent)
        done = look.good + Style(bold=False) if decided >= present else look.accent
        slots = self._text((f"{self._slots:,}", _BOLD), (f"  lower bound {bound or 0:,}" * bool(bound), look.muted))
        if self._scene.phase == "valid" and self._slots == bound and slots.cell_len + _NAME_WIDTH + 9 <= self._width:
            slots.append(", optimal", look.muted)
        ended = self._scene.phase in ("valid", "invalid")
        off = f", {len(monitor.absent):,} off" * bool(monitor.absent)
        return [
            self._sides(
                bar(decided, present, self._width - 5, done, look), self._text((percent(decided, present), _BOLD))
            ),
            self._named("decided", self._text((f"{decided:,}", _BOLD), (f" of {present:,}{off}", look.muted))),
            self._named("round", self._text((f"{monitor.rounds if ended else monitor.round:,}", _BOLD))),
            self._named("slots", slots),
            *self._verdict(),
            *self._repair(),
        ]

    def _verdict(self) -> list[Text]:
        monitor, look, conflicts = self._monitor, self._look, self._monitor.conflicts
        if not conflicts:
            words = (
                "valid" if len(self._colors) + len(monitor.absent) >= len(monitor.topology) else "no conflicts so far"
            )
            return [self._named("monitor", self._text((f"✓ {words}", look.good)))]
        a, b = (monitor.topology.labels[node] for node in next(iter(conflicts)))
        number = count(len(conflicts), "conflict") + " or more" * (len(conflicts) >= MAX_LISTED)
        return [self._named("monitor", self._text((f"✗ {number}", look.alarm), (f"  {a} and {b}", look.muted)))]

    def _repair(self) -> list[Text]:
        if not (repair := self._scene.repair):
            return []
        look, since, recolored = self._look, repair.since, f"{len(repair.recolored):,} recolored"
        if since is not None:
            state = f"{recolored}, {count(self._monitor.round - since, 'round')} so far", look.notice
        else:
            state = recolored + f", took {count(repair.took, 'round')}" * bool(repair.took), _PLAIN
        event = self._text((repair.event, look.notice), (f"  round {repair.round:,}", look.muted))
        return [self._named("event", event), self._named("repair", self._text(state))]

    def _histogram(self, height: int) -> list[Text]:
        # A color can be in the billions, so slots are grouped before they are counted.
        group = -(-self._slots // self._width) or 1
        sizes = np.bincount(self._colors // group).tolist()
        room = min(self._width // max(len(sizes), min(self._scene.bound or 1, self._width)), 4)
        styles = [Style(color=self._look.slot(place * group)) for place in range(len(sizes))]
        title = "NODES PER SLOT" if group == 1 else f"NODES PER {group:,} SLOTS"
        each = "#" * room if room < 3 else "#" * (room - 1) + " "
        heading = self._heading(title, f"most {max(sizes, default=0):,}")
        return [heading, *columns(sizes, styles, height, self._look, each)]

    def _messages(self, height: int) -> list[Text]:
        kinds = list(self._kinds.items())
        if len(kinds) > height:
            kinds.sort(key=lambda kind: -kind[1])
            kinds[height - 1 :] = [(f"{len(kinds) - height + 1} types", sum(n for _, n in kinds[height - 1 :]))]
        most = max((number for _, number in kinds), default=0)
        names = min(max((self._text((kind, _PLAIN)).cell_len for kind in self._monitor.kinds), default=0), 14)
        names, digits = max(names + 1, _NAME_WIDTH), len(f"{most:,}") + 1
        rows = [self._heading("MESSAGES", f"{sum(self._kinds.values()):,}")]
        for kind, number in kinds:
            length = bar(number, most, self._width - names - digits, self._look.accent, self._look, track=False)
            rows.append(self._fitted(kind, names) + length + Text(f"{number:,}".rjust(digits)))
        return rows

    def _traffic(self, height: int) -> list[Text]:
        values = squeezed(list(self._scene.traffic), self._width)
        roots = [isqrt(value << 16) for value in values]  # or an opening burst would flatten all that follows
        chart = columns(roots, [self._look.accent] * len(values), height, self._look)
        return [self._heading("TRAFFIC", f"peak {max(values, default=0):,} a round"), *chart]

    def _shards(self, height: int) -> list[Text]:
        shards, look = list(self._scene.shards), self._look
        if len(shards) > height:
            rest = shards[height - 1 :]
            totals = map(sum, zip(*(shard[1:] for shard in rest), strict=True))
            shards[height - 1 :] = [rest[0]._make((f"{len(rest)} shards", *totals))]
        hosts = min(max(len(shard.host) for shard in shards) + 1, self._width - 18)
        length = self._width - hosts - 21
        middle = 10 if length >= 0 else 9
        rows = [self._heading("SHARDS", "done datagrams resent")]
        for shard in shards:
            done = bar(shard.decided, shard.nodes, length - 1, look.accent, look) if length > 4 else Text()
            figures = (
                f"{percent(shard.decided, shard.nodes):>4}{brief(shard.datagrams):>{middle}}{brief(shard.resent):>7}"
            )
            rows.append(self._sides(self._fitted(shard.host, hosts) + done, Text(figures)))
        return rows

    def _text(self, *parts: tuple[str, Style]) -> Text:
        return Text.assemble(*((self._look.text(text), style) for text, style in parts))

    def _fitted(self, name: str, width: int) -> Text:
        text = self._text((name, _PLAIN))
        text.truncate(width - 1, overflow="crop", pad=True)
        return text + " "

    def _named(self, name: str, value: Text) -> Text:
        return self._text((name.ljust(_NAME_WIDTH), self._look.muted)) + value

    def _heading(self, title: str, note: str) -> Text:
        return self._sides(self._text((title, self._look.muted + _BOLD)), self._text((note, self._look.muted)))

    def _sides(self, left: Text, right: Text) -> Text:
        left.truncate(max(self._width - right.cell_len, 0), overflow="crop", pad=True)
        return left + right


def _share_out(sections: list[_Section], height: int) -> tuple[list[int], int]:
    """The rows of each section, and the blank rows between them. Whole lists come first, then gaps, then charts."""
    shares = [min(section.wanted, 1) for section in sections]

    def grow(room: int, lists: bool) -> None:
        while short := [n for n, s in enumerate(sections) if s.is_list == lists and shares[n] < s.wanted]:
            if sum(shares) >= room:
                return
            shares[min(short, key=lambda n: shares[n])] += 1

    grow(height - len(sections), lists=True)
    gap = int(sum(shares) + 2 * len(sections) < height)
    grow(height - (1 + gap) * len(sections), lists=False)
    return shares, gap
