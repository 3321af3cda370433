"""Fill one slot after another, serving first the nodes that have the most left to do.

Time runs backward: a sink starts with all packets and hands them down, so only the nodes that hold one are looked at,
and the cost follows the cells. What a node holds is its queue when the frame is played forward, which makes a limit on
queues a plain condition. On a lossy link, a cell moves that share of a packet which one try is expected to.
"""

from array import array
from heapq import heapify, heappop, heappush

import numpy as np

from ...schedules.schedule import SLOT
from ...topologies.topology import Ints
from .board import Slot, Traffic

_ROUNDING = 1e-6


def fill(traffic: Traffic, queue: float, shorter_than: float) -> Ints | None:
    """Cells under which no relay holds more than `queue` packets, or its own and one more. None if too long."""
    return _Handout(traffic, queue).run(shorter_than)


class _Handout:
    def __init__(self, traffic: Traffic, queue: float) -> None:
        self.traffic = traffic
        self.share = [packets / (cells or 1) for packets, cells in zip(traffic.packets, traffic.cells, strict=True)]
        self.room = [max(queue, own + 1) + _ROUNDING for own in traffic.demand]
        self.owed = [
            [(-traffic.cells[child], child) for child in below if traffic.cells[child]] for below in traffic.children
        ]
        """Each node's children as a heap, the one that is owed the most cells first."""
        for heap in self.owed:
            heapify(heap)
        self.work = [
            cells - sum(minus for minus, _ in heap) for cells, heap in zip(traffic.cells, self.owed, strict=True)
        ]
        """The cells that each node has yet to send or receive in."""
        self.held = [float("inf") if above < 0 else 0.0 for above in traffic.parent]

    def run(self, shorter_than: float) -> Ints | None:
        holders = {node for node, above in enumerate(self.traffic.parent) if above < 0 and self.owed[node]}
        rows, number, work, held, owed = array("q"), 0, self.work, self.held, self.owed
        while holders:
            slot, order = Slot(self.traffic), sorted(sorted(holders), key=work.__getitem__, reverse=True)
            if number + work[order[0]] >= shorter_than:
                return None
            for node in order:
                if node not in slot.busy and (served := self._serve(node, slot)):
                    channel, child = served
                    rows.extend((number, channel, child, node))
                    if owed[child]:
                        holders.add(child)
                    if held[node] < _ROUNDING or not owed[node]:
                        holders.remove(node)
            number += 1
        cells = np.array(rows, dtype=np.int64).reshape(-1, 4)
        cells[:, SLOT] = number - 1 - cells[:, SLOT]
        return cells

    def _serve(self, node: int, slot: Slot) -> tuple[int, int] | None:
        """Give a cell of this slot to the first child that can take it. Returns the channel and the child."""
        heap, held, served = self.owed[node], self.held, None
        if len(heap) > 2 and slot.free_channel(node, node) is None:
            return None
        passed = []
        while heap and not served:
            minus, child = entry = heappop(heap)
            share = self.share[child]
            has_room = share <= held[node] + _ROUNDING and held[child] + share <= self.room[child]
            if not has_room or (channel := slot.free_channel(node, child)) is None:
                passed.append(entry)
                continue
            slot.take(channel, node, child)
            held[node] -= share
            held[child] += share
            self.work[node] -= 1
            self.work[child] -= 1
            served = channel, child
            if minus < -1:
                passed.append((minus + 1, child))
        for entry in passed:
            heappush(heap, entry)
        return served
