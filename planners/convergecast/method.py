"""The `convergecast` method: the shortest of a few timetables, and of equal ones that with the shortest queues."""

from math import inf

from ...schedules.schedule import RECEIVER, SENDER, SLOT, Schedule
from ...schedules.timetables.bound import least_length
from ...schedules.timetables.traffic import cells_needed, demands, uplink_packets
from ...topologies.topology import Ints
from ...topologies.trees import depths
from ..options import Draft, Task
from . import greedy
from .board import Traffic, earshot_of
from .mending import mend

_QUEUES = (2, 8)
"""The limits on a relay's queue that are tried in turn. Contiki-NG has room for 8 packets."""


def make(task: Task) -> Draft:
    topology, parent = task.topology, task.tree()
    demand = demands(topology, task.options.demand)
    needed = cells_needed(topology, parent, demand)
    children: list[list[int]] = [[] for _ in range(len(topology))]
    for node, above in enumerate(parent.tolist()):
        if above >= 0:
            children[above].append(node)
    by_node = (values.tolist() for values in (demand, uplink_packets(parent, demand), needed))
    traffic = Traffic(parent.tolist(), children, *by_node, channels=task.rule.channels, earshot=earshot_of(topology))
    if task.kept is None:
        cells = _shortest(traffic, least_length(topology, parent, needed, traffic.channels))
    else:
        cells = mend(traffic, _still_useful(task, parent), depths(parent).tolist())
    timetable = Schedule.of_cells(topology, cells, task.rule, parent, demand)
    return Draft(timetable.colors, parent, cells=timetable.cells, demand=demand)


def _shortest(traffic: Traffic, bound: int) -> Ints:
    best, length = None, inf
    for queue in _QUEUES:
        if length > bound and (cells := greedy.fill(traffic, queue, length)) is not None:
            best, length = cells, int(cells[:, SLOT].max(initial=-1)) + 1
    assert best is not None
    return best


def _still_useful(task: Task, parent: Ints) -> Ints:
    """The kept cells whose link is still there. Where another tree was asked for, only those on that tree."""
    assert task.kept is not None and task.kept.cells is not None
    cells = task.kept.cells
    if task.options.tree is not None or task.roots:
        return cells[parent[cells[:, SENDER]] == cells[:, RECEIVER]]
    return cells[task.topology.linked(cells[:, SENDER], cells[:, RECEIVER])]
