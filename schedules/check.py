"""Find what is wrong with a schedule or a timetable: conflicts, orphans and exposed receptions."""

from typing import NamedTuple

import numpy as np

from ..topologies.topology import Ints, distinct
from .rules import rival_batches, rivalry_of
from .rules.audible import exposed_receptions
from .schedule import Schedule
from .timetables.check import exposed_cells, find_faults

MAX_LISTED = 1000
"""A search stops at this many conflicts. One is enough to make a schedule invalid."""


class Conflict(NamedTuple):
    """Two nodes, lower id first, whose colors or cells break the rule."""

    a: int
    b: int
    reason: str
    round: int | None = None
    """When it appeared, if a monitor was watching."""


def find_conflicts(schedule: Schedule, around: Ints | None = None) -> list[Conflict]:
    """The conflicts of the whole schedule, or only those that involve the nodes `around`."""
    if schedule.cells is not None:
        return _of_timetable(schedule, around)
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


def find_orphans(schedule: Schedule) -> list[int]:
    """Under a tree rule: the nodes that are on, and have no link to their parent."""
    if schedule.parent is None or not schedule.rule.needs_tree:
        return []
    child = np.flatnonzero(schedule.parent >= 0)
    parent = schedule.parent[child]
    lost = ~schedule.topology.linked(child, parent) | np.isin(parent, list(schedule.absent))
    return [node for node in child[lost].tolist() if node not in schedule.absent]


def count_exposed(schedule: Schedule) -> int | None:
    """The receptions at which a third sender of the slot is audible. None where no link was measured."""
    if schedule.topology.measured is None:
        return None
    if schedule.cells is not None:
        return exposed_cells(schedule)
    sender, receiver = exposed_receptions(schedule.topology, schedule.colors)
    if schedule.rule.name == "pseudo" and (parent := schedule.parent) is not None:
        return int(((parent[sender] == receiver) | (parent[receiver] == sender)).sum())
    return len(sender)


def _of_timetable(schedule: Schedule, around: Ints | None) -> list[Conflict]:
    reasons: dict[tuple[int, int], str] = {}
    for a, b, reason in find_faults(schedule, around):
        reasons.setdefault((min(a, b), max(a, b)), reason)
        if len(reasons) == MAX_LISTED:
            break
    return [Conflict(*pair, reason) for pair, reason in sorted(reasons.items())]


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
