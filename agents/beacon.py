"""A 2-hop coloring made for a shared radio. It needs no list of neighbors, no link layer and no frame length.

1. In each tick a node sends a BEACON with chance 1 / max(crowd, heard + 1). It holds the node's color, and the colors
   of the nodes that it has heard.
2. Just before sending, a node takes the least color that it believes free, if it has none or if a rival that outranks
   it has the same.
3. It goes quiet after a number of beacons. It starts that count again when it recolors, or hears a neighbor's new
   color, a beacon that lacks or misstates its own color, or a clash with its own.
4. Where the colors do not fit one frame, successive beacons carry successive runs of them, in a circle by id.
5. The leaves of a hub would drown it out. So a node also takes a neighbor's long list, or many beacons in a row that
   miss its color, as a sign of a larger crowd.

Nothing is acknowledged, so the schedule is only very likely to be valid: a clash stays if every word of it is lost.
"""

import math
from typing import Any, NamedTuple

from .agent import Agent, least_free, named
from .declarations import measure, parameter, protocol
from .ranks import shuffled

_ROOM = 100
"""The bytes of a frame that are left for the pairs of id and color."""


@named("BEACON")
class Heard(NamedTuple):
    color: int
    nodes: tuple[int, ...]
    colors: tuple[int, ...]
    whole: bool
    """Whether these are all the nodes that the sender has heard. If not, they are all from the first to the last."""

    def covers(self, node: int) -> bool:
        """Whether the node is listed if the sender has heard it."""
        if self.whole:
            return True
        first, last = self.nodes[0], self.nodes[-1]
        return first <= node <= last if first <= last else not last < node < first


@protocol(rules=("strict",), hops=2, bare=True, rival_bytes=150)
class Beacon(Agent):
    messages = (Heard,)

    beacons: int = parameter(20, "Beacons without news before a node goes quiet; fewer risk a conflict", least=1)
    crowd: int = parameter(8, "The fewest nodes with which a node assumes that it shares the channel", least=2)
    compact: bool = parameter(False, "Also move down to a color that has become free: fewer slots, more time")
    moves: int = measure()

    def start(self) -> None:
        self.heard: dict[int, int] = {}
        """The color of each neighbor."""
        self.told: dict[int, dict[int, int]] = {}
        """By neighbor, the colors that it has heard."""
        self.missed: dict[int, int] = {}
        """By neighbor, the beacons in a row that lacked or misstated this node's color."""
        self.feared = self.crowd
        """The largest crowd of which it has seen a sign."""
        self.left: float = self.beacons
        self.next_listed = 0
        self.waking = False

    def receive(self, sender: int, message: Any) -> None:
        told = dict(zip(message.nodes, message.colors, strict=True))
        misstated = False
        if message.covers(self.id):
            misstated = told.pop(self.id, None) != self.color
            self.missed[sender] = self.missed.get(sender, 0) + 1 if misstated else 0
            self.feared = max(self.feared, self.missed[sender] // 2, len(told) // 3)
        if misstated or self.heard.get(sender) != message.color or self.color in (message.color, *told.values()):
            self.left = self.beacons
        earlier = () if message.whole else self.told.get(sender, {}).items()
        self.heard[sender] = message.color
        self.told[sender] = {node: color for node, color in earlier if not message.covers(node)} | told

    def link_up(self, neighbor: int) -> None:
        self.left = self.beacons

    def link_down(self, neighbor: int) -> None:
        self.heard.pop(neighbor, None)
        self.told.pop(neighbor, None)
        self.left = self.beacons

    def wake(self) -> None:
        self.waking = False
        self.choose()
        beacon = self.beacon()
        self.broadcast(beacon)
        self.left -= 1 if beacon.whole else len(beacon.nodes) / len(self.heard)

    def flush(self) -> None:
        """One draw stands for all the ticks until the next beacon."""
        if self.left > 0 and not self.waking:
            self.waking, chance = True, 1 / max(self.feared, len(self.heard) + 1)
            self.wake_in(1 + int(math.log1p(-self.random.random()) / math.log1p(-chance)))

    def choose(self) -> None:
        """A neighbor's own word counts for more than what others say of it."""
        hearsay = [pair for told in self.told.values() for pair in told.items() if pair[0] not in self.heard]
        rivals, seed = [*self.heard.items(), *hearsay], self.params.seed
        free, own = least_free({color for _, color in rivals}), self.color
        outranked = any(color == own and shuffled(node, seed) > shuffled(self.id, seed) for node, color in rivals)
        if own is None or outranked or (self.compact and free < own):
            self.moves += own is not None
            self.decide(free)
            self.left = self.beacons

    def beacon(self) -> Heard:
        """Each run starts at the last node of the one before, so that no id falls between two."""
        assert self.color is not None
        nodes, room = [], _ROOM
        for node in sorted(self.heard, key=lambda node: (node < self.next_listed, node)):
            if (room := room - _bytes_of(node) - _bytes_of(self.heard[node])) < 0:
                self.next_listed = nodes[-1]
                break
            nodes.append(node)
        return Heard(self.color, tuple(nodes), tuple(self.heard[node] for node in nodes), room >= 0)


def _bytes_of(number: int) -> int:
    """In msgpack."""
    return 1 if number < 1 << 7 else 2 if number < 1 << 8 else 3 if number < 1 << 16 else 5
