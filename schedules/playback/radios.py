"""Radios on which simultaneous transmissions collide. They know nothing of the rules that schedules are checked by."""

from typing import Protocol

import numpy as np

from ...topologies.geometry import pairs_within
from ...topologies.topology import Ints, Topology, distinct
from ..rules import Rule
from ..rules.audible import check_measured
from ..rules.physical import NEAREST, Sinr, placed

_BATCH = 1 << 20


class Radio(Protocol):
    name: str

    def decodes(self, on_air: Ints, senders: Ints, listeners: Ints, *, take_turns: bool = False) -> np.ndarray:
        """Whether each listener decodes its sender, a neighbor, while the nodes `on_air` transmit on one channel.

        A node cannot receive while it transmits, unless it and its sender `take_turns`.
        """
        ...


def radio_for(topology: Topology, rule: Rule, *, as_measured: bool = False) -> Radio:
    """The radio that a rule has in mind. With `as_measured`, one that thinks in links gives way to measurements."""
    if rule.name == "sinr":
        return Summing(str(rule), topology, rule.sinr)
    if rule.name == "interference":
        positions, radio_range = placed(topology, "a radio with --rho")
        return Counting(str(rule), topology.relinked(pairs_within(positions, rule.rho * radio_range, topology.name)))
    if rule.name == "measured":
        check_measured(topology)
    if topology.measured is not None and (as_measured or rule.name in ("measured", "tsch")):
        senders, receivers = topology.audible()
        starts = np.searchsorted(senders, np.arange(len(topology) + 1))
        return Counting("measured", Topology(topology.labels, starts, receivers))
    return Counting("links", topology)


def receptions(radio: Radio, cells: Ints, sending: np.ndarray) -> np.ndarray:
    """For the cells of one slot, as columns: whether each is one of those `sending`, and its packet gets through."""
    _, channels, senders, receivers = cells
    # A receiver in several cells is tuned to the first one's channel.
    _, first, own = np.unique(receivers, return_index=True, return_inverse=True)
    clear = sending & (channels[first][own] == channels) & ~np.isin(receivers, senders[sending])
    for channel in distinct(channels[sending]):
        group = sending & (channels == channel)
        clear[group] &= radio.decodes(senders[group], senders[group], receivers[group])
    return clear


def exchanges(radio: Radio, cells: Ints) -> np.ndarray:
    """Whether each cell of one slot gets its packet across and an acknowledgment back, however others overlap them."""
    _, own, counts = np.unique(cells[2:].ravel(), return_inverse=True, return_counts=True)
    clear = (counts[own] == 1).reshape(2, -1).all(axis=0)
    for channel in distinct(cells[1]):
        ends = cells[2:, group := cells[1] == channel]
        heard = radio.decodes(ends.ravel(), ends.ravel(), ends[::-1].ravel(), take_turns=True)
        clear[group] &= heard.reshape(2, -1).all(axis=0)
    return clear


class Counting:
    """A transmission disturbs its sender's neighbors in `earshot`. A node that two of them reach decodes neither."""

    def __init__(self, name: str, earshot: Topology) -> None:
        self.name, self.earshot = name, earshot
        self.signals = np.zeros(len(earshot), dtype=np.int64)

    def decodes(self, on_air: Ints, senders: Ints, listeners: Ints, *, take_turns: bool = False) -> np.ndarray:
        reached = self.earshot.spread(on_air)[1]
        if not take_turns:  # a node hears itself, which is why it cannot receive while it transmits
            reached = np.concatenate((reached, on_air))
        np.add.at(self.signals, reached, 1)
        clear = self.signals[listeners] <= 1
        self.signals[reached] = 0
        return clear


class Summing:
    """Every transmission reaches every node, weakened by distance, and the powers add up."""

    def __init__(self, name: str, topology: Topology, sinr: Sinr) -> None:
        positions, radio_range = placed(topology, "an SINR radio")
        self.name, self.points, self.sinr, self.noise = name, positions / radio_range, sinr, sinr.noise_at(radio_range)

    def decodes(self, on_air: Ints, senders: Ints, listeners: Ints, *, take_turns: bool = False) -> np.ndarray:
        from scipy.spatial.distance import cdist

        clear, size = take_turns | ~np.isin(listeners, on_air), max(1, _BATCH // len(on_air))
        for start in range(0, len(listeners), size):
            batch = slice(start, start + size)
            powers = np.maximum(cdist(self.points[listeners[batch]], self.points[on_air]), NEAREST) ** -self.sinr.alpha
            wanted, own = senders[batch, np.newaxis] == on_air, listeners[batch, np.newaxis] == on_air
            signal, others = powers.sum(axis=1, where=wanted), powers.sum(axis=1, where=~(wanted | own))
            clear[batch] &= signal * (1 + 1e-10) >= self.sinr.beta * (self.noise + others)
        return clear
