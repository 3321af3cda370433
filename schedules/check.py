"""Find the conflicts in a schedule."""

from typing import NamedTuple

import numpy as np

from ..topologies.topology import Ints, distinct
from .rules import rival_batches, rivalry_of
from .schedule import Schedule

MAX_LISTED = 1000
"""A search stops at this many conflicts. One is enough to make a schedule invalid."""


class Conflict(NamedTuple):
    """Two nodes, lower id first, whose colors break the rule."""

    a: int
    b: int
    reason: str
    round: int | None = None
    """When it appeared, if a monitor was watching."""


def find_conflicts(schedule: Schedule, around: Ints | None = None) -> list[Conflict]:
    """The conflicts of the whole schedule, or only those that involve the nodes `around`."""
    colors, count = schedule.colors, len(schedule.topology)
    rivalry = rivalry_of(schedule.topology, schedule.rule, schedule.parent)
    nodes = rivalry.suspects(colors) if around is None else around[colors[around] >= 0]
    pairs: set[int] = set()
    for node, rival in rival_batches(rivalry, nodes):
        clash = (colors[node] == colors[rival]) & (node != rival)
        if clash.any():
            a, b = node[clash].astype(np.int64), rival[clash].astype(np.int64)
            pairs.update(distinct(np.minimum(a, b) * count + np.maximum(a, b)).tolist())
            if len(pairs) >= MAX_LISTED:
                break
    found = [
        Conflict(a, b, rivalry.explain(a, b)) for a, b in (divmod(key, count) for key in sorted(pairs)[:MAX_LISTED])
    ]
    if schedule.rule.name == "strategic":
        found += _below_parent(schedule, around)
    return found[:MAX_LISTED]


def _below_parent(schedule: Schedule, around: Ints | None) -> list[Conflict]:
    """Children with a lower color than their parent. An equal color is already a strict conflict."""
    topology, colors, parent = schedule.topology, schedule.colors, schedule.parent
    assert parent is not None
    child = np.arange(len(topology)) if around is None else distinct(np.append(around, topology.spread(around)[1]))
    child = child[(parent[child] >= 0) & (colors[child] >= 0)]
    child = child[colors[child] < colors[parent[child]]][:MAX_LISTED]
    return [
        Conflict(min(low, high), max(low, high), f"{topology.labels[low]} is below its parent {topology.labels[high]}")
        for low, high in zip(child.tolist(), parent[child].tolist(), strict=True)
    ]
