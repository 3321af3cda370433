"""What a protocol that makes a timetable builds on."""

from collections.abc import Iterable

from .agent import Agent
from .declarations import known, protocol


@protocol(rules=("tsch",), hops=2, needs=("tree",))
class TimetableAgent(Agent):
    """In place of a color, a node takes the cells in which it sends to its parent."""

    demand: int = known("demand")
    """The packets that this node makes in a frame."""
    channels: int = known("channels")
    tries: float = known("tries")
    """The expected tries of a packet on the link to the parent: 1, unless the link is measured to be lossy."""

    def take_cells(self, cells: Iterable[tuple[int, int]]) -> None:
        """Take these (slot, channel offset) pairs, in place of any taken before. A sink takes none, to be finished.

        The node's `color` becomes the first of the slots.
        """
        taken = sorted(map(tuple, cells))
        self._port.take_cells(taken, self.channels)
        self._color = taken[0][0] if taken else 0
