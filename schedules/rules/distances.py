"""The rules that measure distances: interference (the protocol model) and sinr (the physical model)."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...topologies.geometry import pairs_within
from ...topologies.topology import Floats, Ints, Topology, distinct
from .physical import NEAREST, Sinr, check_links_decodable, placed

_BATCH = 1 << 20
"""Pairs of nodes looked at in one step."""
_ENOUGH = 5000
"""Failed receptions after which the search for more ends."""
_EARSHOT = 3.0
"""In ranges: how far from a receiver a single node that drowns it is looked for. The sum finds the farther ones."""


class Interference:
    """Rivals are neighbors, or one is within `rho` ranges of a neighbor of the other."""

    def __init__(self, topology: Topology, rho: float) -> None:
        positions, radio_range = placed(topology, "the interference rule")
        self.topology = topology
        self.earshot = topology.relinked(pairs_within(positions, rho * radio_range, f"{topology.name} at rho {rho:g}"))

    @cached_property
    def _matrices(self) -> tuple[Any, Any]:
        return self.topology.matrix(), self.earshot.matrix()

    def rivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        links, earshot = self._matrices
        pairs = (links[nodes] + links[nodes] @ earshot + earshot[nodes] @ links).tocoo()
        return nodes[pairs.row], pairs.col

    def suspects(self, colors: Ints) -> Ints:
        """Listen at each node: a color that it should receive must reach it from one node only."""
        suspect, slots = np.zeros(len(colors), dtype=bool), int(colors.max()) + 2
        pieces = min(len(colors), len(self.earshot.indices) // _BATCH + 1)
        for listeners in np.array_split(np.arange(len(colors)), pieces):
            source, noisy = self.earshot.spread(listeners)
            listener, noisy = np.append(listeners[source], listeners), np.append(noisy, listeners)
            heard = listener * slots + colors[noisy]
            ordered = np.sort(heard)
            source, sender = self.topology.spread(listeners)
            jammed = np.intersect1d(
                ordered[1:][ordered[1:] == ordered[:-1]], listeners[source] * slots + colors[sender]
            )
            suspect[noisy[np.isin(heard, jammed)]] = True
        return np.flatnonzero(suspect & (colors >= 0))

    def explain(self, a: int, b: int) -> str:
        if b in self.topology.neighbors(a):
            return "neighbors"
        if not len(np.intersect1d(self.topology.neighbors(a), self.earshot.neighbors(b))):
            a, b = b, a
        victim, labels = np.intersect1d(self.topology.neighbors(a), self.earshot.neighbors(b))[0], self.topology.labels
        return f"{labels[b]} interferes at {labels[victim]}, a neighbor of {labels[a]}"


class Drowning:
    """Every node must be decoded by all its neighbors while the whole of its color transmits.

    Rivals are neighbors, or one alone drowns the other at a neighbor. But interference adds up, so a schedule can fail
    with no such pair in it. `suspects` therefore sums the powers and blames each failed reception on its loudest
    interferer, and from then on those two are rivals as well.
    """

    def __init__(self, topology: Topology, sinr: Sinr) -> None:
        positions, self.range = placed(topology, "the sinr rule")
        check_links_decodable(topology, sinr)
        self.topology, self.sinr, self.points = topology, sinr, positions / self.range
        self.noise = sinr.noise_at(self.range)
        self.blamed: dict[tuple[int, int], str] = {}

    @cached_property
    def earshot(self) -> Topology:
        tolerated = max(1 / self.sinr.beta - self.noise, _EARSHOT**-self.sinr.alpha)
        return self.topology.relinked(
            pairs_within(self.points, tolerated ** (-1 / self.sinr.alpha), self.topology.name)
        )

    def rivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        blamed = np.array(list(self.blamed), dtype=np.int64).reshape(-1, 2)
        source, neighbor = self.topology.spread(nodes)
        pairs = [
            (nodes[source], neighbor),
            *(tuple(ends[np.isin(ends[:, 0], nodes)].T) for ends in (blamed, blamed[:, ::-1])),
        ]
        for first, second in ((self.topology, self.earshot), (self.earshot, self.topology)):
            source, listener = first.spread(nodes)
            step, other = second.spread(listener)
            own, theirs = self._power(nodes[source], listener)[step], self._power(other, listener[step])
            signal, jamming = (own, theirs) if first is self.topology else (theirs, own)
            drowned = self._fails(signal, signal + jamming)
            pairs.append((nodes[source[step[drowned]]], other[drowned]))
        node, rival = map(np.concatenate, zip(*pairs, strict=True))
        return node, rival

    def suspects(self, colors: Ints) -> Ints:
        labels, self.blamed = self.topology.labels, {}
        for sender, listener, others in self._failures(colors):
            powers = self._power(others, np.array([listener]))
            loudest = int(others[np.argmax(powers)])
            ratio = self._power(np.array([sender]), np.array([listener]))[0] / (powers.sum() + self.noise)
            account = f"{labels[listener]} hears {labels[sender]} at an SINR of {ratio:.4g}, below {self.sinr.beta:g}"
            self.blamed.setdefault((min(sender, loudest), max(sender, loudest)), account)
            if len(self.blamed) >= _ENOUGH:
                break
        a, b = self.topology.links().T
        linked = (colors[a] == colors[b]) & (colors[a] >= 0)
        return distinct(np.concatenate((a[linked], b[linked], np.array(list(self.blamed), dtype=np.int64).ravel())))

    def explain(self, a: int, b: int) -> str:
        if b in self.topology.neighbors(a):
            return "neighbors"
        return self.blamed.get((min(a, b), max(a, b)), "one drowns the other at a neighbor")

    def _failures(self, colors: Ints) -> Iterator[tuple[int, int, Ints]]:
        """Each reception that is drowned: its sender, its listener, and the other nodes that transmit."""
        colored = np.flatnonzero(colors >= 0)
        colored = colored[np.argsort(colors[colored], kind="stable")]
        for senders in np.split(colored, np.flatnonzero(np.diff(colors[colored])) + 1):
            source, listeners = self.topology.spread(senders)
            size = max(1, _BATCH // max(1, len(senders)))
            for start in range(0, len(source) if len(senders) > 1 else 0, size):
                own, listener = source[start : start + size], listeners[start : start + size]
                powers = self._power(senders[np.newaxis, :], listener[:, np.newaxis])
                for failed in np.flatnonzero(self._fails(powers[np.arange(len(own)), own], powers.sum(axis=1))):
                    yield int(senders[own[failed]]), int(listener[failed]), np.delete(senders, own[failed])

    def _power(self, senders: Ints, listeners: Ints) -> Floats:
        """As a multiple of what arrives from one range away."""
        squares = sum((axis[senders] - axis[listeners]) ** 2 for axis in self.points.T)
        return np.maximum(squares, NEAREST**2) ** (-self.sinr.alpha / 2)

    def _fails(self, signal: Floats, total: Floats) -> np.ndarray:
        # The signal stands on both sides because subtracting it from the total would lose the digits that matter.
        return signal * (1 + self.sinr.beta) * (1 + 1e-12) < self.sinr.beta * (total + self.noise)
