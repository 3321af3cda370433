"""Johansson's randomized coloring: neighbors differ, and no more than the maximum degree + 1 colors are used.

In each phase a node without a color tries a random free one, and keeps it if no neighbor tried the same. A phase ends
when every rival has been heard, so it also works when messages are late.

slotweave run random:200 --protocol examples/johansson.py:Johansson --param p=0.7
slotweave sweep examples/johansson.toml --plot johansson.png
"""

from collections import defaultdict, deque
from dataclasses import dataclass

from slotweave.agents import Agent, known, measure, parameter, protocol


@dataclass(frozen=True)
class Try:
    color: int | None
    """None from a node that sits this phase out."""


@dataclass(frozen=True)
class Keep:
    color: int


@protocol(rules=["strict"], hops=1)
class Johansson(Agent):
    messages = (Try, Keep)
    p: float = parameter(1.0, "Chance of trying a color in a phase", least=0.01, most=1)
    widest: int = known("max_degree")
    retries: int = measure()

    def start(self) -> None:
        self.free = set(range(self.widest + 1))
        self.rivals = set(self.neighbors)
        self.unread: defaultdict[int, deque[Try | Keep]] = defaultdict(deque)
        self.try_one()

    def receive(self, sender: int, message: Try | Keep) -> None:
        self.unread[sender].append(message)

    def flush(self) -> None:
        while self.color is None and all(self.unread[rival] for rival in self.rivals):
            phase = {rival: self.unread[rival].popleft() for rival in self.rivals}
            kept = {rival: message.color for rival, message in phase.items() if isinstance(message, Keep)}
            self.rivals -= kept.keys()
            self.free -= set(kept.values())
            if self.tried is not None and all(message.color != self.tried for message in phase.values()):
                self.decide(self.tried)
                self.broadcast(Keep(self.tried))
            else:
                self.retries += self.tried is not None
                self.try_one()

    def try_one(self) -> None:
        self.tried = self.random.choice(sorted(self.free)) if self.random.random() < self.p else None
        self.broadcast(Try(self.tried))

    def waiting_for(self) -> dict[str, list[int]]:
        return {"Try or Keep": [rival for rival in self.rivals if not self.unread[rival]]}
