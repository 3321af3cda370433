"""SERENA with more stages, for fewer slots. In a stage, each node tells one value to all within h hops.

*Peeling* (`--priority peel`) comes before coloring, and approximates the smallest-last order. In each wave, a node
with few enough unpeeled rivals peels off; the threshold rises with the waves. The last peeled are colored first.

*Refining* (`--refine N`) colors N more times, ranking nodes by their previous color: highest first on odd passes, in a
seeded order on even ones. Nodes of one color are never rivals, so a pass cannot add a slot. Only the last is decided.

Every fourth pass peels first, to set aside the nodes that are safe to color late. A node peels if it has no more
unpeeled rivals than the highest color around it, so its new color cannot exceed that one. The rest keep their order.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from ..agent import Account, least_free, named
from ..declarations import protocol
from ..ranks import Rank, shuffled
from .plain import Facts, Serena

_Stage = TypeVar("_Stage", int, tuple[int, int])

_WAVES_PER_STEP = 2
"""Waves at each threshold. More come closer to smallest-last, and cost rounds in proportion."""
_WAVES_PER_PASS = 32
"""Waves before a refining pass that peels. No node can tell that peeling has stopped everywhere, so this is fixed."""


@named("PEEL")
class Peel(NamedTuple):
    stage: tuple[int, int]
    """The pass that it precedes, and the wave."""
    ranks: Facts
    """None for a node that stays."""


@named("RECOLOR")
class Recolor(NamedTuple):
    number: int
    colors: Facts


class Stages(Generic[_Stage]):
    """An ordered series of exchanges over h hops."""

    def __init__(self, first: _Stage) -> None:
        self.current: _Stage = first
        self.heard: defaultdict[_Stage, dict[int, Any]] = defaultdict(dict)
        self.news: defaultdict[_Stage, list[tuple[int, Any]]] = defaultdict(list)

    def hear(self, stage: _Stage, facts: Facts) -> None:
        if stage >= self.current:
            heard = self.heard[stage]
            fresh = [fact for fact in facts if fact[0] not in heard]
            heard.update(fresh)
            self.news[stage] += fresh

    def advance(self, stage: _Stage) -> dict[int, Any]:
        """Returns what was heard in the stage that ends."""
        ended, self.current = self.current, stage
        return self.heard.pop(ended, {})

    def take_news(self, relayed: set[int]) -> Iterator[tuple[Any, Facts]]:
        for stage in sorted(self.news):
            if facts := tuple(fact for fact in self.news.pop(stage) if fact[0] in relayed):
                yield stage, facts


@protocol(rival_bytes=130)
class RefiningSerena(Serena):
    messages = (*Serena.messages, Peel, Recolor)

    def start(self) -> None:
        self.waves, self.passes = Stages((0, 0)), Stages(0)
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
        self.ranks: dict[int, Rank] = {self.id: self.rank, **ball}
        self.unpeeled = set(self.ball) if self.priority == "peel" else set()

    def flush(self) -> None:
        if self.survey and not self.spread_ranks(self.survey):
            return
        while self.color is None and (self.peel() if self.unpeeled else self.recolor()):
            pass
        for kind, stages in ((Peel, self.waves), (Recolor, self.passes)):
            for stage, facts in stages.take_news(self.relayed):
                if self.neighbors:
                    self.broadcast(kind(stage, facts))

    def peel(self) -> bool:
        """Take part in the current wave. Returns whether it is over here."""
        number, wave = stage = self.waves.current
        if self.id in self.unpeeled and self.id not in self.waves.heard[stage]:
            left = len(self.unpeeled.intersection(self.rivals))
            rank = self.under_parent((wave, left, shuffled(self.id, self.params.seed)))
            threshold = self.highest if number else wave // _WAVES_PER_STEP
            self.waves.hear(stage, ((self.id, rank if left <= threshold else None),))
        if not self.unpeeled <= self.waves.heard[stage].keys():
            return False
        peeled = {node: rank for node, rank in self.waves.advance((number, wave + 1)).items() if rank is not None}
        self.ranks |= peeled
        self.unpeeled.difference_update(peeled)
        if number and wave + 1 == _WAVES_PER_PASS:
            self.unpeeled.clear()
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
        if number == self.refine:
            self.decide(colors[self.id])
        if number == self.refine or not self.ball <= colors.keys():
            return False
        self.begin_pass(number + 1)
        return True

    def begin_pass(self, number: int) -> None:
        self.ranks = colors = self.passes.advance(number)
        if number % 2 == 0:
            order = {color: shuffled(color, self.params.seed, number - 1) for color in set(colors.values())}
            self.ranks = {node: order[color] for node, color in colors.items()}
        elif number % 4 == 3:
            self.highest = max(colors[node] for node in (self.id, *self.rivals))
            self.ranks = {node: (_WAVES_PER_PASS, color) for node, color in colors.items()}
            self.unpeeled = set(self.ball)
            self.waves.advance((number, 0))

    def waiting_for(self) -> Account:
        if self.survey:
            return super().waiting_for()
        if self.unpeeled:
            return {"PEEL": self.unpeeled.difference(self.waves.heard[self.waves.current])}
        colors, own = self.passes.heard[self.passes.current], self.ranks[self.id]
        needed = self.ball if self.id in colors else (node for node in self.rivals if self.ranks[node] > own)
        return {"RECOLOR": set(needed).difference(colors)}
