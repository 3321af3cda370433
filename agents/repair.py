"""Strict SERENA for a network that changes. A node is told only of its own links.

1. Each node keeps the distance, rank and color of every node within h hops, taking each from the neighbor that is
   closest to it. It broadcasts what changed within h - 1 hops, and gives a new neighbor all of that.
2. A node without a color takes the least free one when its view is complete and nobody in it goes first.
3. A node that sees its color on a node that outranks it gives the color up, and step 2 finds it another.

Distances are capped at h, so word of a vanished node dies out. Ranks never change, so the highest node settles, then
the next, and so on. Until the first change the colors are exactly SERENA's.
"""

from typing import Any, NamedTuple

from .agent import Account, least_free, named
from .declarations import protocol
from .ranks import Degree, Rank, Ranked

Entry = tuple[int, Rank, int | None]
"""The distance to a node, its rank and its color."""


@named("VIEW")
class View(NamedTuple):
    radius: int
    """The sender has heard of every node within this many hops."""
    entries: tuple[tuple[int, Entry | None], ...]
    """None for a node that is now too far away."""


@protocol(rules=("strict",), rival_bytes=400)
class RepairingSerena(Ranked):
    messages = (*Ranked.messages, View)

    def start(self) -> None:
        self.claim: int | None = None
        self.offers: dict[int, dict[int, Entry]] = {}
        """For each node, what each neighbor says of it."""
        self.view: dict[int, Entry] = {}
        self.stale: set[int] = set()
        self.radii = dict.fromkeys(self.neighbors, -1)
        self.told: dict[int, Entry] = {}
        self.told_radius = -1
        self.newcomers: list[int] = []
        super().start()

    def link_up(self, neighbor: int) -> None:
        self.radii[neighbor] = -1
        self.newcomers.append(neighbor)
        if self.priority == "degree":
            self.send(neighbor, Degree(len(self.neighbors)))

    def link_down(self, neighbor: int) -> None:
        del self.radii[neighbor]
        self.stale.update(node for node, offers in self.offers.items() if offers.pop(neighbor, None))
        self.count(neighbor, 0)

    def receive(self, sender: int, message: Any) -> None:
        if type(message) is not View:
            super().receive(sender, message)
            return
        self.radii[sender] = message.radius
        for node, entry in message.entries:
            if node != self.id:
                self.stale.add(node)
                if entry:
                    self.offers.setdefault(node, {})[sender] = entry
                else:
                    self.offers.get(node, {}).pop(sender, None)

    def flush(self) -> None:
        if self.rank is None:
            return
        for node in self.stale:
            self.reconsider(node)
        radius = min(self.params.hops, 1 + min(self.radii.values(), default=self.params.hops))
        if self.claim is not None and self.outranking(self.claim):
            self.claim = None
        if self.claim is None and radius == self.params.hops and not self.outranking(None):
            self.claim = least_free({color for _, _, color in self.view.values()})
            self.decide(self.claim)
        self.tell(min(radius, self.params.hops - 1))

    def reconsider(self, node: int) -> None:
        if offers := self.offers.get(node):
            distance, rank, color = offers[min(offers, key=lambda neighbor: (offers[neighbor][0], neighbor))]
            self.view[node] = distance + 1, rank, color
        else:
            self.offers.pop(node, None)
            self.view.pop(node, None)

    def outranking(self, color: int | None) -> list[int]:
        return [node for node, entry in self.view.items() if entry[2] == color and entry[1] > self.rank]

    def tell(self, radius: int) -> None:
        changes: list[tuple[int, Entry | None]] = []
        for node in (self.id, *sorted(self.stale)):
            entry = (0, self.rank, self.claim) if node == self.id else self.view.get(node)
            if entry and entry[0] < self.params.hops:
                if entry != self.told.get(node):
                    self.told[node] = entry
                    changes.append((node, entry))
            elif self.told.pop(node, None):
                changes.append((node, None))
        # The whole view goes first: a newcomer must not take the radius of a later change for a complete view.
        for neighbor in self.newcomers:
            if neighbor in self.radii:
                self.send(neighbor, View(max(radius, self.told_radius), tuple(self.told.items())))
        if (changes or radius > self.told_radius) and self.neighbors:
            self.broadcast(View(max(radius, self.told_radius), tuple(changes)))
        self.told_radius = max(radius, self.told_radius)
        self.stale.clear()
        self.newcomers.clear()

    def waiting_for(self) -> Account:
        if self.rank is None:
            return super().waiting_for()
        behind = [neighbor for neighbor, radius in self.radii.items() if radius < self.params.hops - 1]
        return {"VIEW": behind} if behind else {"a color": self.outranking(None)}
