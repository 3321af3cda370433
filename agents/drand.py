"""A randomized 2-hop coloring after DRAND (Rhee, Warrier, Min and Xu).

1. Nodes exchange neighbor lists, to count their k undecided contenders within two hops, themselves included.
2. An undecided node wins a lottery with chance 1/(2k), locks itself and broadcasts REQUEST.
3. A free neighbor locks and sends GRANT with the colors around it. A locked one sends REJECT.
4. With every grant the node takes the least free color and broadcasts RELEASE; otherwise it broadcasts FAIL. Either
   unlocks those who granted. Neighbors pass a release on as DECIDED, which lowers k.
"""

from typing import Any, NamedTuple

from .agent import Account, Agent, least_free, named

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


class Drand(Agent):
    messages = (Hello, Request, Grant, Reject, Release, Fail, Decided)

    def start(self) -> None:
        self.ungreeted = set(self.neighbors)
        self.contenders, self.decided = {self.id, *self.neighbors}, set[int]()
        self.colors_around: set[int] = set()
        self.locked_by: int | None = None
        self.unanswered: set[int] = set()
        self.taken: set[int] | None = set()
        """The colors in this attempt's grants, or None after a reject."""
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
                self.send(sender, Reject())
            case Grant(colors):
                self.unanswered.discard(sender)
                self.taken = None if self.taken is None else self.taken.union(colors)
            case Reject():
                self.unanswered.discard(sender)
                self.taken = None
            case Release(color):
                self.colors_around.add(color)
                self.decided.add(sender)
                self.broadcast(Decided(sender))
            case Decided(node):
                self.decided.add(node)
        if isinstance(message, Release | Fail) and self.locked_by == sender:
            self.locked_by = None

    def wake(self) -> None:
        self.sleeping = False
        if self.locked_by is None and self.random.random() * 2 * len(self.contenders - self.decided) < 1:
            self.locked_by, self.unanswered, self.taken = self.id, set(self.neighbors), set()
            self.broadcast(Request())

    def flush(self) -> None:
        if self.locked_by == self.id and not self.unanswered:
            self.locked_by = None
            self.conclude()
        if self.color is None and self.locked_by is None and not self.ungreeted and not self.sleeping:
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
        account = {"HELLO": self.ungreeted, "GRANT or REJECT": self.unanswered, "RELEASE or FAIL": holder}
        return account if any(account.values()) else "its turn in the lottery"
