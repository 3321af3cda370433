"""The cells that have been given out, and where another still fits. The checker finds clashes another way."""

from array import array
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...topologies.topology import Ints, Topology


class Traffic(NamedTuple):
    """What is to be planned. All lists are by node, and a link goes by its child."""

    parent: list[int]
    children: list[list[int]]
    demand: list[int]
    packets: list[int]
    """Those that cross the link in a frame."""
    cells: list[int]
    """Those that the link needs."""
    channels: int
    earshot: list[set[int]]


def earshot_of(topology: Topology) -> list[set[int]]:
    """For each node, those that it hears or that hear it."""
    earshot: list[set[int]] = [set() for _ in range(len(topology))]
    for sender, receiver in zip(*(ends.tolist() for ends in topology.audible()), strict=True):
        earshot[sender].add(receiver)
        earshot[receiver].add(sender)
    return earshot


class Slot:
    """The nodes that are busy in one slot, and on which channel."""

    __slots__ = ("_channels", "_earshot", "_on_channel", "busy")

    def __init__(self, traffic: Traffic) -> None:
        self._earshot, self._channels = traffic.earshot, traffic.channels
        self._on_channel: list[set[int]] = []
        self.busy: set[int] = set()

    def free_channel(self, a: int, b: int) -> int | None:
        """The lowest channel that neither node hears in use, if both are idle."""
        if a in self.busy or b in self.busy:
            return None
        near_a, near_b = self._earshot[a], self._earshot[b]
        for channel, nodes in enumerate(self._on_channel):
            if near_a.isdisjoint(nodes) and near_b.isdisjoint(nodes):
                return channel
        return len(self._on_channel) if len(self._on_channel) < self._channels else None

    def fits(self, channel: int, a: int, b: int) -> bool:
        nodes = self._on_channel[channel] if channel < len(self._on_channel) else ()
        idle = a not in self.busy and b not in self.busy and channel < self._channels
        return idle and self._earshot[a].isdisjoint(nodes) and self._earshot[b].isdisjoint(nodes)

    def take(self, channel: int, a: int, b: int) -> None:
        while channel >= len(self._on_channel):
            self._on_channel.append(set())
        self._on_channel[channel].update((a, b))
        self.busy.update((a, b))


class Board(defaultdict[int, Slot]):
    """Every slot, by its number, for planners that come back to one."""

    def __init__(self, traffic: Traffic) -> None:
        super().__init__(lambda: Slot(traffic))
        self.length = 0
        self._rows = array("q")

    def take(self, slot: int, channel: int, sender: int, receiver: int) -> None:
        self[slot].take(channel, sender, receiver)
        self._rows.extend((slot, channel, sender, receiver))
        self.length = max(self.length, slot + 1)

    def keep(self, cells: Ints) -> int:
        """Take those of the cells that fit, in their order. Returns how many did."""
        for slot, channel, sender, receiver in cells.tolist():
            if self[slot].fits(channel, sender, receiver):
                self.take(slot, channel, sender, receiver)
        return len(self._rows) // 4

    @property
    def cells(self) -> Ints:
        return np.array(self._rows, dtype=np.int64).reshape(-1, 4)
