"""The timetable of the cascade protocol, worked out in one place: parents give out cells in the order of their rank.

`convergecast` falls back on it, and so is never longer. A test holds it to what the agents in `agents/cascade.py` do.
"""

from heapq import heappop, heappush

import numpy as np

from ...schedules.schedule import SENDER, SLOT
from ...topologies.topology import Ints
from ...topologies.trees import climb
from .board import Board, Traffic


def cascade(traffic: Traffic, shorter_than: float) -> Ints | None:
    """None if the cells are too long."""
    depth, root = climb(np.array(traffic.parent))
    relayed = [sum(traffic.packets[child] for child in below) for below in traffic.children]
    ranks = zip(-np.add(relayed, traffic.demand), depth.tolist(), range(len(depth)), strict=True)
    granting = _Granting(traffic, relayed)
    for _, level, node in sorted(ranks):
        granting.give_out(node, level)
        if granting.board.length >= shorter_than:
            return None
    cells = granting.board.cells
    tree, last = root[cells[:, SENDER]], np.zeros(len(root), dtype=np.int64)
    np.maximum.at(last, tree, cells[:, SLOT])
    cells[:, SLOT] = last[tree] - cells[:, SLOT]
    return cells


class _Granting:
    """Slots count backward from the end of the frame."""

    def __init__(self, traffic: Traffic, relayed: list[int]) -> None:
        self.traffic, self.relayed, self.board = traffic, relayed, Board(traffic)
        self.uplink: list[list[int]] = [[] for _ in relayed]

    def give_out(self, node: int, depth: int) -> None:
        """Each cell of a child comes after the last one that carries its packet onward."""
        packets, cells, channels = self.traffic.packets, self.traffic.cells, self.traffic.channels
        queue = sorted((-cells[child], child) for child in self.traffic.children[node] if cells[child])
        offsets = [(depth + step) % channels for step in range(channels)]
        total, sending, slot, resting = -sum(left for left, _ in queue), self.uplink[node], -1, (-1, -1)
        for number in range(total):
            if sending:
                packet = number * self.relayed[node] // total
                slot = max(slot, sending[((packet + 1) * cells[node] - 1) // packets[node]])
            slot += 1
            while (child := self._take(slot, node, queue, offsets, resting)) is None:
                slot += 1
            if len(self.uplink[child]) * packets[child] // cells[child] < self.relayed[child]:
                resting = child, slot + 1
            self.uplink[child].append(slot)

    def _take(
        self, slot: int, node: int, queue: list[tuple[int, int]], offsets: list[int], resting: tuple[int, int]
    ) -> int | None:
        """The child with most left that can have a cell in this slot, unless it has just got a packet to pass on."""
        fits, passed, found = self.board[slot].fits, [], None
        if self.board[slot].free_channel(node, node) is None:
            return None
        while queue and found is None:
            left, child = heappop(queue)
            channel = next((offset for offset in offsets if fits(offset, node, child)), None)
            if channel is not None and (child, slot) != resting:
                self.board.take(slot, channel, child, node)
                found, left = child, left + 1
            if left:
                passed.append((left, child))
        for entry in passed:
            heappush(queue, entry)
        return found
