"""Use every slot or cell once, to the full. That is the traffic which the rules promise to carry."""

import numpy as np

from ...topologies.topology import Ints
from ..schedule import SLOT, Schedule
from .frame import Frame, by_slot, slots_of
from .radios import exchanges
from .tally import Tally


def broadcast(schedule: Schedule, parent: Ints | None, tally: Tally) -> None:
    """Every node sends to all its neighbors. It is awake in its own slot and in theirs."""
    topology, on_tree = schedule.topology, 0
    tally.sent = tally.task.total = 2 * topology.link_count
    for number, on_air in by_slot(slots_of(schedule), np.arange(len(topology))):
        source, listeners = topology.spread(on_air)
        senders = on_air[source]
        clear = tally.radio.decodes(on_air, senders, listeners)
        tally.slot(number, on_air, listeners, ~clear)
        tally.deliver(int(clear.sum()))
        if parent is not None:
            on_tree += int((~clear & ((parent[senders] == listeners) | (parent[listeners] == senders))).sum())
        tally.task.advance(len(clear))
    tally.tree_collisions = None if parent is None else on_tree


def fill_cells(frame: Frame, channels: int, tally: Tally) -> None:
    """Every cell carries a packet and its acknowledgment. A cell that a link lacks is a packet that is lost."""
    tally.task.total = len(frame.cells)
    tally.sent = len(frame.cells) + frame.missing_cells
    for number, cells in by_slot(frame.cells[:, SLOT], frame.cells.T):
        _, channel, senders, receivers = cells
        clear, usable = exchanges(tally.radio, cells), frame.topology.linked(senders, receivers) & (channel < channels)
        tally.slot(number, senders, receivers, usable & ~clear)
        tally.deliver(int((usable & clear).sum()))
        tally.task.advance(len(clear))
