"""A lower bound on the length of a timetable."""

import numpy as np

from ...topologies.topology import Ints, Topology
from ..rules.audible import earshot

_STARTS = 8
"""The busiest links, from each of which a clique is grown."""
_LARGEST_CLIQUE = 64


def least_length(topology: Topology, parent: Ints, cells: Ints, channels: int) -> int:
    """No timetable is shorter that gives the link from each node to its parent that many `cells`.

    A node has one radio, so it needs a slot for each cell that it sends or receives in. With one cell a packet, that is
    the whole demand at a sink, and twice a subtree's demand less its own at a relay. And links that are all within
    earshot of each other need their cells over the number of channels.
    """
    senders = np.flatnonzero((parent >= 0) & (cells > 0))
    busy = cells.astype(np.int64)
    np.add.at(busy, parent[senders], cells[senders])
    senders = senders[np.argsort(-cells[senders], kind="stable")]
    heard = earshot(topology)
    crowd = max((_clique(heard, parent, cells, senders, start) for start in senders[:_STARTS].tolist()), default=0)
    return max(int(busy.max()), -(-crowd // channels))


def _clique(heard: Topology, parent: Ints, cells: Ints, candidates: Ints, link: int) -> int:
    """The cells of a set of rival links, grown from one by the busiest that fits. A link goes by its sender."""
    total = 0
    for _ in range(_LARGEST_CLIQUE):
        total += int(cells[link])
        ends = np.array([link, parent[link]])
        near = np.zeros(len(parent), dtype=bool)
        near[ends] = near[heard.spread(ends)[1]] = True
        candidates = candidates[(near[candidates] | near[parent[candidates]]) & (candidates != link)]
        if not len(candidates):
            break
        link = int(candidates[0])
    return total
