"""The figures beside the map. Each section takes the rows that the window can spare."""

from collections.abc import Callable
from math import isqrt
from typing import NamedTuple

import numpy as np
from rich.style import Style
from rich.text import Text

from ..state.scene import Scene, Snapshot
from .charts import NAME_WIDTH, bar, brief, columns, heading, percent, sides, squeezed
from .look import Look
from .status import slots_used

_ROOM_FOR_BOTH = 28
"""With this many rows, charts fit beside a list."""


class _Section(NamedTuple):
    draw: Callable[[int], list[Text]]
    """Its heading, and that many rows."""
    wanted: int
    is_list: bool


class Panel:
    def __init__(self, scene: Scene, snapshot: Snapshot, width: int, look: Look, slot: int | None = None) -> None:
        self._snapshot, self._width, self._look, self._slot = snapshot, width, look, slot
        self._names = [kind.name for kind in scene.kinds]
        self._kinds = {kind: number for kind, number in snapshot.moment.by_type.items() if number}
        self._shards = snapshot.moment.record.shards

    def charts(self, height: int) -> list[Text]:
        sections = [
            _Section(self._histogram, max(3, height // 3), False),
            _Section(self._messages, len(self._kinds), True),
            _Section(self._traffic, max(2, height // 5), False),
            *([_Section(self._shard_rows, len(self._shards), True)] if self._shards else []),
        ]
        while sections and 2 * len(sections) > height:
            del sections[min(2, len(sections) - 1)]
        shares, gap = _share_out(sections, height)
        drawn = ([Text()] * gap + section.draw(share) for section, share in zip(sections, shares, strict=True))
        return [row for rows in drawn for row in rows]

    def around(self, listing: Callable[[int], list[Text]], height: int) -> list[Text]:
        """A list of messages, with the key to their colors above it and, if there is room, charts below."""
        above, below = self._key(max(height // 4, 1)), []
        if height >= _ROOM_FOR_BOTH:
            above = [Text(), *self._messages(min(len(self._kinds), 8)), Text()]
            shards = [Text(), *self._shard_rows(2)] if self._shards else []
            below = [Text(), *self._histogram(3), *shards]
        elif height > _ROOM_FOR_BOTH // 2 + 2:
            above = [Text(), *above, Text()]
        return [*above, *listing(max(height - len(above) - len(below) - 1, 1)), *below]

    def _histogram(self, height: int) -> list[Text]:
        used, look, what = slots_used(self._snapshot), self._look, "CELLS" if self._snapshot.nodes.cells else "NODES"
        # A color can be in the billions, so slots are grouped before they are counted.
        group = -(-(int(used.max(initial=-1)) + 1) // self._width) or 1
        sizes = np.bincount(used // group).tolist()
        room = min(self._width // max(len(sizes), min(self._snapshot.moment.bound or 1, self._width)), 4)
        styles = [
            Style(color=look.slot(place * group)) if self._slot is None or self._slot // group == place else look.faint
            for place in range(len(sizes))
        ]
        title = f"{what} PER SLOT" if group == 1 else f"{what} PER {group:,} SLOTS"
        each = "#" * room if room < 3 else "#" * (room - 1) + " "
        return [self._heading(title, f"most {max(sizes, default=0):,}"), *columns(sizes, styles, height, look, each)]

    def _messages(self, height: int) -> list[Text]:
        kinds, look = list(self._kinds.items()), self._look
        if len(kinds) > height:
            kinds.sort(key=lambda kind: -kind[1])
            kinds[height - 1 :] = [(f"{len(kinds) - height + 1} types", sum(n for _, n in kinds[height - 1 :]))]
        most = max((number for _, number in kinds), default=0)
        names = min(max((look.styled(name).cell_len for name in self._names), default=0), 14)
        names, digits = max(names + 1, NAME_WIDTH - 2), len(f"{most:,}") + 1
        rows = [self._heading("MESSAGES", f"{sum(self._kinds.values()):,}")]
        for kind, number in kinds:
            sign, style = self._sign(kind)
            length = bar(number, most, self._width - names - digits - 2, style, look, track=False)
            rows.append(look.styled((sign, style)) + self._fitted(kind, names) + length + f"{number:,}".rjust(digits))
        return rows

    def _key(self, height: int) -> list[Text]:
        """The same figures without bars, side by side. If they are too many, this round's types come first."""
        look, now = self._look, {self._names[sent.kind] for sent in self._snapshot.moment.messages}
        rows: list[Text] = []
        for kinds in (self._kinds, sorted(self._kinds, key=lambda kind: kind not in now)):
            rows = []
            for kind in kinds:
                item = look.styled(self._sign(kind), kind, (f" {brief(self._kinds[kind])}", look.muted))
                fits = rows and rows[-1].cell_len + 2 + item.cell_len <= self._width
                rows.append(rows.pop() + "  " + item if fits else item)
            if len(rows) <= height:
                break
        return rows[:height]

    def _sign(self, kind: str) -> tuple[str, Style]:
        if kind not in self._names:
            return "  ", self._look.muted
        number = self._names.index(kind)
        return f"{self._look.kind_sign(number)} ", self._look.kind(number)

    def _traffic(self, height: int) -> list[Text]:
        values = squeezed(self._snapshot.traffic, self._width)
        roots = [isqrt(value << 16) for value in values]  # or an opening burst would flatten all that follows
        chart = columns(roots, [self._look.accent] * len(values), height, self._look)
        return [self._heading("TRAFFIC", f"peak {max(values, default=0):,} a round"), *chart]

    def _shard_rows(self, height: int) -> list[Text]:
        shards, look = list(self._shards), self._look
        if len(shards) > height:
            rest = shards[height - 1 :]
            totals = map(sum, zip(*(shard[1:] for shard in rest), strict=True))
            shards[height - 1 :] = [rest[0]._make((f"{len(rest)} shards", *totals))]
        hosts = min(max(len(shard.host) for shard in shards) + 1, self._width - 18)
        length = self._width - hosts - 21
        middle = 10 if length >= 0 else 9
        rows = [self._heading("SHARDS", "done datagrams resent")]
        for number, shard in enumerate(shards):
            style = Style(color=look.slot(number))
            done = bar(shard.decided, shard.nodes, length - 1, style, look) if length > 4 else Text()
            figures = (
                f"{percent(shard.decided, shard.nodes):>4}{brief(shard.datagrams):>{middle}}{brief(shard.resent):>7}"
            )
            rows.append(sides(self._fitted(shard.host, hosts) + done, Text(figures), self._width))
        return rows

    def _fitted(self, name: str, width: int) -> Text:
        text = self._look.styled(name)
        text.truncate(width - 1, overflow="crop", pad=True)
        return text + " "

    def _heading(self, title: str, note: str) -> Text:
        return heading(title, note, self._width, self._look)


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
