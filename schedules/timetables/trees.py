"""The tree of a saved file, where the file holds only a part of it or none."""

import heapq
from collections.abc import Sequence

import numpy as np

from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT
from ..schedule import RECEIVER, SENDER

LOOSE = -2
"""The parent of a node that is no root, and has yet to be given one."""


def followed_by(topology: Topology, cells: Ints, roots: Sequence[int] = ()) -> Ints:
    """Each sender's parent is the node that it most often sends to. All other nodes are `LOOSE`, but for `roots`."""
    count = len(topology)
    links, uses = np.unique(cells[:, SENDER] * count + cells[:, RECEIVER], return_counts=True)
    sender, receiver = np.divmod(links[np.argsort(-uses, kind="stable")], count)
    sender, first = np.unique(sender, return_index=True)
    parent = np.full(count, LOOSE, dtype=np.int64)
    parent[sender] = receiver[first]
    parent[list(roots)] = ROOT
    return parent


def regrown(topology: Topology, parent: Ints) -> Ints:
    """A whole tree that changes few of these parents: what hangs loose joins the neighbor that is nearest a root.

    A component with no root gets the loose node that has the most children.
    """
    old = parent.tolist()
    children: list[list[int]] = [[] for _ in old]
    for node, above in enumerate(old):
        if above >= 0:
            children[above].append(node)
    new: dict[int, int] = {}

    def grow(roots: list[int]) -> None:
        """Old links come first, then new ones to loose nodes, and last those that take a node from its parent."""
        offers = [(0, 0, root, ROOT) for root in roots]
        while offers:
            _, depth, node, above = heapq.heappop(offers)
            if node in new:
                continue
            new[node] = above
            for child in children[node]:
                heapq.heappush(offers, (0, depth + 1, child, node))
            for other in topology.neighbors(node).tolist():
                if other not in new:
                    heapq.heappush(offers, (1 if old[other] == LOOSE else 2, depth + 1, other, node))

    grow([node for node, above in enumerate(old) if above == ROOT])
    for node in sorted(range(len(old)), key=lambda node: (old[node] != LOOSE, -len(children[node]))):
        grow([node])
    return np.array([new[node] for node in range(len(old))])
