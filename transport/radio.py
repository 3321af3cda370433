"""One shared 802.15.4 channel, in ticks that are aligned at all nodes.

1. A node with something to send *contends* in a tick with some chance.
2. Under ALOHA a contender sends. With carrier sense it draws a mini-slot, and defers if an audible contender has an
   earlier one, even if that one defers too. So what a node hears depends on nothing more than 2 hops away.
3. A node that does not send listens. It gets a frame if exactly one audible node sent, that node is its neighbor, and
   a draw falls under the delivery ratio of that direction.

Every draw is a pure function of the seed, the tick and the nodes, so any shard can repeat it.
"""

import math
import struct
from collections import defaultdict
from collections.abc import Collection, Iterable
from hashlib import blake2b

TICK_SECONDS = 0.01
MAX_FRAME = 127
MAC_BYTES = 11
"""A header with short addresses, and the checksum."""
MAX_PAYLOAD = MAX_FRAME - MAC_BYTES
MINI_SLOTS = 8

HUB_DEGREE = 24

_KEY = struct.Struct("<B4Q")
_WAIT, _MINI_SLOT, _FADE = range(3)


def paced_degree(degree: int, busiest: int) -> int:
    """The degree by which a node times itself, given its busiest neighbor's. Leaves would else drown out a hub."""
    return max(degree, busiest // 4) if busiest > HUB_DEGREE else degree


def access_chance(senses: bool, degree: int) -> float:
    return min(0.5, (4 if senses else 2) / (degree + 1))


class Channel:
    def __init__(self, seed: int, senses: bool, loss: float = 0.0) -> None:
        self.cuts: tuple[frozenset[int], ...] = ()
        """Groups of nodes that a partition has cut off from the rest. Frames across it are lost, yet interfere."""
        self._seed, self._senses, self._kept = seed, senses, 1 - loss
        self._audience: defaultdict[int, dict[int, float]] = defaultdict(dict)

    def connect(self, sender: int, listener: int, ratio: float) -> None:
        """Make the sender audible at the listener. With a ratio of 0 it only interferes there."""
        self._audience[sender][listener] = ratio * self._kept

    def disconnect(self, sender: int, listener: int) -> None:
        self._audience[sender].pop(listener, None)

    def first_contention(self, node: int, tick: int, chance: float) -> int:
        """The first tick from this one in which the node contends. One draw stands for all the ticks that it skips."""
        if chance >= 1:
            return tick
        return tick + int(math.log1p(-self._draw(_WAIT, tick, node)) / math.log1p(-chance))

    def senders(self, tick: int, contenders: Collection[int]) -> set[int]:
        senders = set(contenders)
        if self._senses and len(senders) > 1:
            slots = {node: int(self._draw(_MINI_SLOT, tick, node) * MINI_SLOTS) for node in contenders}
            for node, slot in slots.items():
                senders.difference_update(other for other in self._audience[node] if slots.get(other, 0) > slot)
        return senders

    def overlaps(self, senders: Iterable[int]) -> dict[int, list[int]]:
        """For each node at which any of them is audible, those that are."""
        audible = defaultdict(list)
        for sender in senders:
            for listener in self._audience[sender]:
                audible[listener].append(sender)
        return audible

    def gets_through(self, tick: int, sender: int, listener: int) -> bool:
        """Whether a frame that met no other is received."""
        ratio = self._audience[sender][listener]
        if self.cuts and any((sender in cut) != (listener in cut) for cut in self.cuts):
            return False
        return ratio >= 1 or (ratio > 0 and self._draw(_FADE, tick, sender, listener) < ratio)

    def _draw(self, purpose: int, tick: int, node: int, other: int = 0) -> float:
        digest = blake2b(_KEY.pack(purpose, self._seed, tick, node, other), digest_size=6).digest()
        return int.from_bytes(digest) / (1 << 48)
