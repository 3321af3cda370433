"""Strip coloring (Wan, Xu, Wang, Jia and Park, "Minimum-Latency Beaconing Schedule in Multihop Wireless Networks").

The plane is cut into horizontal strips, k of them to every rho + 1 ranges. Within a strip so thin, "lies to the left
and does not conflict" is a partial order, so a maximum matching splits the strip into the fewest chains, and each chain
is a color. Strips k + 1 apart cannot conflict and share their colors: at most k + 1 times the clique number in all.
"""

import math

import numpy as np

from ..files.errors import InputError
from ..schedules.rules import Rule
from ..schedules.rules.physical import placed
from ..topologies.geometry import SLACK, reach
from ..topologies.topology import Ints, Topology
from ..topologies.trees import ROOT, climb
from .conflicts import conflict_graph, within
from .options import Draft, Task


def safe_height(rho: float) -> float:
    """The height, in ranges, up to which a strip is partially ordered: the paper's h."""
    if rho < math.sqrt((3 + math.sqrt(13)) / 2):
        return math.sqrt(5 / 8 - math.sqrt(25 / 4 - (rho + 1 / rho) ** 2) / 4)
    if rho <= 2:
        return math.sqrt((1 - 1 / (4 * rho**2)) * (1 - 1 / rho**2)) - 1 / (2 * rho**2)
    return (rho - 1) ** 2 / (2 * rho**2) * ((rho + 1) * math.sqrt((3 * rho - 1) / (rho - 1)) - 1)


def strips_per_reach(rho: float) -> int:
    """The paper's k. These algebraic forms of the height are exact at rho = 1, where the trigonometric one gives 5."""
    return math.ceil((rho + 1) / safe_height(rho))


def is_flat(topology: Topology) -> bool:
    return topology.positions is not None and not np.ptp(topology.positions[:, 2:], axis=0).any()


def make(task: Task) -> Draft:
    topology, rho = task.topology, task.rule.rho
    positions, radio_range = placed(topology, "strip coloring")
    if not is_flat(topology):
        raise InputError(f"strip coloring needs nodes in a plane, and {topology.name} has heights; try --method best")
    x, y, k = positions[:, 0], positions[:, 1], strips_per_reach(rho)
    height = (reach(radio_range, positions) + reach(rho * radio_range, positions)) / k
    depth = (y.max() - y) / height
    # The margin in `reach` would lift a grid's rows, which lie exactly on the borders, into the strip above.
    strip = np.floor(depth + 2 * SLACK * (depth.max() + 1))
    order = np.lexsort((y, x, strip))
    chain = np.empty(len(topology), dtype=np.int64)
    chain[order] = _chains(_conflicts(topology, task.rule), order, np.unique(strip[order], return_inverse=True)[1])
    colors = np.unique(strip % (k + 1) * len(topology) + chain, return_inverse=True)[1]
    strips = {"k": k, "top": float(y.max()), "height": (rho + 1) * radio_range / k, "count": int(strip.max()) + 1}
    return Draft(colors, details={"strips": strips})


def _conflicts(topology: Topology, rule: Rule) -> Ints:
    """The pairs that must differ for the order to be transitive.

    The proof takes every node to have a neighbor, and every pair in range to be linked. The pairs added here make up
    for a network in which that is not so, and are conflicts already in any other.
    """
    disks = within(topology, 1)
    pairs = conflict_graph(disks, rule).links()
    if rule.rho > 2 and not disks.degrees.all():
        return np.concatenate((pairs, within(topology, rule.rho - 1).links()))
    return pairs


def _chains(conflicts: Ints, order: Ints, strip: Ints) -> Ints:
    """The number of each node's chain within its strip. `strip` and the answer list the nodes in `order`."""
    count, places = len(order), np.arange(len(order))
    left, right = np.sort(np.argsort(order)[conflicts], axis=1).T
    left, right = left[strip[left] == strip[right]], right[strip[left] == strip[right]]
    # If conflicts span at most c places, some best split has no step over 4c + 2: a longer one can take a node from
    # the middle of another chain. So the arcs stay linear in the nodes, even when one strip holds them all.
    span = np.zeros(strip[-1] + 1, dtype=np.int64)
    np.maximum.at(span, strip[left], right - left)
    ahead = np.minimum(4 * span[strip] + 2, np.searchsorted(strip, strip, side="right") - places - 1)
    first = np.cumsum(ahead) - ahead
    tail = np.repeat(places, ahead)
    head = tail + 1 + np.arange(len(tail)) - first[tail]
    free = np.ones(len(tail), dtype=bool)
    free[first[left] + right - left - 1] = False
    before = _matching(count, tail[free], head[free])
    started = np.cumsum(before == ROOT)
    return started[climb(before)[1]] - started[np.searchsorted(strip, strip)]


def _matching(count: int, tail: Ints, head: Ints) -> Ints:
    """A maximum matching of the arcs, as each head's tail.

    It is found as a flow: scipy's own matching took a hundred times as long on the strips of 100,000 random nodes.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    nodes, source, sink = np.arange(count), 2 * count, 2 * count + 1
    starts = np.concatenate((tail, count + nodes, np.full(count, source)), dtype=np.int32)
    ends = np.concatenate((count + head, np.full(count, sink), nodes), dtype=np.int32)
    network = csr_array((np.ones(len(starts), dtype=np.int32), (starts, ends)), shape=(sink + 1, sink + 1))
    flow = maximum_flow(network, source, sink).flow
    tails, heads = (flow[:count, count:source] > 0).nonzero()
    before = np.full(count, ROOT)
    before[heads] = tails
    return before
