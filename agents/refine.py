"""SERENA with more stages, for fewer slots. In a stage, each node tells one value to all within h hops.

*Peeling* (`--priority peel`) comes before coloring, and approximates the smallest-last order. In each wave, a node
with few enough unpeeled rivals peels off; the threshold rises with the waves. The last peeled are colored first.

*Refining* (`--refine N`) colors N more times, ranking nodes by their previous color: highest first on odd passes, in a
seeded order on even ones. Nodes of one color are never rivals, so a pass cannot add a slot. Only the last is decided.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from .agent import Account, least_free, named
from .ranks import Rank, shuffled
from .serena import Facts, Serena

_WAVES_PER_STEP = 2
"""Waves at each threshold. More come closer to smallest-last, and cost rounds in proportion."""


@named("PEEL")
class Peel(NamedTuple):
    wave: int
    ranks: Facts
    """None for a node that stays."""


@named("RECOLOR")
class Recolor(NamedTuple):
    number: int
    colors: Facts


class Stages:
    """A numbered series of exchanges over h hops."""

    def __init__(self) -> None:
        self.current = 0
        self.heard: defaultdict[int, dict[int, Any]] = defaultdict(dict)
        self.news: defaultdict[int, list[tuple[int, Any]]] = defaultdict(list)

    def hear(self, stage: int, facts: Facts) -> None:
        if stage >= self.current:
            heard = self.heard[stage]
            fresh = [fact for fact in facts if fact[0] not in heard]
            heard.update(fresh)
            self.news[stage] += fresh

    def advance(self) -> dict[int, Any]:
        self.current += 1
        return self.heard.pop(self.current - 1, {})

    def take_news(self, relayed: set[int]) -> Iterator[tuple[int, Facts]]:
        for stage in sorted(self.news):
            if facts := tuple(fact for fact in self.news.pop(stage) if fact[0] in relayed):
                yield stage, facts


class RefiningSerena(Serena):
    messages = (*Serena.messages, Peel, Recolor)

    def start(self) -> None:
        self.waves, self.passes = Stages(), Stages()
        super().start()

    def receive(self, sender: int, message: Any) -> None:
        if type(message) is Peel:
            self.waves.hear(*message)
        elif type(message) is Recolor:
            self.passes.hear(*message)
        else:
            super().receive(sender, message)

    def surveyed(self, rivals: dict[int, Rank], ball: dict[int, Rank], relayed: set[int]) -> None:
        self.rivals, self.ball, self.relayed = list(rivals), {self.id, *ball}, {self.id, *relayed}
        self.ranks = {self.id: self.rank, **ball}
        self.unpeeled = set(self.ball) if self.params.priority == "peel" else set()

    def flush(self) -> None:
        if self.survey and not self.spread_ranks(self.survey):
            return
        while self.unpeeled and self.peel():
            pass
        while not self.unpeeled and self.color is None and self.recolor():
            pass
        for kind, stages in ((Peel, self.waves), (Recolor, self.passes)):
            for stage, facts in stages.take_news(self.relayed):
                if self.neighbors:
                    self.broadcast(kind(stage, facts))

    def peel(self) -> bool:
        """Take part in the current wave. Returns whether it is over here."""
        wave = self.waves.current
        if self.id in self.unpeeled and self.id not in self.waves.heard[wave]:
            left = len(self.unpeeled.intersection(self.rivals))
            rank = self.under_parent((wave, left, shuffled(self.id, self.params.seed)))
            self.waves.hear(wave, ((self.id, rank if left <= wave // _WAVES_PER_STEP else None),))
        if not self.unpeeled <= self.waves.heard[wave].keys():
            return False
        peeled = {node: rank for node, rank in self.waves.advance().items() if rank is not None}
        self.ranks |= peeled
        self.unpeeled.difference_update(peeled)
        return True

    def recolor(self) -> bool:
        """Take part in the current pass. Returns whether the next one can begin."""
        number = self.passes.current
        colors = self.passes.heard[number]
        if self.id not in colors:
            own = self.ranks[self.id]
            higher = [node for node in self.rivals if self.ranks[node] > own]
            if not all(map(colors.__contains__, higher)):
                return False
            least = 0 if (parent := self.above()) is None else colors[parent] + 1
            self.passes.hear(number, ((self.id, least_free({colors[node] for node in higher}, least)),))
        if number == self.params.refine:
            self.decide(colors[self.id])
        if number == self.params.refine or not self.ball <= colors.keys():
            return False
        self.ranks = self.passes.advance()
        if number % 2:
            order = {color: shuffled(color, self.params.seed, number) for color in set(self.ranks.values())}
            self.ranks = {node: order[color] for node, color in self.ranks.items()}
        return True

    def waiting_for(self) -> Account:
        if self.survey:
            return super().waiting_for()
        if self.unpeeled:
            return {"PEEL": self.unpeeled.difference(self.waves.heard[self.waves.current])}
        colors, own = self.passes.heard[self.passes.current], self.ranks[self.id]
        needed = self.ball if self.id in colors else (node for node in self.rivals if self.ranks[node] > own)
        return {"RECOLOR": set(needed).difference(colors)}
