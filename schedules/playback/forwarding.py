"""Packets that wait in queues and move up a tree, one in a cell.

A packet stays at the head of its queue until an acknowledgment comes back or its retries are spent. A receiver
passes over a packet that it has had before. Acknowledgments can be lost, but do not collide.
"""

import math
import random
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from heapq import heappop, heappush

import numpy as np

from ...topologies.topology import Ints
from ...topologies.trees import ROOT
from ..schedule import RECEIVER, SENDER, SLOT
from .frame import Frame
from .radios import receptions
from .tally import Tally


class _Node:
    __slots__ = ("arrives", "cells", "handed_over", "heard", "parent", "queue", "returns", "sent", "slots", "tries")

    def __init__(self) -> None:
        self.parent: _Node | None = None
        self.cells: list[int] = []
        """Its rows of the frame toward its parent, in the order of their `slots`."""
        self.slots: list[int] = []
        self.arrives = self.returns = 0.0
        """The chances that a packet reaches the parent, and that an acknowledgment comes back."""
        self.queue: deque[int] = deque()
        """The slot in which each packet was made."""
        self.tries, self.handed_over = 0, False
        """Of the first packet."""
        self.sent = self.heard = 0


class Forwarding:
    """With no `seed`, a link that is there loses nothing. Time is spent only on slots in which something is sent."""

    def __init__(
        self, frame: Frame, tally: Tally, queue: float = math.inf, retries: int = 0, seed: int | None = None
    ) -> None:
        self.frame, self.tally, self.room, self.retries = frame, tally, queue, retries
        self.nodes = _nodes_of(frame, lossy=seed is not None)
        self.lost = {"queue": 0, "retries": 0, "no_cell": 0}
        self.peak_queue = 0
        self._draw = random.Random(seed or 0).random
        self._agenda: dict[int, list[tuple[int, _Node]]] = {}
        """By time: the cells in which a node has something to send."""
        self._times: list[int] = []
        self._slots = np.ascontiguousarray(frame.cells[:, SLOT])
        self._is_safe: dict[int, bool] = {}

    def run(self, births: Iterable[tuple[int, int]], expected: int) -> None:
        """Play until all have arrived or are lost. `births` are about `expected` pairs of time and node, in order."""
        self.tally.task.total = expected
        for time, node in births:
            self._play_until(time)
            self.tally.sent += 1
            self._take(self.nodes[node], time, time)
        self._play_until(math.inf)

    def listening(self) -> Ints:
        """The slots so far in which each node had a cell to listen in."""
        slots, receivers = np.unique(self.frame.cells[:, [SLOT, RECEIVER]], axis=0).T
        counts = np.zeros(len(self.nodes), dtype=np.int64)
        np.add.at(counts, receivers, -((slots - self.tally.elapsed) // self.frame.length))
        return counts * self.frame.present

    def _play_until(self, end: float) -> None:
        tally = self.tally
        while self._times and self._times[0] < end:
            time = heappop(self._times)
            due = self._agenda.pop(time)
            tally.elapsed = time + 1
            tally.transmissions += len(due)
            spoiled = self._spoiled(time % self.frame.length, due)
            for cell, node in due:
                self._send(node, time, cell not in spoiled)
            tally.task.done = tally.delivered + sum(self.lost.values())

    def _spoiled(self, slot: int, due: list[tuple[int, _Node]]) -> set[int]:
        """The cells whose packets collide. A slot that is safe when all send is safe when some do."""
        if self._is_safe.get(slot):
            return set()
        first, end = np.searchsorted(self._slots, (slot, slot + 1))
        cells, rows = self.frame.cells[first:end].T, np.arange(first, end)
        if slot not in self._is_safe:
            self._is_safe[slot] = bool(receptions(self.tally.radio, cells, rows >= 0).all())
            return self._spoiled(slot, due)
        sending = np.isin(rows, [cell for cell, _ in due])
        return set(rows[sending & ~receptions(self.tally.radio, cells, sending)].tolist())

    def _send(self, node: _Node, time: int, clear: bool) -> None:
        assert node.parent
        node.sent += 1
        node.tries += 1
        acknowledged = False
        if not clear:
            self.tally.collisions += node.arrives > 0
        elif self._draw() < node.arrives:
            node.parent.heard += 1
            acknowledged = self._draw() < node.returns
            if not node.handed_over:
                node.handed_over = True
                self._take(node.parent, node.queue[0], time + 1)
        if acknowledged or node.tries > self.retries:
            self.lost["retries"] += not node.handed_over
            node.queue.popleft()
            node.tries, node.handed_over = 0, False
        if node.queue:
            self._wake(node, time + 1)

    def _take(self, node: _Node, born: int, now: int) -> None:
        if node.parent is None:
            self.tally.deliver(1, born)
        elif not node.cells:
            self.lost["no_cell"] += 1
        elif len(node.queue) >= self.room:
            self.lost["queue"] += 1
        else:
            node.queue.append(born)
            if len(node.queue) > self.peak_queue:
                self.peak_queue = len(node.queue)
            if len(node.queue) == 1:
                self._wake(node, now)

    def _wake(self, node: _Node, now: int) -> None:
        """Put the node's next cell on the agenda."""
        cycle, slot = divmod(now, self.frame.length)
        later, index = divmod(bisect_left(node.slots, slot), len(node.slots))
        time = (cycle + later) * self.frame.length + node.slots[index]
        if time not in self._agenda:
            self._agenda[time] = []
            heappush(self._times, time)
        self._agenda[time].append((node.cells[index], node))


def _nodes_of(frame: Frame, *, lossy: bool) -> list[_Node]:
    nodes = [_Node() for _ in frame.parent]
    children = np.flatnonzero(frame.parent != ROOT)
    parents = frame.parent[children]
    chance = frame.topology.ratio if lossy else frame.topology.linked
    links = (children, parents, chance(children, parents), chance(parents, children))
    for child, parent, there, back in zip(*(column.tolist() for column in links), strict=True):
        nodes[child].parent, nodes[child].arrives, nodes[child].returns = nodes[parent], there, back
    rows = np.flatnonzero(frame.upward)
    for row, (slot, sender) in zip(rows.tolist(), frame.cells[rows][:, [SLOT, SENDER]].tolist(), strict=True):
        nodes[sender].cells.append(row)
        nodes[sender].slots.append(slot)
    return nodes
