"""ORCHID's dominating tree, and the order of slots that follows from it (Algorithms 1 to 3 and Method 1).

The tree grows from the aggregator at the origin, one color at a time. Points are visited nearest first, the origin's
tile before all others. A point that is not yet dominated picks, among its dominated neighbors, the color that would
dominate most. That color joins the tree: every dominated point of it becomes the next hop of its undominated neighbors,
unless their color has joined before. Colors transmit in the reverse order of joining, so every route runs forward in
time and the aggregator comes last.
"""

from dataclasses import dataclass

import numpy as np

from ...topologies.topology import Ints
from .pattern import Pattern, square

_LOOKAHEAD = 512


@dataclass(frozen=True, eq=False)
class DominatingTree:
    slot: Ints
    """By color."""
    step: Ints
    """By color: from that point of a tile to its next hop, or (0, 0) if it has none."""
    dominated: int
    """How many points reach the origin in one cycle."""
    colors: int
    """How many colors relay."""


def dominating_tree(pattern: Pattern, limit: int) -> DominatingTree:
    """The tree, cut off where a coordinate passes `limit`. It always covers the origin's tile."""
    half = 2 * pattern.width
    while True:
        growth = _Growth(pattern, max(pattern.width, min(half, limit)))
        growth.run()
        if half >= limit or not growth.touches_border():
            return growth.tree()
        half *= 2


class _Growth:
    """The state of the construction. Points are indexes into a square, with a margin that is never dominated."""

    def __init__(self, pattern: Pattern, half: int) -> None:
        self.pattern, self.half, self.margin = pattern, half, int(np.abs(pattern.steps).max())
        outer = half + self.margin
        self.points, self.color = square(outer), pattern.colors(square(outer))
        stride, self.origin = np.array([2 * outer + 1, 1]), len(self.points) // 2
        self.steps, self.tile = pattern.steps @ stride, self.origin + pattern.tile @ stride
        self.open = np.abs(self.points).max(axis=1) <= half
        """Not dominated, and of a color that has not joined."""
        inside, self.hops = np.flatnonzero(self.open), pattern.hops(outer)
        self.nearest = inside[np.lexsort(((self.points[inside] ** 2).sum(axis=1), self.hops[inside]))]
        self.rank = np.zeros(len(self.points), dtype=np.int64)
        self.rank[self.nearest] = np.arange(len(inside))
        by_color = self.nearest[np.argsort(self.color[self.nearest], kind="stable")]
        self.members = np.split(by_color, np.cumsum(np.bincount(self.color[inside]))[:-1])
        self.dominated = np.zeros(len(self.points), dtype=bool)
        self.next_hop = np.arange(len(self.points))
        self.gain = np.zeros(pattern.lattice.colors, dtype=np.int64)
        """By color: the open points next to a dominated point of it. None is next to two, as they would conflict."""
        self.order: list[int] = []
        self.joined = np.zeros(pattern.lattice.colors, dtype=bool)
        self.depth = 0

    def run(self) -> None:
        self._dominate(np.array([self.origin]))
        self._join(0)
        in_tile = np.zeros(len(self.points), dtype=bool)
        in_tile[self.tile] = True
        self._visit(self.nearest[in_tile[self.nearest]], in_tile)
        self._visit(self.nearest[~in_tile[self.nearest]], np.ones_like(in_tile))

    def touches_border(self) -> bool:
        return bool(np.abs(self.points[self.dominated]).max() > self.half - self.margin)

    def tree(self) -> DominatingTree:
        rest = sorted(np.flatnonzero(~self.joined).tolist(), key=lambda color: self.rank[self.members[color][0]])
        slot = len(self.joined) - 1 - np.argsort(self.order + rest)
        step = self.points[self.next_hop[self.tile]] - self.pattern.tile
        return DominatingTree(slot, step, int(self.dominated.sum()), len(self.order))

    def _visit(self, queue: Ints, may_relay: np.ndarray) -> None:
        while len(queue) and self.hops[queue[0]] <= self.depth + 1:
            waiting = np.flatnonzero(self.open[queue[:_LOOKAHEAD]])
            around = queue[waiting, np.newaxis] + self.steps
            usable = self.dominated[around] & may_relay[around] & ~self.joined[self.color[around]]
            if not usable.any():
                queue = queue[_LOOKAHEAD:]
                continue
            first = int(usable.any(axis=1).argmax())
            relays = around[first, usable[first]]
            self._join(int(self.color[relays[np.lexsort((self.rank[relays], -self.gain[self.color[relays]]))[0]]]))
            queue = queue[waiting[first] + 1 :]

    def _join(self, color: int) -> None:
        self.order.append(color)
        self.joined[color] = True
        members = self.members[color]
        self._close(members[self.open[members]])
        relays = members[self.dominated[members]]
        around = relays[:, np.newaxis] + self.steps
        relay, step = self.open[around].nonzero()
        self.next_hop[around[relay, step]] = relays[relay]
        self._dominate(around[relay, step])

    def _close(self, points: Ints) -> None:
        self.open[points] = False
        around = points[:, np.newaxis] + self.steps
        self.gain -= np.bincount(self.color[around[self.dominated[around]]], minlength=len(self.gain))

    def _dominate(self, points: Ints) -> None:
        self._close(points)
        self.dominated[points] = True
        np.add.at(self.gain, self.color[points], self.open[points[:, np.newaxis] + self.steps].sum(axis=1))
        self.depth = int(self.hops[points].max(initial=self.depth))
