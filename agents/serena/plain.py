"""SERENA (Minet and Mahfoudh): distributed first-fit over h hops.

1. Each node works out its rank.
2. Ranks spread h hops, level by level. A node sends level k + 1, the nodes that it first met at level k, after
   hearing level k from every neighbor. So it learns its *rivals*, and how far away each is, under any delays.
3. A node takes the least color that no rival has, once every rival that outranks it has a color.
4. A node relays, once, the color of each node within h - 1 hops. One broadcast a round carries all its news.

Under the strategic rule the color must also exceed the parent's. Under the pseudo rule nodes first name their tree
neighbors, and only nodes that could collide on a tree link are rivals. The result is always first-fit in rank order.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from ..agent import Account, Inbox, lowest_clear_bit, named, whole_inbox
from ..declarations import parameter, protocol
from ..ranks import PRIORITIES, PRIORITY_HELP, Rank, Ranked

Facts = tuple[tuple[int, Any], ...]
"""Pairs of a node and something about it."""


@named("TREE-LINKS")
class TreeLinks(NamedTuple):
    nodes: tuple[int, ...]


@named("PRIORITY")
class Priority(NamedTuple):
    level: int
    ranks: Facts


@named("COLOR")
class Color(NamedTuple):
    colors: Facts


_AWAIT, _RELAY, _EXCEED = 1, 2, 4
"""What a node does with another's color; it may do several."""


class Survey:
    """What a node has learned of its surroundings so far. It is dropped when complete."""

    __slots__ = ("early_colors", "heard", "level", "ranks", "tree_links")

    def __init__(self) -> None:
        self.level = 0
        """The last level sent."""
        self.heard: defaultdict[int, dict[int, Facts]] = defaultdict(dict)
        """By level and neighbor."""
        self.ranks: dict[int, Rank] = {}
        self.tree_links: dict[int, tuple[int, ...]] = {}
        self.early_colors: list[tuple[int, Color]] = []


@protocol(rules=("strict", "strategic", "pseudo"), rival_bytes=28)
class Serena(Ranked):
    messages = (*Ranked.messages, TreeLinks, Priority, Color)
    priority: str | None = parameter(None, PRIORITY_HELP, choices=(*PRIORITIES, "peel"))
    refine: int = parameter(0, "Recolor this many more times, for fewer slots", least=0, most=1000)

    def start(self) -> None:
        self.survey: Survey | None = Survey()
        self.duties: dict[int, int] = {}
        """For each color not yet heard, by node. One dict for both duties keeps a node's state in fewer cache lines."""
        self.awaited = 0
        self.taken = 0
        """A bit for each color that this node may not take."""
        self.news: list[tuple[int, int]] = []
        if self.params.rule == "pseudo" and self.neighbors:
            self.broadcast(TreeLinks(self.tree_neighbors()))
        super().start()

    def receive(self, sender: int, message: Any) -> None:
        self.receive_all(((sender, message),))

    @whole_inbox
    def receive_all(self, inbox: Inbox) -> None:
        if self.survey is not None:
            self.take_in(self.survey, inbox)
            return
        if not (duties := self.duties):
            return
        # This loop sees nearly every delivery of a run, and only one color in seven is news.
        for _, message in inbox:
            if type(message) is Color:
                for fact in message[0]:
                    if fact[0] in duties:
                        duty = duties.pop(fact[0])
                        if duty & _RELAY:
                            self.news.append(fact)
                        if duty & _AWAIT:
                            self.awaited -= 1
                            self.taken |= (2 << fact[1]) - 1 if duty & _EXCEED else 1 << fact[1]

    def take_in(self, survey: Survey, inbox: Inbox) -> None:
        shares = {}
        for sender, message in inbox:
            if type(message) is Priority:
                survey.heard[message[0]][sender] = message[1]
            elif type(message) is Color:
                survey.early_colors.append((sender, message))
            elif type(message) is TreeLinks:
                survey.tree_links[sender] = message.nodes
            else:
                shares[sender] = message[0]
        if shares:
            self.count(shares)

    def flush(self) -> None:
        if survey := self.survey:
            if not self.spread_ranks(survey):
                return
            self.receive_all(survey.early_colors)
        if not self.awaited and self._color is None:
            color, self.taken = lowest_clear_bit(self.taken), 0
            self.decide(color)
            if self.neighbors:
                self.news.append((self.id, color))
        if self.news:
            self.broadcast(Color(tuple(self.news)))
            self.news.clear()

    def spread_ranks(self, survey: Survey) -> bool:
        """Send each level that is due. Returns whether the survey is complete."""
        if self.rank is None:
            return False
        if survey.level == 0:
            survey.level, survey.ranks[self.id] = 1, self.rank
            if self.neighbors:
                self.broadcast(Priority(1, ((self.id, self.rank),)))
        while len(heard := survey.heard.get(survey.level, {})) == len(self.neighbors):
            met: dict[int, Rank] = {}
            for ranks in heard.values():
                met.update(ranks)
            if survey.level == self.params.hops or not self.neighbors:
                ball = survey.ranks | met
                del ball[self.id], survey.ranks[self.id]
                rivals = self.pseudo_rivals(ball, heard, survey) if self.params.rule == "pseudo" else ball
                self.survey = None
                self.surveyed(rivals, ball, relayed=set(survey.ranks))
                return True
            fresh = tuple(fact for fact in met.items() if fact[0] not in survey.ranks)
            survey.ranks.update(fresh)
            del survey.heard[survey.level]
            survey.level += 1
            self.broadcast(Priority(survey.level, fresh))
        return False

    def surveyed(self, rivals: dict[int, Rank], ball: dict[int, Rank], relayed: set[int]) -> None:
        """Begin coloring. `ball` is every node within h hops, and `relayed` every node within h - 1."""
        own = self.rank
        higher = [node for node, rank in rivals.items() if rank > own]
        self.duties, self.awaited = dict.fromkeys(relayed, _RELAY), len(higher)
        for node in higher:
            self.duties[node] = _AWAIT | _RELAY if node in relayed else _AWAIT
        if self.tree and (parent := self.above()) in self.duties:
            self.duties[parent] |= _EXCEED

    def tree_neighbors(self) -> tuple[int, ...]:
        assert self.tree
        return self.tree.children if self.tree.parent is None else (self.tree.parent, *self.tree.children)

    def pseudo_rivals(self, ball: dict[int, Rank], around: dict[int, Facts], survey: Survey) -> dict[int, Rank]:
        """The tree neighbors, their neighbors, and the tree neighbors of every neighbor."""
        rivals = set(self.tree_neighbors()).union(*survey.tree_links.values())
        rivals.update(node for neighbor in self.tree_neighbors() for node, _ in around[neighbor])
        return {node: rank for node, rank in ball.items() if node in rivals}

    def waiting_for(self) -> Account:
        if self.rank is None:
            return super().waiting_for()
        if self.survey:
            return {"PRIORITY": set(self.neighbors).difference(self.survey.heard.get(self.survey.level, ()))}
        return {"COLOR": [node for node, duty in self.duties.items() if duty & _AWAIT]}
