"""The `convergecast` method: the shortest of a few timetables, and of equal ones that with the shortest queues."""

from functools import partial
from math import inf

from ...files.memory import check_fits
from ...schedules.schedule import RECEIVER, SENDER, SLOT, Schedule
from ...schedules.timetables.bound import least_length
from ...schedules.timetables.traffic import cells_needed, demands, uplink_packets
from ...topologies.topology import Ints, Topology
from ...topologies.trees import depths
from ..options import Draft, Task
from . import greedy
from .board import Board, Traffic, earshot_of
from .cascade import cascade
from .mending import mend

_QUEUES = (2, 8)
"""The limits on a relay's queue that are tried in turn. Contiki-NG has room for 8 packets."""
# Both are from the peak memory of plans that were saved as JSON.
_CELL_BYTES = 450
_LINK_BYTES = 300


def make(task: Task) -> Draft:
    topology, parent = task.topology, task.tree()
    demand = demands(topology, task.options.demand)
    needed = cells_needed(topology, parent, demand)
    memory = _CELL_BYTES * needed.sum() + _LINK_BYTES * topology.link_count
    check_fits(f"a timetable for {topology.name}", float(memory), "try a more central --root or a lower demand")
    children: list[list[int]] = [[] for _ in range(len(topology))]
    for node, above in enumerate(parent.tolist()):
        if above >= 0:
            children[above].append(node)
    by_node = (values.tolist() for values in (demand, uplink_packets(parent, demand), needed))
    traffic = Traffic(parent.tolist(), children, *by_node, channels=task.rule.channels, earshot=earshot_of(topology))
    if task.kept is None:
        cells = _shortest(topology, traffic, least_length(topology, parent, needed, traffic.channels))
    else:
        cells = mend(traffic, _still_useful(task, parent), depths(parent).tolist())
    timetable = Schedule.of_cells(topology, cells, task.rule, parent, demand)
    return Draft(timetable.colors, parent, cells=timetable.cells, demand=demand)


def _shortest(topology: Topology, traffic: Traffic, bound: int) -> Ints:
    best, length = None, inf
    for attempt in (*(partial(greedy.fill, traffic, queue) for queue in _QUEUES), partial(_cascade, topology, traffic)):
        if length > bound and (cells := attempt(length)) is not None:
            best, length = cells, int(cells[:, SLOT].max(initial=-1)) + 1
    assert best is not None
    return best


def _cascade(topology: Topology, traffic: Traffic, shorter_than: float) -> Ints | None:
    """The protocol hears only over links. On a measured network its cells may clash, and then they are of no use."""
    if topology.measured is None:
        return cascade(traffic, shorter_than)
    cells = cascade(traffic._replace(earshot=earshot_of(topology.relinked(topology.links()))), shorter_than)
    return cells if cells is not None and Board(traffic).keep(cells) == len(cells) else None


def _still_useful(task: Task, parent: Ints) -> Ints:
    """The kept cells whose link is still there. Where another tree was asked for, only those on that tree."""
    assert task.kept is not None and task.kept.cells is not None
    cells = task.kept.cells
    if task.options.tree is not None or task.roots:
        return cells[parent[cells[:, SENDER]] == cells[:, RECEIVER]]
    return cells[task.topology.linked(cells[:, SENDER], cells[:, RECEIVER])]
