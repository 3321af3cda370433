"""A timetable as a chart of slots and channels. A long frame goes on in further bands, as text does in lines."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...schedules.check import Conflict
from ...schedules.schedule import CHANNEL, RECEIVER, SENDER, SLOT, Schedule
from ...topologies.topology import Ints
from ...topologies.trees import ROOT, climb
from ..terminal import palette
from .figures import ALARM, DIMMED, INK, MUTED, WASH, is_dark, paints_of, shortened
from .page import POINTS, Page, text_width

_GUTTER, _TICKS, _MOST_HEIGHT = 0.22, 0.2, 8.0
"""In inches."""
_MOST_NAMED, _MOST_PIXELS, _MOST_CHANNELS, _MOST_IN_KEY = 1500, 1200, 64, 12
_SHADES = WASH, "#e2e5eb"
_CORNERS = 0.47 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def branches_of(parent: Ints) -> tuple[Ints, Ints]:
    """The nodes where the tree first forks; and for each node, the index of its own among them, or -1 above them."""
    in_trunk = parent == ROOT
    for _ in range(_MOST_IN_KEY):
        if len(children := np.flatnonzero(~in_trunk & in_trunk[parent])) == 1:
            in_trunk[children] = True
    tops = climb(np.where(in_trunk | in_trunk[parent], ROOT, parent))[1]
    children = np.flatnonzero(~in_trunk & in_trunk[parent])
    return children, np.where(in_trunk, -1, np.searchsorted(children, tops))


class Band(NamedTuple):
    """Some slots. Links that are far apart share a slot and channel, so a channel has as many lines as it needs."""

    slots: range
    cells: Ints
    lines: Ints
    """Of each of the cells."""
    tops: Ints
    """The first line of each channel, and then the number of lines."""


class Chart:
    def __init__(self, schedule: Schedule, conflicts: Sequence[Conflict], slot: int | None, slots: int = 0) -> None:
        """`slot` is the one to highlight, and `slots` the least length to show."""
        assert schedule.cells is not None and schedule.parent is not None
        self._cells = cells = schedule.cells[np.lexsort(schedule.cells.T[::-1])]
        self._labels, self._slot, self._slots = schedule.topology.labels, slot, max(schedule.slots, slots, 1)
        self._channels = np.union1d(cells[:, CHANNEL], range(min(cells[:, CHANNEL].max(initial=0) + 1, _MOST_CHANNELS)))
        self._rows = np.searchsorted(self._channels, cells[:, CHANNEL])
        places = cells[:, SLOT] * len(self._channels) + self._rows
        self._lanes = np.arange(len(cells)) - np.searchsorted(places, places)
        self._forks, branch = branches_of(schedule.parent)
        self._paints = paints_of(branch[cells[:, SENDER]] + 1)
        if slot is not None:
            self._paints[cells[:, SLOT] != slot] = DIMMED
        self._clashing = _clashing(cells, conflicts)

    def draw(self, page: Page) -> None:
        size, names, room = page.type_size - 1.5, self._names(), (page.inner - _GUTTER) * POINTS
        across = int(room / (max((text_width(name, size) for name in set(names)), default=0) + 3.5))
        line = 1.55 * size / POINTS
        most_height = page.height - 1 if page.height else _MOST_HEIGHT
        may_fit = names and self._slots * _TICKS < across * most_height
        bands = self._bands(ceil(self._slots / across)) if may_fit else []
        if not bands or sum(band.tops[-1] * line + _TICKS for band in bands) > most_height:
            names, bands = [], self._bands(min(ceil(self._slots / (room / 2)), 4, max(int(most_height), 1)))
            line = min(0.11, 0.7 * page.inner / sum(band.tops[-1] for band in bands))
        for band in bands:
            height = band.tops[-1] * line
            axes = page.axes(page.flexible(height, least=height * (0.75 if names else 0.3)), _GUTTER, right=0.08)
            if names:
                self._boxes(axes, band, names, size)
            else:
                self._pixels(axes, band)
            self._frame(page, axes, band, line * page.stretch * POINTS)
        words = "in a box: sender→receiver" if names else "a mark for each cell, in its branch's color"
        page.note(["across: the slot", "down: the channel offset", words])
        page.key(self._key(), handle=1)

    def _names(self) -> list[str]:
        if len(self._cells) > _MOST_NAMED:
            return []
        return [
            "→".join(shortened(self._labels[int(node)], 8) for node in ends)
            for ends in self._cells[:, SENDER:].tolist()
        ]

    def _bands(self, count: int) -> list[Band]:
        bands, across = [], ceil(self._slots / count)
        for first in range(0, self._slots, across):
            cells = np.arange(*np.searchsorted(self._cells[:, SLOT], (first, first + across)))
            heights = np.ones(len(self._channels), dtype=np.int64)
            np.maximum.at(heights, self._rows[cells], self._lanes[cells] + 1)
            tops = np.append(0, np.cumsum(heights))
            bands.append(Band(range(first, first + across), cells, tops[self._rows[cells]] + self._lanes[cells], tops))
        return bands

    def _boxes(self, axes: Axes, band: Band, names: list[str], size: float) -> None:
        middles, paints = np.column_stack((self._cells[band.cells, SLOT], band.lines + 0.5)), self._paints[band.cells]
        boxes = middles[:, None] + _CORNERS
        axes.add_collection(PolyCollection(list(boxes), facecolor=paints, linewidth=0, gid="cell"))
        if marked := list(boxes[self._clashing[band.cells]]):
            ring: Any = {"facecolor": "none", "edgecolor": ALARM, "linewidth": 1.6, "clip_on": False}
            axes.add_collection(PolyCollection(marked, gid="conflict", **ring))
        for cell, (x, y), dark in zip(band.cells, middles, is_dark(paints), strict=True):
            axes.text(x, y, names[cell], size=size, color="white" if dark else INK, ha="center", va="center_baseline")

    def _pixels(self, axes: Axes, band: Band) -> None:
        """Where cells are thinner than a pixel, those that matter most are painted last."""
        order = np.lexsort((self._cells[band.cells, SLOT] == self._slot, self._clashing[band.cells]))
        cells, (high, wide) = band.cells[order], (band.tops[-1], len(band.slots))
        paints = np.where(self._clashing[cells, None], np.divide(palette.ALARM, 255), self._paints[cells])
        image = np.zeros((min(high, _MOST_PIXELS), min(wide, _MOST_PIXELS), 4))
        columns = (self._cells[cells, SLOT] - band.slots.start) * image.shape[1] // wide
        image[band.lines[order] * image.shape[0] // high, columns] = np.insert(paints, 3, 1, axis=1)
        extent = (band.slots.start - 0.5, band.slots.stop - 0.5, high, 0)
        axes.imshow(image, extent=extent, aspect="auto", interpolation="nearest", gid="cell")

    def _frame(self, page: Page, axes: Axes, band: Band, line_points: float) -> None:
        first, end, tops = band.slots.start, min(band.slots.stop, self._slots), band.tops
        axes.set(xlim=(first - 0.5, band.slots.stop - 0.5), ylim=(tops[-1], 0))
        for row, (top, bottom) in enumerate(pairwise(tops[: _MOST_CHANNELS + 1])):
            shade = _SHADES[row % 2]
            axes.add_patch(Rectangle((first - 0.5, top), end - first, bottom - top, color=shade, lw=0, zorder=-1))
        axes.hlines(tops[1:-1][:_MOST_CHANNELS], first - 0.5, end - 0.5, colors=MUTED, linewidth=0.4)
        most = max(int(page.inner * POINTS / (text_width(f"{self._slots:,}00", page.type_size) + 4)), 2)
        ticks = np.asarray(MaxNLocator(most, steps=(1, 2, 5, 10), integer=True).tick_values(first, band.slots.stop))
        axes.set_xticks(ticks[(first <= ticks) & (ticks < end)])
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        named: dict[float, str] = {}
        for middle, channel in zip((tops[:-1] + tops[1:]) / 2, self._channels, strict=True):
            if (middle - max(named, default=-np.inf)) * line_points >= page.type_size - 1:
                named[middle] = str(channel)
        axes.set_yticks(list(named), list(named.values()))
        axes.tick_params(length=0, pad=2, labelsize=page.type_size - 1)
        axes.spines[:].set_visible(False)
        page.used += _TICKS

    def _key(self) -> dict[str, Rectangle]:
        key = {}
        if 1 < len(self._forks) <= _MOST_IN_KEY:
            for number, fork in enumerate(self._forks.tolist()):
                name = f"branch of {shortened(self._labels[int(fork)], 14)}"
                key[name] = Rectangle((0, 0), 1, 1, color=tuple(paints_of(number + 1)))
        if self._clashing.any():
            key["conflict"] = Rectangle((0, 0), 1, 1, facecolor="none", edgecolor=ALARM, linewidth=1.6)
        return key


def _clashing(cells: Ints, conflicts: Sequence[Conflict]) -> np.ndarray:
    """Of the cells in which the two nodes of a conflict send: those of one slot that share a node or the channel."""
    marked = np.zeros(len(cells), dtype=bool)
    for a, b, *_ in conflicts:
        by_slot: dict[int, list[int]] = {}
        for cell in np.flatnonzero((cells[:, SENDER] == a) | (cells[:, SENDER] == b)).tolist():
            by_slot.setdefault(cells[cell, SLOT], []).append(cell)
        for pair in (list(pair) for together in by_slot.values() for pair in combinations(together, 2)):
            one, other = cells[pair]
            marked[pair] |= one[CHANNEL] == other[CHANNEL] or len(np.unique(cells[pair, SENDER : RECEIVER + 1])) < 4
    return marked
