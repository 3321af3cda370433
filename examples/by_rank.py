"""A 1-hop coloring in which lower ids go first.

slotweave run grid:9x9 --protocol examples/by_rank.py:ByRank --hops 1
"""

from typing import NamedTuple

from slotweave.agents import Agent


class Claim(NamedTuple):
    color: int


class ByRank(Agent):
    messages = (Claim,)

    def start(self) -> None:
        self.waiting = {neighbor for neighbor in self.neighbors if neighbor < self.id}
        self.taken: set[int] = set()

    def receive(self, sender: int, message: Claim) -> None:
        self.waiting.discard(sender)
        self.taken.add(message.color)

    def flush(self) -> None:
        if self.color is None and not self.waiting:
            color = min(set(range(len(self.taken) + 1)) - self.taken)
            self.decide(color)
            self.broadcast(Claim(color))

    def waiting_for(self) -> dict[str, set[int]]:
        return {"Claim": self.waiting}
