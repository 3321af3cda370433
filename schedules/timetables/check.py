"""The `tsch` rule. A timetable meets it when:

1. each link of the tree has a cell for every packet that crosses it in a frame;
2. no node is in two cells of one slot;
3. two cells of one slot and channel have no ends that are audible to each other, since both ends send.

A cell must also lie on a link and on one of the rule's channels. A fault is laid on two nodes: the senders of two cells
that clash, or else the ends of one link.
"""

from collections.abc import Iterator

import numpy as np

from ...topologies.topology import Ints, Topology, distinct
from ..rules.audible import earshot
from ..schedule import CHANNEL, RECEIVER, SENDER, SLOT, Schedule
from .traffic import Load

Fault = tuple[int, int, str]

_BATCH = 1 << 20
"""Pairs of nodes looked at in one step."""


def find_faults(schedule: Schedule, around: Ints | None = None) -> Iterator[Fault]:
    """All faults, or those laid on one of the nodes `around`. A pair of nodes may repeat."""
    cells, heard = schedule.cells, earshot(schedule.topology)
    assert cells is not None
    if around is not None:
        cells = _near(cells, heard, around)
    for find in (_misplaced, _double_booked):
        yield from find(schedule, cells, around)
    yield from _colliding(heard, cells, around)
    yield from _short(schedule, around)


def exposed_cells(schedule: Schedule) -> int:
    """The links at whose receiver, in some cell, the sender of another cell of that slot and channel is audible."""
    cells, count = schedule.cells, len(schedule.topology)
    assert cells is not None
    heard = earshot(schedule.topology, both_ways=False)
    links: list[Ints] = [np.empty(0, dtype=np.int64)]
    for victim, _, _, _ in _audible_pairs(heard, cells, listening=[RECEIVER], sending=[SENDER]):
        links.append(distinct(cells[victim, SENDER] * count + cells[victim, RECEIVER]))
    return len(distinct(np.concatenate(links)))


def _near(cells: Ints, heard: Topology, nodes: Ints) -> Ints:
    """The cells that `nodes` are in, and those that could clash with them."""
    marked = np.zeros(len(heard), dtype=bool)
    marked[nodes] = True
    own = cells[marked[cells[:, SENDER]] | marked[cells[:, RECEIVER]]]
    ends = distinct(own[:, SENDER:].ravel())
    marked[ends] = marked[heard.spread(ends)[1]] = True
    near = cells[marked[cells[:, SENDER]] | marked[cells[:, RECEIVER]]]
    return near[np.isin(near[:, SLOT], own[:, SLOT])]


def _one_for_each_pair(a: Ints, b: Ints, around: Ints | None) -> list[int]:
    """The index of each pair's first mention, for the pairs that involve `around`."""
    first = np.sort(np.unique(np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b), return_index=True)[1])
    return (first if around is None else first[np.isin(a[first], around) | np.isin(b[first], around)]).tolist()


def _misplaced(schedule: Schedule, cells: Ints, around: Ints | None) -> Iterator[Fault]:
    """A lost link of the tree is no fault of its cells: it makes an orphan."""
    topology, channels = schedule.topology, schedule.rule.channels
    assert schedule.parent is not None
    stray = schedule.parent[cells[:, SENDER]] != cells[:, RECEIVER]
    stray[stray] = ~topology.linked(cells[stray, SENDER], cells[stray, RECEIVER])
    outside = (cells[:, CHANNEL] < 0) | (cells[:, CHANNEL] >= channels)
    for wrong, cause in (
        (cells[stray], "joins nodes that are not linked"),
        (cells[outside], f"is outside the channels 0 to {channels - 1}"),
        (cells[cells[:, SLOT] < 0], "lies before the frame"),
    ):
        for slot, channel, a, b in wrong[_one_for_each_pair(wrong[:, SENDER], wrong[:, RECEIVER], around)].tolist():
            yield a, b, f"the cell {_arrow(topology, a, b)} in slot {slot}, channel {channel} {cause}"


def _double_booked(schedule: Schedule, cells: Ints, around: Ints | None) -> Iterator[Fault]:
    topology = schedule.topology
    repeated = (cells[1:] == cells[:-1]).all(axis=1)
    cells = np.delete(cells, 2 + np.flatnonzero(repeated[1:] & repeated[:-1]), axis=0)  # two copies of a cell will do
    keys = (cells[:, [SLOT]] * len(topology) + cells[:, SENDER:]).ravel()
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    # Three cells at one node are three pairs, so look one further for as long as some node has that many.
    for gap in range(1, len(keys)):
        again = np.flatnonzero(keys[gap:] == keys[:-gap])
        if not len(again):
            break
        one, other = cells[order[again] // 2], cells[order[again + gap] // 2]
        b = np.where(one[:, SENDER] == other[:, SENDER], other[:, RECEIVER], other[:, SENDER])
        for at in _one_for_each_pair(one[:, SENDER], b, around):
            busy = topology.labels[int(keys[again[at]]) % len(topology)]
            both = " and ".join(_arrow(topology, *cell[at, SENDER:]) for cell in (one, other))
            yield int(one[at, SENDER]), int(b[at]), f"{busy} is in two cells of slot {one[at, SLOT]}, {both}"


def _colliding(heard: Topology, cells: Ints, around: Ints | None) -> Iterator[Fault]:
    ends, labels = [SENDER, RECEIVER], heard.labels
    for victims, culprits, listener, speaker in _audible_pairs(heard, cells, listening=ends, sending=ends):
        one, other = cells[victims], cells[culprits]
        apart = np.flatnonzero((one[:, SENDER:, None] != other[:, None, SENDER:]).all(axis=(1, 2)))
        for at in apart[_one_for_each_pair(one[apart, SENDER], other[apart, SENDER], around)]:
            both = " and ".join(_arrow(heard, *cell[at, SENDER:]) for cell in (one, other))
            cause = f"{labels[int(listener[at])]} is within earshot of {labels[int(speaker[at])]}"
            cell = f"slot {one[at, SLOT]}, channel {one[at, CHANNEL]}"
            yield int(one[at, SENDER]), int(other[at, SENDER]), f"{both} share {cell}, and {cause}"


def _audible_pairs(
    heard: Topology, cells: Ints, *, listening: list[int], sending: list[int]
) -> Iterator[tuple[Ints, Ints, Ints, Ints]]:
    """In batches: a cell, another of its slot and channel, an end of the first, and an end of the second it hears.

    A node that is in several cells of one slot and channel is at fault already, and counts for the first of them only.
    """
    channels, channel = np.unique(cells[:, CHANNEL], return_inverse=True)
    _, place, sharers = np.unique(cells[:, SLOT] * len(channels) + channel, return_inverse=True, return_counts=True)
    shared, count = np.flatnonzero(sharers[place] > 1), len(heard)
    keys = (place[shared, np.newaxis] * count + cells[shared][:, sending]).ravel()
    order = np.argsort(keys, kind="stable")
    keys, owners = keys[order], shared[order // len(sending)]
    size = max(1, _BATCH // max(1, int(heard.degrees.max())))
    for start in range(0, len(shared), size):
        batch = shared[start : start + size]
        listeners = cells[batch][:, listening].ravel()
        source, speaker = heard.spread(listeners)
        victim = batch[source // len(listening)]
        wanted = place[victim] * count + speaker
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        hit = (keys[found] == wanted) & (owners[found] != victim)
        yield victim[hit], owners[found[hit]], listeners[source[hit]], speaker[hit]


def _short(schedule: Schedule, around: Ints | None) -> Iterator[Fault]:
    """A node that has not finished may still get its cells."""
    load, parent = Load(schedule), schedule.parent
    assert parent is not None
    short = np.flatnonzero((load.held < load.packets) & (schedule.colors >= 0))
    for node in short[_one_for_each_pair(short, parent[short], around)].tolist():
        held, packets, above = load.held[node], load.packets[node], int(parent[node])
        supply = f"{held:,} cell{'s' * int(held != 1)} for {packets:,} packet{'s' * int(packets != 1)}"
        yield node, above, f"the link {_arrow(schedule.topology, node, above)} has {supply}"


def _arrow(topology: Topology, sender: int, receiver: int) -> str:
    return f"{topology.labels[sender]} -> {topology.labels[receiver]}"
