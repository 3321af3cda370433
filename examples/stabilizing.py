"""A self-stabilizing 2-hop coloring. It starts from arbitrary colors, never falls silent, and recovers from any event.

Every round a node broadcasts its color and those of its neighbors. A node that hears its own color on a lower id moves
to the least color that it hears nowhere. The lowest id never moves, so it settles, then the next, and so on. Nothing is
remembered for longer than a neighbor's next message, so wrong or stale beliefs die out.

slotweave run random:100 --protocol examples/stabilizing.py:Stabilizing --until-stable 10
slotweave run random:200 --protocol examples/stabilizing.py:Stabilizing --until-stable 10 --events examples/events.toml
"""

from itertools import count
from typing import NamedTuple

from slotweave.agents import Agent, measure, parameter, protocol


class Colors(NamedTuple):
    own: int
    around: tuple[tuple[int, int], ...]
    """Each neighbor's id and color."""


@protocol(rules=["strict"], hops=2)
class Stabilizing(Agent):
    messages = (Colors,)
    p: float = parameter(0.5, "Chance of moving in a round, so that rivals seldom move together", least=0.01, most=1)
    scramble: int = parameter(8, "The first color is any below this", least=1)
    moves: int = measure()

    def start(self) -> None:
        self.heard: dict[int, Colors] = {}
        self.decide(self.random.randrange(self.scramble))
        self.wake_in(1)

    def receive(self, sender: int, message: Colors) -> None:
        self.heard[sender] = message

    def link_down(self, neighbor: int) -> None:
        self.heard.pop(neighbor, None)

    def wake(self) -> None:
        near = {neighbor: message.own for neighbor, message in self.heard.items()}
        rivals = {node: color for message in self.heard.values() for node, color in message.around} | near
        rivals.pop(self.id, None)
        if (
            any(color == self.color and node < self.id for node, color in rivals.items())
            and self.random.random() < self.p
        ):
            self.moves += 1
            self.decide(next(color for color in count() if color not in rivals.values()))
        self.broadcast(Colors(self.color, tuple(near.items())))
        self.wake_in(1)
