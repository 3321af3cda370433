"""Lay ORCHID's tree and highways over a finite network, and put the whole cycle together.

The cycle has three periods: rim slots, one slot for each color (*routes*), and the highway cycle as often as the
farthest aggregator needs it. On the unbounded grid every route and highway exists. At a rim or a hole, an aggregator
with no whole highway toward a sink becomes a plain node, and a node whose route is broken takes the quickest other one.
Where that takes more than one round of the colors, the node transmits early, in a rim slot.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from ...files.errors import InputError
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT, climb
from .delays import quickest, waits_between
from .highways import Highway, highways
from .pattern import Pattern
from .tree import DominatingTree, dominating_tree

_NOBODY = -1
_TREE_EFFORT = 50_000_000
"""Points times neighbors of the square that the tree grows in. It holds the whole tree up to a range of 5."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A network on a pattern."""

    topology: Topology
    pattern: Pattern
    points: Ints
    """Where each node stands. Several can stand on one point."""
    heads: Ints
    """For each node, the one that speaks for its point."""

    @cached_property
    def colors(self) -> Ints:
        return self.pattern.colors(self.points)

    @cached_property
    def tree(self) -> DominatingTree:
        affordable = int((_TREE_EFFORT / len(self.pattern.steps)) ** 0.5 / 2)
        return dominating_tree(self.pattern, min(int(np.ptp(self.points, axis=0).max()), affordable))

    def hop(self, nodes: Ints, steps: Ints) -> Ints:
        """The head that stands a step from each node, where there is one and the two are linked."""
        keys, heads = self._index
        found = heads[np.searchsorted(keys, _keys(self.points[nodes] + steps)).clip(max=len(keys) - 1)]
        there = (nodes != _NOBODY) & (self.points[found] == self.points[nodes] + steps).all(axis=1)
        return np.where(there & np.ravel(self._links[nodes, found]), found, _NOBODY) if len(nodes) else nodes

    def check_sinks(self, sinks: list[int]) -> None:
        """The first sink stands on the origin. The others must be aggregators too."""
        labels, (u1, u2) = self.topology.labels, self.pattern.lattice
        for sink in sinks:
            if sink not in self.aggregators:
                distance = np.hypot(*(self.points[self.aggregators] - self.points[sink]).T)
                nearest = labels[int(self.aggregators[distance.argmin()])]
                raise InputError(
                    f'--root "{labels[sink]}" is not an aggregator: they lie at multiples of {u1} and {u2} from the '
                    f'first root, "{labels[sinks[0]]}". The nearest is "{nearest}"'
                )

    @cached_property
    def aggregators(self) -> Ints:
        return np.flatnonzero((self.colors == 0) & (self.heads == np.arange(len(self.heads))))

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        keys, first = np.unique(_keys(self.points), return_index=True)
        return keys, self.heads[first]

    @cached_property
    def _links(self) -> Any:
        return self.topology.matrix()


def _keys(points: Ints) -> Ints:
    return points[:, 0] * 2**32 + points[:, 1]


def central_sinks(topology: Topology, roots: list[int]) -> list[int]:
    """The `roots`, then the node nearest the network's center in each component without one, the largest first."""
    assert topology.positions is not None
    positions, component = topology.positions, topology.components
    distance = ((positions - (positions.min(axis=0) + positions.max(axis=0)) / 2) ** 2).sum(axis=1)
    order = np.argsort(distance, kind="stable")
    central = order[np.unique(component[order], return_index=True)[1]]
    central = central[np.argsort(-np.bincount(component), kind="stable")]
    return roots + central[~np.isin(component[central], component[roots])].tolist()


def whole_cycle(layout: Layout, slots: Ints, sinks: list[int]) -> dict[str, Any]:
    """The routes, highways and periods, as JSON. `slots` holds each node's slot among the routes."""
    labels, frame, roads = layout.topology.labels, int(slots.max()) + 1, highways(layout.pattern)
    taken, cycles = _take_highways(layout, roads, sinks)
    aggregators = np.array(sorted({*sinks, *(path[0] for path, _ in taken)}))
    next_hop, time, rerouted = _route(layout, slots, aggregators, sinks)
    early = np.flatnonzero(time < 0)
    rim_times, rim_slot = np.unique(time[early], return_inverse=True)
    highway_slots = roads[-1].slots[-1] + 1
    return {
        "u1": list(layout.pattern.lattice.u1),
        "u2": list(layout.pattern.lattice.u2),
        "sinks": [labels[sink] for sink in sinks],
        "rerouted": rerouted,
        "rim_slots": len(rim_times),
        "highway_slots": highway_slots,
        "highway_cycles": cycles,
        # The aggregators' slot ends the routes and opens the first highway cycle.
        "cycle_slots": len(rim_times) + frame + max(0, cycles * highway_slots - 1),
        "aggregators": [labels[node] for node in aggregators.tolist()],
        "routes": {labels[node]: labels[to] for node, to in enumerate(next_hop.tolist()) if to != ROOT},
        "rim": {labels[node]: slot for node, slot in zip(early.tolist(), rim_slot.tolist(), strict=True)},
        "highways": [{"path": [labels[node] for node in path], "slots": road.slots} for path, road in taken],
    }


def _take_highways(
    layout: Layout, roads: list[Highway], sinks: list[int]
) -> tuple[list[tuple[list[int], Highway]], int]:
    """One highway out of each aggregator that can reach a sink, and the fewest highway cycles in which all do.

    The search runs back in time from the sinks. A highway cycle is a step along u1 and then one along u2.
    """
    paths = []
    for road in roads:
        stops = [layout.aggregators]
        for step in np.diff(road.path, axis=0):
            stops.append(layout.hop(stops[-1], step))
        paths.append(np.column_stack(stops)[stops[-1] != _NOBODY])
    arrives = np.zeros(len(layout.topology), dtype=bool)
    arrives[sinks] = True
    taken, steps = [], 0
    for back in count(1):
        if back > steps + 2:
            break
        arrived = arrives.copy()
        for direction in (2, 3) if back % 2 else (0, 1):
            useful = paths[direction][~arrives[paths[direction][:, 0]] & arrived[paths[direction][:, -1]]]
            if len(useful):
                arrives[useful[:, 0]], steps = True, back
                taken += [(path, roads[direction]) for path in useful.tolist()]
    return taken, (steps + 1) // 2


def _route(layout: Layout, slots: Ints, aggregators: Ints, sinks: list[int]) -> tuple[Ints, Ints, int]:
    """Each node's next hop, the time at which it transmits (negative before the routes), and how many left the tree."""
    nodes, frame = np.arange(len(slots)), int(slots.max()) + 1
    planned = layout.hop(nodes, layout.tree.step[layout.colors] * (layout.heads == nodes)[:, np.newaxis])
    planned[planned == _NOBODY] = planned[aggregators] = ROOT
    whole = np.isin(climb(planned)[1], aggregators)
    if whole.all():
        return planned, slots, 0
    time = slots.copy()
    time[sinks] = frame
    waits = waits_between(layout.topology, time, frame)
    next_hop, left = quickest(layout.topology, np.where(waits, waits, frame), nodes[whole], frame - time[whole])
    return np.where(whole, planned, next_hop), frame - left, int((~whole).sum())
