"""How a node on the radio finds its neighbors. It has no I/O, and time is passed in.

1. It sends hellos that list the nodes that it has heard. A link is *confirmed* when a hello lists the listener.
2. After a given number of ticks it *freezes* its confirmed list. Given none, it does so after sending a number of
   hellos with no news. Hellos are rarer in a crowd, so this waits longer where finding everyone takes longer. While a
   node that it hears has yet to hear it, it goes on, ever more rarely: that node may be a hub that is drowned out.
3. It sends the frozen list in *closing* hellos, asking those on it for theirs, and answers whoever asks.
4. Its neighbors are those on its list that have it on theirs. So both ends agree on every link, and each knows its
   position on the other's list.
"""

from typing import NamedTuple

_QUIET_HELLOS = 30
_SMALLEST_CROWD = 8


class Hello(NamedTuple):
    nodes: tuple[int, ...]
    asked: tuple[int, ...] | None
    """In a closing hello, those whose frozen list is still missing."""


class Discovery:
    def __init__(self, node: int, ticks: int | None, tries: int) -> None:
        self.frozen: tuple[int, ...] | None = None
        self.busiest = 0
        """The length of the longest frozen list that has come."""
        self._node, self._ticks, self._tries = node, ticks, tries
        self._heard: set[int] = set()
        self._confirmed: set[int] = set()
        self._mutual: dict[int, bool] = {}
        """For each frozen list that has come, whether this node is on it."""
        self._asked = False
        self._feared = _SMALLEST_CROWD
        self._without_news = 0
        """The hellos sent since anything was learned."""

    @property
    def chance(self) -> float:
        """Of contending in a tick."""
        return 1 / max(self._feared, len(self._heard) + 1)

    @property
    def missing(self) -> tuple[int, ...]:
        return tuple(node for node in self.frozen or () if node not in self._mutual)

    @property
    def neighbors(self) -> tuple[int, ...] | None:
        """None until the handshake is over."""
        if self.frozen is None or self.missing:
            return None
        return tuple(node for node in self.frozen if self._mutual[node])

    @property
    def due(self) -> bool:
        """Whether it has a hello to send. It stops asking after as many tries as the link layer makes."""
        return self.frozen is None or self._asked or (self._without_news < self._tries and bool(self.missing))

    def is_mutual(self, node: int) -> bool:
        return self._mutual.get(node, False)

    def advance(self, now: int) -> None:
        """Freeze the list if it is time."""
        if self.frozen is None and (self._has_listened_enough() if self._ticks is None else now >= self._ticks):
            self.frozen, self._without_news = tuple(sorted(self._confirmed)), 0

    def _has_listened_enough(self) -> bool:
        if self._without_news < _QUIET_HELLOS:
            return False
        if self._without_news >= self._tries or not self._heard.difference(self._confirmed, self._mutual):
            return True
        self._feared = max(self._feared, self._without_news)
        return False

    def receive(self, sender: int, hello: Hello) -> None:
        known, listed = (len(self._heard), len(self._confirmed)), self._node in hello.nodes
        if hello.asked is not None:
            self._mutual.setdefault(sender, listed)
            self.busiest = max(self.busiest, len(hello.nodes))
            self._asked |= self._node in hello.asked
        if self.frozen is None:
            self._heard.add(sender)
            self._confirmed.update([sender] * listed)
            if known != (len(self._heard), len(self._confirmed)):
                self._without_news = 0
        elif hello.asked is None and sender in self.missing:
            self._without_news = 0  # it lives, and is still listening

    def hello(self) -> Hello:
        return Hello(tuple(sorted(self._heard)), None) if self.frozen is None else Hello(self.frozen, self.missing)

    def sent(self, hello: Hello) -> None:
        self._without_news += 1
        self._asked &= hello.asked is None

    def resume(self) -> None:
        self._without_news = 0

    def forget(self, node: int) -> None:
        """The link is gone for good."""
        self._heard.discard(node)
        self._confirmed.discard(node)
        self._mutual[node] = False
