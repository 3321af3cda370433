"""The latest rounds of a run, kept so that the dashboard can step back through them."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ....emulator.engine.reports import Sent
from ....emulator.monitor import Monitor
from ....emulator.tracing import Account, Round
from ....schedules.check import Conflict
from ....schedules.schedule import UNDECIDED
from ....topologies.topology import Ints, Topology
from .repair import Repair

MOST_ROUNDS = 2000
MOST_ITEMS = 300_000
"""Messages, decisions and accounts, at about 200 bytes each."""
_LINKS_TO_AN_ITEM = 25

Cells = Sequence[tuple[int, int]]


@dataclass(eq=False)
class Moment:
    """One round in which anything happened, and how things stood after it."""

    record: Round
    topology: Topology
    absent: Set[int]
    conflicts: Mapping[tuple[int, int], Conflict]
    orphans: Sequence[int]
    """Nodes that have lost the link to their parent."""
    by_type: Mapping[str, int]
    bound: int | None = None
    repair: Repair | None = None
    messages: Sequence[Sent] = ()
    """Those that start to travel in it, which is the round that `replay` lists them under."""
    senders: Set[int] | None = None
    """Whose messages those are. None is everyone's."""
    accounts: Mapping[int, Account] = field(default_factory=dict)

    @property
    def round(self) -> int:
        return self.record.round


class Nodes(NamedTuple):
    """What each node holds, by id."""

    colors: Ints
    decided_in: Ints
    parent: Ints | None
    cells: dict[int, Cells]


class _Entry(NamedTuple):
    moment: Moment
    changed: Ints
    before: Nodes
    """What the changed nodes held until this moment."""
    items: int


class History:
    """Moments are numbered from 0. Only the latest state of the nodes is held; an earlier one is found by undoing."""

    def __init__(self, monitor: Monitor) -> None:
        parent = None if monitor.parent is None else monitor.parent.copy()
        self._nodes = Nodes(monitor.colors.copy(), np.full_like(monitor.colors, UNDECIDED), parent, {})
        self._entries: deque[_Entry] = deque()
        self._items = 0
        self.oldest, self.latest = 0, -1

    def __getitem__(self, number: int) -> Moment:
        return self._entries[number - self.oldest].moment

    def add(self, moment: Moment, monitor: Monitor) -> None:
        record, nodes = moment.record, self._nodes
        stopped = record.change.stop if record.change else ()
        changed = np.array([*(node for node, _ in (*record.decisions, *record.parents)), *stopped], dtype=np.int64)
        before = Nodes(
            nodes.colors[changed],
            nodes.decided_in[changed],
            None if nodes.parent is None else nodes.parent[changed],
            {node: nodes.cells.get(node, ()) for node in changed.tolist()} if monitor.cells or nodes.cells else {},
        )
        recolored = changed[monitor.colors[changed] != before.colors]
        nodes.colors[recolored] = monitor.colors[recolored]
        nodes.decided_in[recolored] = np.where(nodes.colors[recolored] == UNDECIDED, UNDECIDED, record.round)
        if nodes.parent is not None and monitor.parent is not None:
            nodes.parent[changed] = monitor.parent[changed]
        nodes.cells.update({node: monitor.cells.get(node, ()) for node in before.cells})
        self.latest += 1
        self._keep(_Entry(moment, changed, before, 0))

    def thin_latest(self, senders: Set[int]) -> None:
        """Keep only these nodes' messages of the latest moment."""
        entry = self._entries.pop()
        self._items -= entry.items
        moment = entry.moment
        messages = [sent for sent in moment.messages if sent.sender in senders]
        senders = senders if moment.senders is None else senders & moment.senders
        self._keep(entry._replace(moment=replace(moment, messages=messages, senders=senders)))

    def nodes_at(self, number: int) -> Nodes:
        colors, decided_in, parent, cells = self._nodes
        nodes = Nodes(colors.copy(), decided_in.copy(), None if parent is None else parent.copy(), cells.copy())
        for _, changed, before, _ in islice(reversed(self._entries), self.latest - number):
            nodes.colors[changed], nodes.decided_in[changed] = before.colors, before.decided_in
            if nodes.parent is not None and before.parent is not None:
                nodes.parent[changed] = before.parent
            nodes.cells.update(before.cells)
        return nodes

    def back_from(self, number: int) -> Iterator[Moment]:
        return (entry.moment for entry in islice(reversed(self._entries), self.latest - number, None))

    def find(self, round: int) -> int:
        """The last moment at or before a round. If that is no longer kept, it is the one before the oldest."""
        return self.oldest + sum(entry.moment.round <= round for entry in self._entries) - 1

    def _keep(self, entry: _Entry) -> None:
        moment = entry.moment
        links = moment.topology.link_count // _LINKS_TO_AN_ITEM if moment.record.change else 0
        items = len(entry.changed) + len(moment.messages) + len(moment.accounts) + links
        self._entries.append(entry._replace(items=items))
        self._items += items
        while len(self._entries) > MOST_ROUNDS or (self._items > MOST_ITEMS and len(self._entries) > 2):
            self._items -= self._entries.popleft().items
            self.oldest += 1
