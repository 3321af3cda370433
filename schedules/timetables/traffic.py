"""What a tree has to carry: each node's demand, each link's packets, and the cells that those take."""

from typing import Any

import numpy as np

from ...files.errors import InputError
from ...files.text import quoted
from ...topologies.topology import Floats, Ints, Topology
from ..schedule import RECEIVER, SENDER, Schedule

MAX_DEMAND = 1_000_000
MAX_CELLS = 10_000_000
MAX_TRIES = 8
"""A TSCH sender gives a packet up after 7 retries, so a worse link costs no more than this."""


def check_demand(demand: Any) -> None:
    if not (isinstance(demand, int | np.integer) and not isinstance(demand, bool) and 1 <= demand <= MAX_DEMAND):
        raise InputError(f"--demand must be a whole number from 1 to {MAX_DEMAND:,}, not {demand!r}")


def demands(topology: Topology, demand: int | None = None) -> Ints:
    """Each node's packets in a frame: `demand` for all, or else its value in a `demand` column, or else 1."""
    if demand is not None:
        check_demand(demand)
    column = topology.column("demand") if demand is None else None
    if column is None:
        return np.full(len(topology), demand or 1, dtype=np.int64)
    return np.array([as_demand(topology.name, *each) for each in zip(topology.labels, column, strict=True)])


def as_demand(source: str, label: str, value: Any) -> int:
    """One node's demand, as a file or a graph gives it. A blank is 1."""
    try:
        number = 1.0 if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        number = -1.0
    if not (number.is_integer() and 0 <= number <= MAX_DEMAND):
        cause = f"is {quoted(str(value))}, not a whole number from 0 to {MAX_DEMAND:,}"
        raise InputError(f"{source}: the demand of {quoted(label)} {cause}")
    return int(number)


def tries(topology: Topology, senders: Ints, receivers: Ints) -> Floats:
    """The expected tries of a packet: a try succeeds when the data arrives and its acknowledgment comes back."""
    if topology.measured is None:
        return np.ones(len(senders))
    success = topology.ratio(senders, receivers) * topology.ratio(receivers, senders)
    return 1 / np.maximum(success, 1 / MAX_TRIES)


def uplink_tries(topology: Topology, parent: Ints) -> Floats:
    """By node: the expected tries on the link to its parent, and 1 for a root."""
    children, expected = np.flatnonzero(parent >= 0), np.ones(len(parent))
    expected[children] = tries(topology, children, parent[children])
    return expected


def cells_for(packets: Ints, tries: Floats) -> Ints:
    """A link's cells: its packets times their expected tries, rounded up once."""
    return np.ceil(packets * tries - 1e-9).astype(np.int64)


def uplink_packets(parent: Ints, demand: Ints) -> Ints:
    """By node: the packets of its whole subtree, which cross the link to its parent. A root sends none."""
    total, above = demand.astype(np.int64), parent.astype(np.int64)
    for _ in range(len(parent).bit_length()):  # each pass doubles the levels that a total covers
        below = np.flatnonzero(above >= 0)
        np.add.at(total, above[below], total[below])
        above[below] = above[above[below]]
    return np.where(parent >= 0, total, 0)


def cells_needed(topology: Topology, parent: Ints, demand: Ints) -> Ints:
    """By node: the cells that a maker of timetables gives the link to its parent. Too many are refused."""
    needed = cells_for(uplink_packets(parent, demand), uplink_tries(topology, parent))
    if (total := needed.sum(dtype=float)) > MAX_CELLS:
        raise InputError(
            f"{topology.name}: a timetable of {total:,.0f} cells is over the limit of {MAX_CELLS:,}; "
            "try a more central --root or a lower demand"
        )
    return needed


class Load:
    """A timetable's uplinks, by node: the `packets` that cross, the cells that their tries `want`, and those `held`."""

    def __init__(self, schedule: Schedule) -> None:
        parent, cells = schedule.parent, schedule.cells
        assert parent is not None and cells is not None and schedule.demand is not None
        demand, above = schedule.demand.copy(), parent.copy()
        demand[list(schedule.absent)], above[list(schedule.absent)] = 0, -1
        self.packets = uplink_packets(above, demand)
        self.want = cells_for(self.packets, uplink_tries(schedule.topology, above))
        upward = parent[cells[:, SENDER]] == cells[:, RECEIVER]
        self.held = np.bincount(cells[upward, SENDER], minlength=len(parent))

    @property
    def short_of_tries(self) -> int:
        """The links with a cell for every packet, but not for every expected try."""
        return int(((self.packets <= self.held) & (self.held < self.want)).sum())
