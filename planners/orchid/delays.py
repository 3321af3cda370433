"""Routes of least delay, once the slots are fixed."""

import numpy as np

from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT


def quickest(topology: Topology, waits: Ints, ends: Ints, remaining: Ints) -> tuple[Ints, Ints]:
    """Each node's next hop toward one of `ends`, and its delay, of which `remaining` is added at that end.

    `waits` follows `topology.indices`: the delay, above 0, of a hop from that neighbor to the node that lists it. The
    ends forward nothing. Each component must hold one.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    count = len(topology)
    is_end = np.zeros(count, dtype=bool)
    is_end[ends] = True
    # One search from an added node beyond all the ends finds the best of them for everyone.
    weights = np.concatenate((np.where(is_end[topology.indices], np.inf, waits), remaining + 1))
    indices = np.concatenate((topology.indices, ends), dtype=np.int32)
    matrix = csr_array((weights, indices, np.append(topology.indptr, len(indices)).astype(np.int32)), (count + 1,) * 2)
    delay, next_hop = dijkstra(matrix, indices=count, return_predecessors=True)
    return np.where(is_end, ROOT, next_hop[:-1]), delay[:-1].astype(np.int64) - 1


def waits_between(topology: Topology, slots: Ints, frame: int) -> Ints:
    """For `quickest`: from each neighbor's slot to the next slot of the node that lists it."""
    slots = slots.astype(np.int32)
    return (np.repeat(slots, topology.degrees) - slots[topology.indices]) % frame
