"""A randomized 2-hop coloring after DRAND (Rhee, Warrier, Min and Xu).

1. Nodes exchange neighbor lists, to count their k undecided contenders within two hops, themselves included.
2. An undecided node wins a lottery with chance 1/(2k), locks itself and broadcasts REQUEST.
3. A free neighbor locks and sends GRANT with the colors around it. A locked one sends REJECT.
4. With every grant the node takes the least free color and broadcasts RELEASE; otherwise it broadcasts FAIL. Either
   unlocks those who granted. Neighbors pass a release on as DECIDED, which lowers k.
5. A rejected node stays out of the lottery until those who rejected it broadcast FREE. So a lock that is never
   released, because its holder crashed, ends in quiet and not in endless requests.
"""

from typing import Any, NamedTuple

from .agent import Account, Agent, least_free, named
from .declarations import protocol

_ATTEMPT = 3
"""The rounds that a request, its answers and its outcome take without delays."""


@named("HELLO")
class Hello(NamedTuple):
    neighbors: tuple[int, ...]


@named("REQUEST")
class Request(NamedTuple):
    pass


@named("GRANT")
class Grant(NamedTuple):
    colors: tuple[int, ...]


@named("REJECT")
class Reject(NamedTuple):
    pass


@named("RELEASE")
class Release(NamedTuple):
    color: int


@named("FAIL")
class Fail(NamedTuple):
    pass


@named("DECIDED")
class Decided(NamedTuple):
    node: int


@named("FREE")
class Free(NamedTuple):
    pass


@protocol(rules=("strict",), hops=2, rival_bytes=90)
class Drand(Agent):
    messages = (Hello, Request, Grant, Reject, Release, Fail, Decided, Free)

    def start(self) -> None:
        self.ungreeted = set(self.neighbors)
        self.contenders, self.decided = {self.id, *self.neighbors}, set[int]()
        self.colors_around: set[int] = set()
        self.locked_by: int | None = None
        self.unanswered: set[int] = set()
        self.taken: set[int] | None = set()
        """The colors in this attempt's grants, or None after a reject."""
        self.rejected_by: set[int] = set()
        self.has_rejected = False
        self.failures = 0
        self.sleeping = False
        if self.neighbors:
            self.broadcast(Hello(self.neighbors))
        else:
            self.decide(0)

    def receive(self, sender: int, message: Any) -> None:
        match message:
            case Hello(neighbors):
                self.ungreeted.discard(sender)
                self.contenders.update(neighbors)
            case Request() if self.locked_by is None:
                self.locked_by = sender
                self.send(sender, Grant(tuple(sorted(self.colors_around))))
            case Request():
                self.has_rejected = True
                self.send(sender, Reject())
            case Grant(colors):
                self.unanswered.discard(sender)
                self.taken = None if self.taken is None else self.taken.union(colors)
            case Reject():
                self.unanswered.discard(sender)
                self.rejected_by.add(sender)
                self.taken = None
            case Free():
                self.rejected_by.discard(sender)
            case Release(color):
                self.colors_around.add(color)
                self.decided.add(sender)
                self.broadcast(Decided(sender))
            case Decided(node):
                self.decided.add(node)
        if isinstance(message, Release | Fail) and self.locked_by == sender:
            self.unlock()

    def unlock(self) -> None:
        self.locked_by = None
        if self.has_rejected:
            self.has_rejected = False
            self.broadcast(Free())

    def wake(self) -> None:
        self.sleeping = False
        if self.locked_by is None and self.random.random() * 2 * len(self.contenders - self.decided) < 1:
            self.locked_by, self.unanswered, self.taken = self.id, set(self.neighbors), set()
            self.broadcast(Request())

    def flush(self) -> None:
        if self.locked_by == self.id and not self.unanswered:
            self.conclude()
            self.unlock()
        if self.color is None and self.locked_by is None and not (self.ungreeted or self.rejected_by or self.sleeping):
            # Lotteries thin out after failures, so that attempts stop overlapping when messages are slow.
            self.sleeping = True
            self.wake_in(_ATTEMPT * (1 + self.failures))

    def conclude(self) -> None:
        if self.taken is None:
            self.failures += 1
            self.broadcast(Fail())
        else:
            color = least_free(self.taken)
            self.decide(color)
            self.colors_around.add(color)
            self.broadcast(Release(color))

    def waiting_for(self) -> Account:
        holder = [self.locked_by] if self.locked_by not in (None, self.id) else []
        account = {"HELLO": self.ungreeted, "GRANT": self.unanswered, "RELEASE": holder, "FREE": self.rejected_by}
        return account if any(account.values()) else "its turn in the lottery"
