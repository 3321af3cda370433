"""Who goes first in SERENA and its variants. A node of higher rank is colored earlier, and no two ranks are equal."""

import math
from collections.abc import Callable
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

from .agent import Account, Agent, named
from .declarations import Setup, parameter, protocol

Rank = Any
"""An integer or a tuple: whatever compares, and survives msgpack unchanged."""

BY_POSITION: dict[str, Callable[[tuple[float, ...], tuple[float, ...]], tuple[float, ...]]] = {
    "line": lambda at, _: (-at[1], -at[0]),
    "column": lambda at, _: (-at[0], -at[1]),
    "diagonal": lambda at, _: (-at[0] - at[1],),
    "center": lambda at, center: (-math.fsum((a - b) * (a - b) for a, b in zip(at, center, strict=True)),),
}
PRIORITIES = ("degree", *BY_POSITION, "random", "id", "descendants")
PRIORITY_HELP = "Who is colored first: by default degree, or descendants under the strategic rule"


@lru_cache(maxsize=64)
def _keys(seeds: tuple[int, ...]) -> tuple[int, int]:
    return divmod(int.from_bytes(blake2b(repr(seeds).encode(), digest_size=8).digest()), 2**32)


def shuffled(number: int, *seeds: int) -> int:
    """A seeded permutation of the 32-bit integers. Each step is invertible, so it breaks every tie."""
    for key in _keys(seeds):
        number = (number ^ key) * 0x9E3779B1 & 0xFFFFFFFF
        number = (number ^ number >> 15) * 0x85EBCA6B & 0xFFFFFFFF
        number ^= number >> 13
    return number


@named("DEGREE")
class Degree(NamedTuple):
    degree: int


@named("SUBTREE")
class Subtree(NamedTuple):
    size: int


def settle_priority(setup: Setup) -> str:
    priority = setup.params["priority"] or ("descendants" if setup.rule == "strategic" else "degree")
    setup.params["priority"] = priority
    if priority in BY_POSITION:
        setup.need("positions", f"--priority {priority}")
    elif priority == "descendants":
        setup.need("tree")
    return priority


@protocol(settle=settle_priority)
class Ranked(Agent):
    """An agent that first works out its rank. Subclasses pass on the messages that are not theirs."""

    messages = (Degree, Subtree)
    priority: str | None = parameter(None, PRIORITY_HELP, choices=PRIORITIES)
    rank: Rank = None

    def start(self) -> None:
        self.score = 0
        self.uncounted: set[int] | tuple[int, ...] = ()
        """Who still owes a share of the score. It becomes a set only if the shares do not all come together."""
        if self.priority == "degree":
            self.score, self.uncounted = len(self.neighbors), self.neighbors
            if self.neighbors:
                self.broadcast(Degree(self.score))
        elif self.priority == "descendants":
            assert self.tree
            self.score, self.uncounted = 1, self.tree.children
        if not self.uncounted:
            self.count({})

    def receive(self, sender: int, message: Any) -> None:
        self.count({sender: message[0]})

    def count(self, shares: dict[int, int]) -> None:
        """Add some neighbors' shares of the score; the last share fixes the rank."""
        if self.rank is not None:
            return
        if tuple(shares) == self.uncounted:
            self.score += sum(shares.values())
        else:
            uncounted = self.uncounted = self.uncounted if isinstance(self.uncounted, set) else set(self.uncounted)
            self.score += sum(share for neighbor, share in shares.items() if neighbor in uncounted)
            uncounted.difference_update(shares)
            if uncounted:
                return
        self.uncounted = ()
        self.rank = self.under_parent(self.own_rank())
        if self.priority == "descendants" and self.tree and self.tree.parent is not None:
            self.send(self.tree.parent, Subtree(self.score))

    def own_rank(self) -> Rank:
        priority, tie_break = self.priority, shuffled(self.id, self.params.seed)
        if priority in BY_POSITION:
            assert self.position and self.params.center
            return (*BY_POSITION[priority](self.position, self.params.center), tie_break)
        return -self.id if priority == "id" else self.score << 32 | tie_break

    def above(self) -> int | None:
        """The node whose color this one's must exceed: its parent, under the strategic rule."""
        return self.tree.parent if self.tree and self.params.rule == "strategic" else None

    def under_parent(self, rank: Rank) -> Rank:
        """The strategic rule needs a parent to outrank its children. Subtree sizes do that; others get depth first."""
        if self.params.rule == "strategic" and self.priority != "descendants":
            assert self.tree
            return -self.tree.depth, rank
        return rank

    def waiting_for(self) -> Account:
        return {"DEGREE" if self.priority == "degree" else "SUBTREE": self.uncounted}
