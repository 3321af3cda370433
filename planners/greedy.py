"""Greedy colorings of a conflict graph: each node in turn takes the least color that its rivals leave free."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..schedules.schedule import UNDECIDED
from ..topologies.topology import Ints, Topology

_GONE = np.iinfo(np.int64).max


def first_fit(graph: Topology, start: Ints | None = None, order: Iterable[int] | None = None) -> Ints:
    """In the given order, or else in the order of the labels. `start` holds the colors that are fixed already."""
    colors = np.full(len(graph), UNDECIDED, dtype=np.int64) if start is None else start.copy()
    for node in range(len(graph)) if order is None else order:
        if colors[node] == UNDECIDED:
            colors[node] = _least_free(colors[graph.neighbors(node)])
    return colors


def smallest_last(graph: Topology, start: Ints | None = None) -> Ints:
    """Take away the node with the fewest rivals left, again and again, and color in the reverse order."""
    queue, order = _Queue(graph.degrees), []
    for _ in range(len(graph)):
        order.append(queue.pop())
        queue.lower(graph.neighbors(order[-1]), 1)
    return first_fit(graph, start, reversed(order))


def dsatur(graph: Topology, start: Ints | None = None) -> Ints:
    """Next is the node that sees the most colors, then the one with the most uncolored rivals (Brélaz)."""
    count = len(graph)
    colors = np.full(count, UNDECIDED, dtype=np.int64)
    sees: defaultdict[int, np.ndarray] = defaultdict(lambda: np.zeros(count, dtype=bool))
    fixed = colors.copy() if start is None else start
    queue = _Queue(np.where(fixed == UNDECIDED, -graph.degrees, np.int64(-count * (count + 1))))
    for _ in range(count):
        node = queue.pop()
        rivals = graph.neighbors(node)
        taken = colors[rivals]
        colors[node] = color = _least_free(taken) if fixed[node] == UNDECIDED else int(fixed[node])
        rivals = rivals[taken == UNDECIDED]
        queue.lower(rivals, np.where(sees[color][rivals], -1, count - 1))
        sees[color][rivals] = True
    return colors


def _least_free(taken: Ints) -> int:
    # `UNDECIDED` is counted in the first bin, and colors too high to be the least free one in the last.
    return int(np.bincount(np.minimum(taken, len(taken)) + 1, minlength=len(taken) + 2)[1:].argmin())


class _Queue:
    """Nodes by least key, then least id.

    The keys lie in a square, and a pop searches one row. That takes a few array operations for each node however many
    rivals it has, where a heap takes a push for each rival.
    """

    def __init__(self, keys: Ints) -> None:
        self.width = int(len(keys) ** 0.5) + 1
        self.keys = np.full(self.width**2, _GONE)
        self.keys[: len(keys)] = keys
        self.rows = self.keys.reshape(self.width, self.width)
        self.floors = self.rows.min(axis=1)
        """No key in a row is below its floor."""

    def pop(self) -> int:
        while True:
            row = int(self.floors.argmin())
            keys = self.rows[row]
            column = int(keys.argmin())
            if found := keys[column] == self.floors[row]:
                keys[column] = _GONE
            self.floors[row] = keys[keys.argmin()]
            if found:
                return row * self.width + column

    def lower(self, nodes: Ints, amounts: Ints | int) -> None:
        """Subtract from the keys of those `nodes` that are still here. A negative amount raises a key."""
        keys = self.keys[nodes]
        keys -= amounts * (keys != _GONE)
        self.keys[nodes] = keys
        np.minimum.at(self.floors, nodes // self.width, keys)
