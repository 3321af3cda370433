"""Measured links: who is audible where, the receptions that this exposes, and the `measured` rule."""

from functools import cached_property

import numpy as np

from ...files.errors import InputError
from ...topologies.topology import Ints, Topology, distinct


def earshot(topology: Topology, *, both_ways: bool = True) -> Topology:
    """The same nodes, each with those audible at it as its neighbors; with `both_ways`, also those that hear it."""
    if topology.measured is None:
        return topology
    senders, receivers = topology.audible()
    if both_ways:
        senders, receivers = np.append(senders, receivers), np.append(receivers, senders)
    return _directed(topology, receivers, senders)


def _directed(topology: Topology, tails: Ints, heads: Ints) -> Topology:
    count = len(topology)
    keys = distinct(tails.astype(np.int64) * count + heads)
    return Topology(topology.labels, np.searchsorted(keys, np.arange(count + 1) * count), keys % count)


def exposed_receptions(topology: Topology, colors: Ints) -> tuple[Ints, Ints]:
    """Each sender and neighbor at which a third node with the sender's color is audible."""
    everyone, slots = np.arange(len(topology)), int(colors.max()) + 2
    listener, audible = earshot(topology, both_ways=False).spread(everyone)
    heard = np.sort(listener * slots + colors[audible])
    receiver, sender = topology.spread(everyone)
    jammed = np.isin(receiver * slots + colors[sender], heard[1:][heard[1:] == heard[:-1]]) & (colors[sender] >= 0)
    return sender[jammed], receiver[jammed]


def check_measured(topology: Topology) -> None:
    if topology.measured is None:
        raise InputError(
            f"the measured rule needs delivery ratios, and {topology.name} has none; without them, use --rule strict"
        )


class Measured:
    """Rivals are neighbors, or one is audible at a neighbor of the other. That includes all within 2 hops."""

    def __init__(self, topology: Topology) -> None:
        check_measured(topology)
        self.topology = topology

    @cached_property
    def _hears(self) -> Topology:
        return earshot(self.topology, both_ways=False)

    @cached_property
    def _reaches(self) -> Topology:
        return _directed(self.topology, *self.topology.audible())

    def rivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        source, neighbor = self.topology.spread(nodes)
        pairs = [(nodes[source], neighbor)]
        for first, second in ((self.topology, self._hears), (self._reaches, self.topology)):
            source, listener = first.spread(nodes)
            step, other = second.spread(listener)
            pairs.append((nodes[source[step]], other))
        node, rival = map(np.concatenate, zip(*pairs, strict=True))
        return node, rival

    def suspects(self, colors: Ints) -> Ints:
        a, b = self.topology.links().T
        linked = (colors[a] == colors[b]) & (colors[a] >= 0)
        return distinct(np.append(a[linked], exposed_receptions(self.topology, colors)[0]))

    def explain(self, a: int, b: int) -> str:
        neighbors, labels = self.topology.neighbors, self.topology.labels
        if b in neighbors(a):
            return "neighbors"
        if len(common := np.intersect1d(neighbors(a), neighbors(b))):
            return f"2 hops apart, through {labels[common[0]]}"
        if not len(np.intersect1d(neighbors(a), self._reaches.neighbors(b))):
            a, b = b, a
        victim = np.intersect1d(neighbors(a), self._reaches.neighbors(b))[0]
        return f"{labels[b]} is audible at {labels[victim]}, a neighbor of {labels[a]}"
