"""IRCO, the baseline of the ORCHID paper: VCM's colors in a random order, repeated until everything has arrived."""

import math
from typing import NamedTuple

import numpy as np

from ...schedules.choices import check_one_root_each
from ...topologies.topology import Floats, Ints
from ...topologies.trees import ROOT, climb
from ..options import Draft, Task
from .cycle import Layout
from .delays import quickest, waits_between
from .grid import HOPS, lay_out

_FAR = 0.9
"""The normalized delay is that of the nodes at least this share as far from their sink as the farthest."""


class Trial(NamedTuple):
    """One order of the colors, with routes."""

    slots: Ints
    parent: Ints
    cycles: int
    """Rounds of the colors until every node's reading has arrived."""
    normalized_delay: float
    """Slots of delay for each radio range of distance."""


def make(task: Task) -> Draft:
    check_one_root_each(task.topology, task.roots)
    layout, sinks = lay_out(task, "IRCO")
    routing = task.options.routing or "shortest"
    trial = try_order(layout, sinks, task.options.seed, routing)
    details = {
        "u1": list(layout.pattern.lattice.u1),
        "u2": list(layout.pattern.lattice.u2),
        "cycles": trial.cycles,
        "normalized_delay": trial.normalized_delay,
        "estimated_delay": estimated_delay(HOPS),
    }
    return Draft(trial.slots, trial.parent, details, {"routing": routing})


def estimated_delay(hops: int) -> float:
    """The normalized delay of greedy routing that the paper's model predicts for long ranges (Property 2)."""
    colors_per_square_range = math.sqrt(3) / 2 * hops**2
    return 3 * colors_per_square_range / 2 + 3 * math.pi / 4


def try_order(layout: Layout, sinks: list[int], seed: int, routing: str) -> Trial:
    topology, ends = layout.topology, np.array(sinks)
    order = np.random.default_rng(seed).permutation(layout.pattern.lattice.colors)
    # A small grid lacks some colors, and their slots are left out.
    used, slots = np.unique(order[layout.colors], return_inverse=True)
    waits = waits_between(topology, slots, len(used))
    for sink in sinks:
        # A sink relays nothing, so the hop into it is the same for all.
        waits[topology.indptr[sink] : topology.indptr[sink + 1]] = 1
    sink_of = ends[np.argsort(topology.components[ends])][topology.components]
    distance = np.hypot(*(layout.points - layout.points[sink_of]).T)
    parent = _greedy(layout, slots, distance) if routing == "greedy" else np.full(len(slots), ROOT)
    if (stuck := climb(parent)[1] != sink_of).any():
        parent = np.where(stuck, quickest(topology, waits, ends, np.zeros_like(ends))[0], parent)
    relayed = (parent != ROOT) & (parent != sink_of)
    delay = _sum_to_root(parent, np.where(relayed, (slots[parent] - slots) % len(used), 0))
    cycles = int(((slots + delay) // len(used)).max()) + 1
    far = (distance > 0) & (distance >= _FAR * distance.max())
    return Trial(
        slots, parent, cycles, float(np.mean(delay[far] * layout.pattern.range / distance[far])) if far.any() else 0.0
    )


def _greedy(layout: Layout, slots: Ints, distance: Floats) -> Ints:
    """The neighbor with the least delay for the distance gained, or the sink if in range. `ROOT` at a dead end."""
    topology, frame = layout.topology, int(slots.max()) + 1
    parent = np.full(len(topology), ROOT)
    for nodes in np.array_split(np.arange(len(topology)), len(topology.indices) // 1_000_000 + 1):
        source, neighbor = topology.spread(nodes)
        nearer = distance[neighbor] < distance[nodes][source]
        node, neighbor = nodes[source[nearer]], neighbor[nearer]
        wait = (slots[neighbor] - slots[node]) % frame * (distance[neighbor] > 0)
        cost, least = wait / (distance[node] - distance[neighbor]), np.full(len(topology), np.inf)
        np.minimum.at(least, node, cost)
        best = np.flatnonzero(cost == least[node])
        children, first = np.unique(node[best], return_index=True)
        parent[children] = neighbor[best[first]]
    return parent


def _sum_to_root(parent: Ints, values: Ints) -> Ints:
    """By pointer doubling. A root's own value must be 0."""
    above = np.where(parent == ROOT, np.arange(len(parent)), parent)
    for _ in range(len(parent).bit_length()):
        values, above = values + values[above], above[above]
    return values
