"""One view of schedules and timetables: who may send to whom, in which slot and on which channel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT
from ..schedule import RECEIVER, SENDER, Schedule
from ..timetables.traffic import uplink_packets


def is_played_downward(schedule: Schedule) -> bool:
    """Under the strategic rule the highest color goes first, so children go before their parents."""
    return schedule.rule.name == "strategic"


def slots_of(schedule: Schedule) -> Ints:
    """Each node's slot, in order of time."""
    colors = schedule.colors
    return np.where(colors >= 0, schedule.slots - 1 - colors, colors) if is_played_downward(schedule) else colors


def by_slot(slots: Ints, columns: Ints) -> list[tuple[int, Ints]]:
    """The columns of each slot that has any, in order. A negative slot is none."""
    order = np.flatnonzero(slots >= 0)
    order = order[np.argsort(slots[order], kind="stable")]
    numbers, starts = np.unique(slots[order], return_index=True)
    return list(zip(numbers.tolist(), np.split(columns[..., order], starts[1:], axis=-1), strict=False))


@dataclass(frozen=True, eq=False)
class Frame:
    """The cells that carry packets up a tree, again and again. A node's slot in a schedule is one cell on channel 0."""

    topology: Topology
    length: int
    cells: Ints
    """Rows of slot, channel, sender and receiver, sorted."""
    parent: Ints
    demand: Ints
    """The packets that each node makes at a time: none at a sink, or at a node that is off."""
    present: np.ndarray

    @cached_property
    def sinks(self) -> Ints:
        return np.flatnonzero((self.parent == ROOT) & self.present)

    @cached_property
    def upward(self) -> np.ndarray:
        """Whether each cell leads to its sender's parent. No packet is routed into any other."""
        return self.parent[self.cells[:, SENDER]] == self.cells[:, RECEIVER]

    @cached_property
    def capacity(self) -> Ints:
        """Each node's cells toward its parent."""
        return np.bincount(self.cells[self.upward, SENDER], minlength=len(self.parent))

    @cached_property
    def children(self) -> Ints:
        """The nodes that are on and have a parent."""
        return np.flatnonzero((self.parent != ROOT) & self.present)

    @cached_property
    def dead_links(self) -> int:
        return int((~self.topology.linked(self.children, self.parent[self.children])).sum())

    @cached_property
    def packets(self) -> Ints:
        """The demand of each node's subtree, which crosses the link to its parent."""
        return uplink_packets(np.where(self.present, self.parent, ROOT), self.demand)

    @cached_property
    def missing_cells(self) -> int:
        return int(np.maximum(self.packets - self.capacity, 0).sum())

    @cached_property
    def loads(self) -> np.ndarray:
        """The frames that each node needs, on average, to pass on one demand of its subtree. 0 if it never can."""
        nodes, parents = self.children, self.parent[self.children]
        rate = self.capacity[nodes] * self.topology.ratio(nodes, parents) * self.topology.ratio(parents, nodes)
        loads = np.zeros(len(self.parent))
        loads[nodes[rate > 0]] = self.packets[nodes[rate > 0]] / rate[rate > 0]
        return loads


def frame_of(schedule: Schedule, parent: Ints) -> Frame:
    nodes = np.arange(len(parent))
    present = ~np.isin(nodes, list(schedule.absent))
    cells = schedule.cells
    if cells is None:
        slots = slots_of(schedule)
        cells = np.column_stack((slots, np.zeros_like(slots), nodes, parent))[(slots >= 0) & (parent != ROOT)]
    cells = cells[present[cells[:, SENDER]]].astype(np.int64)
    demand = np.where(present & (parent != ROOT), 1 if schedule.demand is None else schedule.demand, 0)
    return Frame(schedule.topology, max(schedule.slots, 1), cells[np.lexsort(cells.T[::-1])], parent, demand, present)
