"""Radios on which simultaneous transmissions collide. They know nothing of the rules that schedules are checked by."""

from typing import Protocol

import numpy as np

from ..topologies.geometry import pairs_within
from ..topologies.topology import Ints, Topology
from .physical import NEAREST, Sinr, placed
from .rules import Rule

_BATCH = 1 << 20


class Radio(Protocol):
    def decodes(self, on_air: Ints, senders: Ints, listeners: Ints) -> np.ndarray:
        """Whether each listener decodes its sender, a neighbor, in a slot in which the nodes `on_air` transmit."""
        ...


def radio_for(topology: Topology, rule: Rule) -> Radio:
    """The radio that a rule has in mind."""
    if rule.name == "sinr":
        return Summing(topology, rule.sinr)
    if rule.name == "interference":
        positions, radio_range = placed(topology, "a radio with --rho")
        return Counting(topology.relinked(pairs_within(positions, rule.rho * radio_range, topology.name)))
    return Counting(topology)


class Counting:
    """A transmission disturbs its sender's neighbors in `earshot`. A node that two of them reach decodes neither."""

    def __init__(self, earshot: Topology) -> None:
        self.earshot = earshot
        self.signals = np.zeros(len(earshot), dtype=np.int64)

    def decodes(self, on_air: Ints, senders: Ints, listeners: Ints) -> np.ndarray:
        # A node hears itself, which is why it cannot receive while it transmits.
        reached = np.concatenate((self.earshot.spread(on_air)[1], on_air))
        np.add.at(self.signals, reached, 1)
        clear = self.signals[listeners] <= 1
        self.signals[reached] = 0
        return clear


class Summing:
    """Every transmission reaches every node, weakened by distance, and the powers add up."""

    def __init__(self, topology: Topology, sinr: Sinr) -> None:
        positions, radio_range = placed(topology, "an SINR radio")
        self.points, self.sinr, self.noise = positions / radio_range, sinr, sinr.noise_at(radio_range)

    def decodes(self, on_air: Ints, senders: Ints, listeners: Ints) -> np.ndarray:
        from scipy.spatial.distance import cdist

        clear, size = ~np.isin(listeners, on_air), max(1, _BATCH // len(on_air))
        for start in range(0, len(listeners), size):
            batch = slice(start, start + size)
            powers = np.maximum(cdist(self.points[listeners[batch]], self.points[on_air]), NEAREST) ** -self.sinr.alpha
            wanted = senders[batch, np.newaxis] == on_air
            signal, others = powers.sum(axis=1, where=wanted), powers.sum(axis=1, where=~wanted)
            clear[batch] &= signal * (1 + 1e-10) >= self.sinr.beta * (self.noise + others)
        return clear
