"""The rules that count links: strict (which strategic builds on) and pseudo."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...topologies.topology import Ints, Topology, distinct

_BATCH = 1 << 20
"""Links followed at once."""


@dataclass(frozen=True)
class Strict:
    """Nodes within `hops` links of each other are rivals."""

    topology: Topology
    hops: int

    def rivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        return _balls(self.topology, nodes, self.hops)

    def suspects(self, colors: Ints) -> Ints:
        return _meeting_halfway(self.topology, colors, self.hops)

    def explain(self, a: int, b: int) -> str:
        came_from, frontier = {b: b}, [b]
        while a not in came_from:
            reached = {other: node for node in frontier for other in self.topology.neighbors(node).tolist()}
            frontier = [node for node in reached if node not in came_from]
            came_from |= {node: reached[node] for node in frontier}
        between: list[str] = []
        while (a := came_from[a]) != b:
            between.append(self.topology.labels[a])
        return f"{len(between) + 1} hops apart, through {' and '.join(between)}" if between else "neighbors"


@dataclass(frozen=True)
class Pseudo:
    """A node's rivals are its tree neighbors, and every node that a tree neighbor can hear; and the reverse."""

    topology: Topology
    parent: Ints

    def rivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        source, middle = self.topology.spread(nodes)
        node = nodes[source]
        first_in_tree = self._in_tree(node, middle)
        near, kin = node[first_in_tree], middle[first_in_tree]
        step, heard = self.topology.spread(kin)
        other_step, disturbed = self._spread_in_tree(middle)
        return np.concatenate((near, near[step], node[other_step])), np.concatenate((kin, heard, disturbed))

    def suspects(self, colors: Ints) -> Ints:
        return _meeting_halfway(self.topology, colors, 2)

    def explain(self, a: int, b: int) -> str:
        if self._in_tree(a, b):
            return "the two ends of a tree link"
        common = np.intersect1d(self.topology.neighbors(a), self.topology.neighbors(b))
        middle = int(common[self._in_tree(a, common) | self._in_tree(b, common)][0])
        labels = self.topology.labels
        return f"they collide at {labels[middle]}, a tree neighbor of {labels[a if self._in_tree(a, middle) else b]}"

    def _spread_in_tree(self, nodes: Ints) -> tuple[Ints, Ints]:
        """`Topology.spread` over tree links only. A node that repeats is looked at once: in a dense network, all do."""
        each = distinct(nodes)
        source, other = self.topology.spread(each)
        in_tree = self._in_tree(each[source], other)
        rows = Topology([""] * len(each), np.searchsorted(source[in_tree], np.arange(len(each) + 1)), other[in_tree])
        return rows.spread(np.searchsorted(each, nodes))

    def _in_tree(self, a: Ints | int, b: Ints | int) -> np.ndarray:
        return (self.parent[a] == b) | (self.parent[b] == a)


def _balls(topology: Topology, nodes: Ints, hops: int) -> tuple[Ints, Ints]:
    """Pairs (one of `nodes`, a node within `hops` of it). The last hop may repeat pairs."""
    count = len(topology)
    center = member = rim_center = rim = nodes.astype(np.int64)
    for hop in range(hops):
        source, rim = topology.spread(rim)
        rim_center = rim_center[source]
        if 0 < hop < hops - 1:
            keys = np.setdiff1d(distinct(rim_center * count + rim), center * count + member, assume_unique=True)
            rim_center, rim = np.divmod(keys, count)
        if not len(rim):
            break
        center, member = np.concatenate((center, rim_center)), np.concatenate((member, rim))
    return center, member


def _meeting_halfway(topology: Topology, colors: Ints, hops: int) -> Ints:
    """The nodes with another of their color within `hops`.

    Each node of a color claims the nodes within half that distance, and a conflict is a disputed claim. At 2 hops
    this is linear in the links, even around a hub whose neighbors are all rivals of each other.
    """
    colored = np.flatnonzero(colors >= 0)
    colored = colored[np.argsort(colors[colored], kind="stable")]
    claimant = np.full(len(topology), -1, dtype=np.int32)
    suspect = np.zeros(len(topology), dtype=bool)
    links: Any = topology.matrix() if hops % 2 and len(topology.indices) > _BATCH else None
    size = max(1, _BATCH // max(1, int(topology.degrees.max())))

    def dispute(center: Ints, member: Ints) -> None:
        other = claimant[member]
        disputed = (other >= 0) & (other != center)
        suspect[center[disputed]] = suspect[other[disputed]] = True

    for nodes in np.split(colored, np.flatnonzero(np.diff(colors[colored])) + 1):
        if len(nodes) < 2:
            continue
        claims = []
        for piece in np.array_split(nodes, 1 if hops < 4 else -(-len(nodes) // 64)):
            center, member = _balls(topology, piece, hops // 2)
            dispute(center, member)
            claimant[member] = center
            dispute(center, member)
            claims.append((center, member))
        for center, member in claims if hops % 2 else ():
            for start in range(0, len(member), size):
                batch = np.arange(start, min(start + size, len(member)))
                if links is not None:  # a smaller network would not repay the import of scipy
                    batch = batch[_next_to_strangers(links[member[batch]], center[batch], claimant)]
                source, beyond = topology.spread(member[batch])
                dispute(center[batch][source], beyond)
        for _, member in claims:
            claimant[member] = -1
    return np.flatnonzero(suspect)


def _next_to_strangers(rows: Any, center: Ints, claimant: Ints) -> Ints:
    """Which `rows` of the adjacency matrix hold a node claimed by another than that row's center.

    Taking each row's extremes is about four times as fast as comparing link by link.
    """
    filled = np.flatnonzero(np.diff(rows.indptr))
    if not len(filled):
        return filled
    others, starts, center = claimant.take(rows.indices), rows.indptr[filled], center[filled]
    # Read without its sign, the -1 of an unclaimed node is never the least.
    least, most = np.minimum.reduceat(others.view(np.uint32), starts), np.maximum.reduceat(others, starts)
    return filled[(least < center) | (most > center)]
