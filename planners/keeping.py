"""Bring a deployed schedule up to date: a node keeps its color unless a rival with the same one keeps it."""

import heapq
from collections.abc import Callable, Iterable

import numpy as np

from ..schedules.schedule import UNDECIDED
from ..topologies.topology import Ints, Topology, distinct
from .conflicts import among


def mend(graph: Topology, kept: Ints, orders: Iterable[Callable[[Topology, Ints], Ints]]) -> Ints:
    """Color the new nodes and those that must move, by whichever order takes the fewest slots."""
    colors = np.where(_staying(graph, kept), kept, UNDECIDED)
    free = np.flatnonzero(colors == UNDECIDED)
    if len(free):
        concerned = distinct(np.append(free, graph.spread(free)[1]))
        part = among(graph, concerned)
        colors[concerned] = min((color(part, colors[concerned]) for color in orders), key=np.max)
    return colors


def _staying(graph: Topology, colors: Ints) -> np.ndarray:
    """As many nodes as a greedy choice finds: the one with the fewest clashes stays, and those rivals move."""
    a, b = graph.links().T
    clashing = (colors[a] == colors[b]) & (colors[a] >= 0)
    clashes = graph.relinked(np.column_stack((a[clashing], b[clashing])))
    left, stays, settled = clashes.degrees.copy(), colors >= 0, clashes.degrees == 0
    heap = sorted((int(left[node]), node) for node in np.flatnonzero(~settled).tolist())
    while heap:
        _, node = heapq.heappop(heap)
        if settled[node]:
            continue
        moving = clashes.neighbors(node)[~settled[clashes.neighbors(node)]]
        settled[node] = settled[moving] = True
        stays[moving] = False
        relieved, amounts = np.unique(clashes.spread(moving)[1], return_counts=True)
        left[relieved] -= amounts
        for other in relieved[~settled[relieved]].tolist():
            heapq.heappush(heap, (int(left[other]), other))
    return stays
