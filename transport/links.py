"""The link layer: reliable FIFO delivery over injected faults. It has no I/O, and time (in rounds) is passed in.

Frames are numbered on each link. A receiver holds early ones back, drops repeats, and answers once a round. A sender
resends what goes unanswered for a round trip. After so many silent tries that loss cannot explain them, it suspends
the link until it hears from the neighbor or is told to `resume`; so a dead link ends in quiet, not in endless resends.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .faults import Faults


class Data(NamedTuple):
    """The first sending of a message. A broadcast stays one frame."""

    number: int
    exceptions: tuple[tuple[int, int], ...]
    """(receiver, number) for each receiver whose link is at another number."""
    payload: bytes


class Resend(NamedTuple):
    number: int
    payload: bytes


class Ack(NamedTuple):
    expected: int
    held: tuple[int, ...]


Ack.__name__, Resend.__name__ = "LINK-ACK", "LINK-RESEND"
FRAMES = (Ack, Resend, Data)
_MOST_TRIES = 3000


@dataclass(slots=True)
class _Link:
    sent: int = 0
    unanswered: dict[int, tuple[int, bytes]] = field(default_factory=dict)
    """By number: the round in which to resend, and what."""
    silent_tries: int = 0
    expected: int = 0
    held: dict[int, bytes] = field(default_factory=dict)
    owes_ack: bool = False


def tries_for(loss: float) -> int:
    """Enough that a live link stays silent for all of them about once in 10^13."""
    failure = 1 - (1 - loss) ** 2
    return min(_MOST_TRIES, 4 + math.ceil(-30 / math.log(failure))) if 0 < failure < 1 else 4


class LinkLayer:
    """One node's end of all its links."""

    def __init__(self, node: int, faults: Faults) -> None:
        self._node, self._timeout, self._tries = node, faults.round_trip, tries_for(faults.loss)
        self._links: dict[int, _Link] = {}

    def send(self, receivers: Sequence[int], payload: bytes, now: int) -> Data:
        numbers = []
        for receiver in receivers:
            link = self._link(receiver)
            link.unanswered[link.sent] = now + self._timeout, payload
            numbers.append((receiver, link.sent))
            link.sent += 1
        usual = min((number for _, number in numbers), default=0)
        return Data(usual, tuple(pair for pair in numbers if pair[1] != usual), payload)

    def receive(self, sender: int, frame: Data | Resend | Ack) -> list[bytes]:
        """The payloads that are now next in order."""
        link = self._link(sender)
        link.silent_tries = 0
        if isinstance(frame, Ack):
            link.unanswered = {
                number: pending
                for number, pending in link.unanswered.items()
                if number >= frame.expected and number not in frame.held
            }
            return []
        number = dict(frame.exceptions).get(self._node, frame.number) if isinstance(frame, Data) else frame.number
        link.owes_ack = True
        if number >= link.expected:
            link.held[number] = frame.payload
        ready = []
        while link.expected in link.held:
            ready.append(link.held.pop(link.expected))
            link.expected += 1
        return ready

    def poll(self, now: int) -> tuple[list[tuple[int, Ack | Resend]], int | None]:
        """The frames to send now, each with its receiver, and the round in which to poll again."""
        frames: list[tuple[int, Ack | Resend]] = []
        deadlines = []
        for neighbor, link in self._links.items():
            if link.owes_ack:
                link.owes_ack = False
                frames.append((neighbor, Ack(link.expected, tuple(sorted(link.held)))))
            if link.unanswered and link.silent_tries < self._tries:
                overdue = [(number, payload) for number, (due, payload) in link.unanswered.items() if due <= now]
                link.silent_tries += bool(overdue)
                for number, payload in overdue:
                    link.unanswered[number] = now + self._timeout, payload
                    frames.append((neighbor, Resend(number, payload)))
                deadlines.append(min(due for due, _ in link.unanswered.values()))
        return frames, min(deadlines, default=None)

    def unreachable(self) -> list[int]:
        return [neighbor for neighbor, link in self._links.items() if link.silent_tries >= self._tries]

    def resume(self) -> bool:
        """Try every link afresh. Returns whether any has frames to resend."""
        for link in self._links.values():
            link.silent_tries = 0
        return any(link.unanswered for link in self._links.values())

    def forget(self, neighbor: int) -> None:
        """The link is gone. If it returns, both ends count from 0 again."""
        self._links.pop(neighbor, None)

    def _link(self, neighbor: int) -> _Link:
        return self._links.get(neighbor) or self._links.setdefault(neighbor, _Link())
