"""Strict SERENA for a network that changes. A node is told only of its own links.

1. Each node keeps the distance, rank and color of every node within h hops, taking each from the neighbor that is
   closest to it. It broadcasts what changed within h - 1 hops, and gives a new neighbor all of that.
2. A node without a color takes the least free one when its view is complete and nobody in it goes first.
3. A node that sees its color on a node that outranks it gives the color up, and step 2 finds it another.

Distances are capped at h, so word of a vanished node dies out. Ranks never change, so the highest node settles, then
the next, and so on. Until the first change the colors are exactly SERENA's. A node that starts with a kept color
holds it from the first, so only step 3 moves it.
"""

from typing import Any, NamedTuple

from ..agent import Account, least_free, named
from ..declarations import known, protocol
from ..ranks import Degree, Rank, Ranked

Entry = tuple[int, Rank, int | None]
"""The distance to a node, its rank and its color."""


@named("VIEW")
class View(NamedTuple):
    radius: int
    """The sender has heard of every node within this many hops."""
    entries: tuple[tuple[int, Entry | None], ...]
    """None for a node that is now too far away."""


@protocol(rules=("strict",), rival_bytes=120)
class RepairingSerena(Ranked):
    messages = (*Ranked.messages, View)
    kept: int | None = known("kept")

    def start(self) -> None:
        self.claim = self.kept
        if self.claim is not None:
            self.decide(self.claim)
        self.offers: dict[int, dict[int, Entry | None]] = {neighbor: {} for neighbor in self.neighbors}
        """What each neighbor, in order, says of each node."""
        self.view: dict[int, Entry] = {}
        """For each node the nearest offer. Its distance is the neighbor's, so one less than ours."""
        self.awaited = self.clashes = 0
        """How many of the higher nodes in view have no color, and how many have this node's."""
        self.stale: set[int] = set()
        """Nodes whose nearest offer may be another now."""
        self.news: set[int] = set()
        """Nodes of which the neighbors may have to be told."""
        self.radii = dict.fromkeys(self.neighbors, -1)
        self.radius: int | None = None
        """Within this many hops the view is complete. None when it must be worked out again."""
        self.told: dict[int, Entry] = {}
        self.told_radius = -1
        self.newcomers: list[int] = []
        super().start()

    def link_up(self, neighbor: int) -> None:
        self.radii[neighbor], self.radius = -1, None
        self.offers = dict(sorted({neighbor: {}, **self.offers}.items()))
        self.newcomers.append(neighbor)
        if self.priority == "degree":
            self.send(neighbor, Degree(len(self.neighbors)))

    def link_down(self, neighbor: int) -> None:
        del self.radii[neighbor]
        self.radius = None
        self.stale.update(self.offers.pop(neighbor))
        self.count({neighbor: 0})

    def receive(self, sender: int, message: Any) -> None:
        if type(message) is not View:
            super().receive(sender, message)
            return
        radius, entries = message
        if self.radii[sender] != radius:
            self.radii[sender], self.radius = radius, None
        offers = self.offers[sender]
        for node, entry in entries:
            old, offers[node] = offers.get(node), entry
            if not (old and entry and old[0] == entry[0]):
                self.stale.add(node)
            elif old is self.view.get(node):  # only a new color, as nearly always: the nearest offer stays the nearest
                self.see(node, old, entry)

    def flush(self) -> None:
        """A turn costs what its news costs, however large the view."""
        if self.rank is None:
            return
        if self.stale:
            self.reconsider()
        hops, claim = self.params.hops, self.claim
        if regrown := self.radius is None:
            self.radius = min(hops, 1 + min(self.radii.values(), default=hops))
        if self.clashes:
            self.claim, self.clashes = None, 0
        if self.claim is None and self.radius == hops and not self.awaited:
            self.claim = least_free({color for _, _, color in self.view.values()})
            self.decide(self.claim)
        if self.news or regrown or self.claim != claim:
            self.tell(max(self.told_radius, min(self.radius or 0, hops - 1)))

    def reconsider(self) -> None:
        """Take the nearest offer of each stale node."""
        for node in self.stale - {self.id}:
            nearest = self.offers[node].get(node) if node in self.offers else None
            for offers in () if nearest else self.offers.values():
                if (offer := offers.get(node)) and (nearest is None or offer[0] < nearest[0]):
                    nearest = offer
            self.see(node, self.view.get(node), nearest)
        self.stale.clear()

    def see(self, node: int, old: Entry | None, new: Entry | None) -> None:
        if old and old[1] > self.rank:
            if old[2] is None:
                self.awaited -= 1
            elif old[2] == self.claim:
                self.clashes -= 1
        if new:
            self.view[node] = new
            if new[1] > self.rank:
                if new[2] is None:
                    self.awaited += 1
                elif new[2] == self.claim:
                    self.clashes += 1
        elif old:
            del self.view[node]
        relayed = self.params.hops - 1
        if (old and old[0] < relayed) or (new and new[0] < relayed):
            self.news.add(node)

    def tell(self, radius: int) -> None:
        changes: list[tuple[int, Entry | None]] = []
        for node in (self.id, *sorted(self.news)):
            offer = (-1, self.rank, self.claim) if node == self.id else self.view.get(node)
            if offer and offer[0] + 1 < self.params.hops:
                if (entry := (offer[0] + 1, *offer[1:])) != self.told.get(node):
                    self.told[node] = entry
                    changes.append((node, entry))
            elif self.told.pop(node, None):
                changes.append((node, None))
        # The whole view goes first: a newcomer must not take the radius of a later change for a complete view.
        for neighbor in self.newcomers:
            if neighbor in self.radii:
                self.send(neighbor, View(radius, tuple(self.told.items())))
        if (changes or radius > self.told_radius) and self.neighbors:
            self.broadcast(View(radius, tuple(changes)))
        self.told_radius = radius
        self.news.clear()
        self.newcomers.clear()

    def waiting_for(self) -> Account:
        if self.rank is None:
            return super().waiting_for()
        behind = [neighbor for neighbor, radius in self.radii.items() if radius < self.params.hops - 1]
        ahead = [node for node, (_, rank, color) in self.view.items() if color is None and rank > self.rank]
        return {"VIEW": behind} if behind else {"a color": ahead}
