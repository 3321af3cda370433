"""OSERENA (Adjih, Amdouni and Minet): SERENA's colors from small messages, with no table of distant nodes.

For each radius below h, a node broadcasts a *summary* of the nodes that near: the few highest that are uncolored, and
a bitmap of colors. It builds radius k + 1 from its neighbors' radius k, and colors itself when nobody in radius h goes
first. Every summary keeps one promise: each node in its radius is listed, ranks below its floor, or has its color in
the bitmap. So a node that drops off a list from above the floor is colored, and stale mentions of it can be ignored.
"""

from typing import Any, NamedTuple

from ..agent import Account, lowest_clear_bit, named
from ..declarations import protocol
from ..ranks import Rank, Ranked

Contender = tuple[Rank, int]


class Summary(NamedTuple):
    contenders: tuple[Contender, ...]
    floor: Contender | None
    """Others may be hidden below this one. None if the list is whole."""
    bitmap: bytes


@named("STATUS")
class Status(NamedTuple):
    summaries: tuple[Summary, ...]
    """By radius, from 0, as far as the sender has heard."""


@protocol(rules=("strict", "strategic"), rival_bytes=1)
class Oserena(Ranked):
    messages = (*Ranked.messages, Status)

    def start(self) -> None:
        self.heard: dict[int, tuple[Summary, ...]] = dict.fromkeys(self.neighbors, ())
        self.colored: dict[Contender, int] = {}
        """Listed nodes that are known to be colored, with the least radius whose bitmap has their color."""
        self.told: tuple[Summary, ...] = ()
        super().start()

    def receive(self, sender: int, message: Any) -> None:
        if type(message) is not Status:
            super().receive(sender, message)
            return
        summaries = tuple(map(Summary._make, message.summaries))
        for radius, (old, new) in enumerate(zip(self.heard[sender], summaries, strict=False), start=1):
            for contender in old.contenders:
                if contender not in new.contenders and (new.floor is None or contender >= new.floor):
                    self.colored[contender] = min(radius, self.colored.get(contender, radius))
        self.heard[sender] = summaries

    def flush(self) -> None:
        if self.rank is None:
            return
        hops = self.params.hops
        known = min(map(len, self.heard.values()), default=hops)
        if self.color is None and known == hops and not self.ahead(sight := self.summarize(hops)):
            self.take_color(int.from_bytes(sight.bitmap, "little"))
        summaries = tuple(self.summarize(radius) for radius in range(min(known + 1, hops)))
        if summaries != self.told and self.neighbors:
            self.told = summaries
            self.broadcast(Status(summaries))
        listed = {contender for heard in self.heard.values() for summary in heard for contender in summary.contenders}
        self.colored = {contender: radius for contender, radius in self.colored.items() if contender in listed}

    def summarize(self, radius: int) -> Summary:
        own, inner = (self.rank, self.id), [heard[radius - 1] for heard in self.heard.values()] if radius else []
        contenders = {contender for summary in inner for contender in summary.contenders} - {own}
        bitmap = 0
        for summary in inner:
            bitmap |= int.from_bytes(summary.bitmap, "little")
        if self.color is None:
            contenders.add(own)
        else:
            bitmap |= 1 << self.color
        floor = max((summary.floor for summary in inner if summary.floor), default=None)
        best = sorted(
            (c for c in contenders if self.colored.get(c, radius + 1) > radius and (floor is None or c >= floor)),
            reverse=True,
        )
        room = 4 if radius == 1 else 3
        floor = best[room - 1] if len(best) > room else floor
        return Summary(tuple(best[:room]), floor, bitmap.to_bytes((bitmap.bit_length() + 7) // 8, "little"))

    def ahead(self, sight: Summary) -> list[int]:
        """The nodes that may still go first."""
        return [node for rank, node in filter(None, (*sight.contenders, sight.floor)) if rank > self.rank]

    def take_color(self, taken: int) -> None:
        if (parent := self.above()) is not None:
            parent_bit = int.from_bytes(self.heard[parent][0].bitmap, "little")
            if not parent_bit:
                return  # word that the parent is colored came by a faster path than its own
            taken |= parent_bit - 1
        self.decide(lowest_clear_bit(taken))

    def waiting_for(self) -> Account:
        if self.rank is None:
            return super().waiting_for()
        behind = [neighbor for neighbor, heard in self.heard.items() if len(heard) < self.params.hops]
        ahead = [] if behind else self.ahead(self.summarize(self.params.hops))
        parent = [node for node in (self.above(),) if node is not None]
        return {"a color": set(ahead)} if ahead else {"STATUS": behind or parent}
