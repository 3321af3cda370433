"""Cascade: a timetable that carries every packet to the sink within one frame, made from 1-hop messages alone.

Slots count backward from the end of the frame, so a parent hands packets down. Parents are ranked by larger load, then
lesser depth, then lower id, and each gives out its children's cells once, after all higher parents that it could clash
with. Waits only ever point to a higher rank, so there is no deadlock, and the result does not depend on timing.

1. From the leaves up, each node broadcasts its LOAD. Then it repeats its parent's rank in UPLINK.
2. A node that has heard the cells of all links around it that outrank its own sends them to its parent in HEARD.
3. A parent with its own cells, those reports and the higher links around itself broadcasts its GRANT. For each packet
   that it passes on, it takes the next slot in which it is idle and a child has an offset that neither has heard.
4. Each child repeats its SHARE. The LAST slot goes up the tree, the LENGTH comes down, and the slots are mirrored.
"""

import heapq
import math
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from .agent import Account, named
from .timetable import TimetableAgent

Rank = tuple[int, int, int]
Gaps = tuple[int, ...]
"""A cell is the number slot x channels + offset. A set of them travels as the gaps between them, mostly a byte each."""


@named("LOAD")
class Load(NamedTuple):
    packets: int
    """Of the whole subtree, in a frame."""
    relayed: int
    """Those of them that are not the node's own."""
    cells: int
    depth: int
    is_parent: bool

    def rank(self, node: int) -> Rank:
        return self.packets, -self.depth, -node


@named("UPLINK")
class Uplink(NamedTuple):
    rank: Rank


@named("HEARD")
class Heard(NamedTuple):
    gaps: Gaps


@named("GRANT")
class Grant(NamedTuple):
    shares: tuple[tuple[int, Gaps], ...]


@named("SHARE")
class Share(NamedTuple):
    gaps: Gaps


@named("LAST")
class Last(NamedTuple):
    slot: int


@named("LENGTH")
class Length(NamedTuple):
    slots: int


def _gaps(cells: Iterable[int]) -> Gaps:
    return tuple(later - earlier for earlier, later in pairwise([0, *sorted(cells)]))


class Cascade(TimetableAgent):
    messages = (Load, Uplink, Heard, Grant, Share, Last, Length)

    def start(self) -> None:
        assert self.tree
        self.place = self.tree
        self.inbox: dict[type, dict[int, Any]] = {kind: {} for kind in self.messages}
        self.stage = 0
        self.awaited: type = Load
        self.owing: set[int] = set()
        self.uplink: list[int] = []
        self.last = -1
        """The highest slot known of, counting backward."""
        if not self.neighbors:
            self.take_cells(())

    def receive(self, sender: int, message: Any) -> None:
        self.inbox[type(message)][sender] = message
        if type(message) is self.awaited:
            self.owing.discard(sender)

    def flush(self) -> None:
        """A stage returns whether it is done. It is tried again once what it lacked has come."""
        upward = () if self.place.parent is None else (self.name_uplink, self.report, self.repeat_share)
        downward = (self.grant, self.pass_last) if self.place.children else ()
        stages = (self.count_load, *upward, *downward, self.finish)
        while self.color is None and not self.owing and stages[self.stage]():
            self.stage += 1

    def has(self, kind: type, senders: Iterable[Any]) -> bool:
        self.awaited, self.owing = kind, set(senders).difference(self.inbox[kind])
        return not self.owing

    def count_load(self) -> bool:
        if not self.has(Load, children := self.place.children):
            return False
        relayed = sum(self.inbox[Load][child].packets for child in children)
        cells = math.ceil((relayed + self.demand) * self.tries - 1e-9)
        self.load = Load(relayed + self.demand, relayed, cells, self.place.depth, bool(children))
        self.broadcast(self.load)
        return True

    def name_uplink(self) -> bool:
        if not self.has(Load, [self.parent]):
            return False
        self.broadcast(Uplink(self.inbox[Load][self.parent].rank(self.parent)))
        return True

    def report(self) -> bool:
        if (heard := self.cells_above(self.inbox[Load][self.parent].rank(self.parent))) is None:
            return False
        self.send(self.parent, Heard(_gaps(heard)))
        return True

    def repeat_share(self) -> bool:
        if not self.has(Grant, [self.parent]):
            return False
        self.broadcast(Share(gaps := dict(self.inbox[Grant][self.parent].shares)[self.id]))
        self.uplink = list(accumulate(gaps))
        return True

    def grant(self) -> bool:
        if not self.has(Heard, self.place.children) or (heard := self.cells_above(self.load.rank(self.id))) is None:
            return False
        shares = self.give_out(heard)
        self.broadcast(Grant(tuple((child, _gaps(cells)) for child, cells in shares.items())))
        self.last = max((cells[-1] // self.channels for cells in shares.values() if cells), default=-1)
        return True

    def pass_last(self) -> bool:
        if not self.has(Last, [child for child in self.place.children if self.inbox[Load][child].is_parent]):
            return False
        self.last = max([self.last, *(message.slot for message in self.inbox[Last].values())])
        if self.place.parent is not None:
            self.send(self.parent, Last(self.last))
        return True

    def finish(self) -> bool:
        if self.place.parent is not None:
            if not self.has(Length, [self.parent]):
                return False
            self.last = self.inbox[Length][self.parent].slots - 1
        if self.place.children:
            self.broadcast(Length(self.last + 1))
        self.take_cells((self.last - cell // self.channels, cell % self.channels) for cell in self.uplink)
        return True

    @property
    def parent(self) -> int:
        assert self.place.parent is not None
        return self.place.parent

    def cells_above(self, rank: Rank) -> set[int] | None:
        """The cells of every link at a neighbor whose parent is above this rank, once all have been heard."""
        loads, uplinks = self.inbox[Load], self.inbox[Uplink]
        if not self.has(Load, self.neighbors) or not self.has(Uplink, [n for n in self.neighbors if loads[n].depth]):
            return None
        senders = [node for node in self.neighbors if loads[node].depth and uplinks[node].rank > rank]
        parents = [node for node in self.neighbors if loads[node].is_parent and loads[node].rank(node) > rank]
        if not self.has(Share, senders) or not self.has(Grant, parents):
            return None
        shares = [self.inbox[Share][node].gaps for node in senders]
        shares += [gaps for node in parents for _, gaps in self.inbox[Grant][node].shares]
        return {cell for gaps in shares for cell in accumulate(gaps)}

    def give_out(self, heard: set[int]) -> dict[int, list[int]]:
        """Each child's cells. The child with most left goes first, unless it has just got a packet to pass on."""
        loads, own, channels = self.inbox[Load], self.load, self.channels
        sending = [cell // channels for cell in self.uplink]
        heard_by = {child: set(accumulate(message.gaps)) for child, message in self.inbox[Heard].items()}
        shares: dict[int, list[int]] = {child: [] for child in self.place.children}
        queue = sorted((-loads[child].cells, child) for child in shares if loads[child].cells)
        total, busy, slot, resting = -sum(left for left, _ in queue), set(sending), -1, (-1, -1)
        # Each level prefers an offset of its own. That also parts most links that interfere without being neighbors.
        offsets = [(own.depth + step) % channels for step in range(channels)]

        def take(slot: int) -> tuple[int, int] | None:
            """A child and its cell in this slot, if one can have any."""
            free = [cell for offset in offsets if (cell := slot * channels + offset) not in heard]
            passed, found = [], None
            while free and queue and not found:
                left, child = heapq.heappop(queue)
                if (child, slot) != resting:
                    found = next(((child, cell) for cell in free if cell not in heard_by[child]), None)
                passed.append((left + bool(found), child))
            for entry in passed:
                if entry[0]:
                    heapq.heappush(queue, entry)
            return found

        for number in range(total):
            # With spare cells for tries, a packet has several; these follow the last cell that carries it onward.
            onward = ((number * own.relayed // total + 1) * own.cells - 1) // own.packets
            slot = max(slot, sending[onward] if sending else -1) + 1
            while slot in busy or not (found := take(slot)):
                slot += 1
            child, cell = found
            if len(shares[child]) * loads[child].packets // loads[child].cells < loads[child].relayed:
                resting = child, slot + 1
            shares[child].append(cell)
        return shares

    def waiting_for(self) -> Account:
        return {self.awaited.__name__: self.owing}
