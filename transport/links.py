"""The link layer: each message arrives once and in order. It has no I/O, and time is passed in.

1. A node cuts its messages into *pieces*, and numbers them in one log, broadcasts and unicasts alike.
2. A piece is *owed* by its addressees until they confirm its number. Every frame carries all pieces still owed, oldest
   first, so a gap in the numbers hides nothing meant for the receiver. It takes what is ahead of its last number, and
   needs no buffer: a late or repeated frame simply brings no news.
3. A frame also has one *word* for each neighbor: the last number taken from it, and a bit that *polls* it if it owes.
4. A frame is due when a new piece fits, a poll has waited long enough, or owed pieces have gone unconfirmed: for
   too long, or in a frame of the one who owes them.
5. Numbers wrap. So a neighbor that has fallen a quarter of the way around owes every new piece, whoever it is for.
6. A neighbor that confirms nothing for too many tries is no longer polled. So a dead link ends in silence.
7. On a link that comes up later, each end starts at a *greeting*, an empty piece that is addressed to it.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

ALL, NOBODY = -1, -2
"""Addressees that are not one neighbor."""
PIECE_HEADER = 3
LEAST_SPLIT = 16
"""A message is not split for the sake of fewer bytes than these."""
_MOST_TRIES = 3000

Piece = tuple[int, int, bool, bytes]
"""Its number, its addressee, whether more of the message follows, and its bytes."""
LinkFrame = tuple[Mapping[int, int], Sequence[Piece]]
"""The word for each neighbor, and the pieces."""


class Message(NamedTuple):
    addressee: int
    payload: bytes
    kind: int


@dataclass(frozen=True, slots=True)
class Tuning:
    """What differs between a radio and a faulty link. Times are in rounds."""

    room: int
    """The bytes of a frame that are left for pieces."""
    numbers: int
    """Where the numbers wrap. In a word, this value itself says that nothing was taken yet."""
    window: int
    """How many numbers the pieces of one frame may span; at most a quarter of `numbers`, rounded up."""
    round_trip: int
    answer_after: int
    resend_after: int
    tries: int


def tries_for(success: float) -> int:
    """Enough that a live link fails them all about once in 10^13, if each frame gets through with this chance."""
    failure = 1 - success**2
    return min(_MOST_TRIES, 4 + math.ceil(-30 / math.log(failure))) if 0 < failure < 1 else 4


@dataclass(slots=True)
class _Entry:
    number: int
    """It does not wrap here."""
    piece: Piece
    owing: set[int]
    ends: Message | None
    """The message of which this is the last piece."""


class LinkLayer:
    """One node's end of all its links. `frame` builds the next frame, and `sent` says that it really went out."""

    def __init__(self, node: int, neighbors: Iterable[int], tuning: Tuning) -> None:
        self.node, self.tuning = node, tuning
        self.askers: set[int] = set()
        """The neighbors whose polls are still to be answered."""
        self.polled: set[int] = set()
        """The neighbors that owe a piece and are not given up on."""
        self.unreachable: set[int] = set()
        """Those that are."""
        self._taken = dict.fromkeys(neighbors, 0)
        self._partial: dict[int, list[bytes]] = {}
        self._confirmed = dict(self._taken)
        self._tried: dict[int, int] = {}
        """How often each neighbor was polled since it last confirmed anything."""
        self._queue: deque[Message] = deque()
        self._offset = 0
        """The bytes of the first queued message that are already in pieces."""
        self._log: list[_Entry] = []
        self._used = self._newest = self._aired = 0
        self._next_try = self._resend_at = self._answer_at = 0
        self._answered_by = 0
        """A neighbor that is heard from this time on, and still owes, has missed the last frame."""

    @property
    def has_room(self) -> bool:
        """Whether a new message would go out at once."""
        return not self._queue and 2 * self._used < self.tuning.room

    def send(self, message: Message) -> None:
        self._queue.append(message)

    def receive(self, frames: Sequence[tuple[int, LinkFrame]], now: int) -> list[tuple[int, bytes]]:
        """Take each sender's frame. Returns the payloads that are now whole and next in order, with their senders."""
        node, taken, confirmed, askers = self.node, self._taken, self._confirmed, self.askers
        ready, has_news = [], False
        if not askers:
            self._answer_at = now + self.tuning.answer_after
        for sender, (words, pieces) in frames:
            if sender in taken and node in words:
                word = words[node]
                if word >> 1 != confirmed.get(sender) and self._confirm(sender, word >> 1):
                    has_news = True
                if word & 1:
                    askers.add(sender)
                if pieces and pieces[-1][0] != taken[sender]:
                    self._take(sender, pieces, ready)
        if has_news:
            self._settle()
        if self.polled and self._answered_by <= now < self._resend_at and not self.polled.isdisjoint(dict(frames)):
            self._resend_at = now
        return ready

    def due(self) -> int | None:
        """From when a frame should go out; the time may be past. None means silence."""
        if self._aired < self._newest or (self._queue and self._next_size() is not None):
            return 0
        if self.polled:
            return min(self._resend_at, self._answer_at) if self.askers else self._resend_at
        return self._answer_at if self.askers else None

    def frame(self, audience: Iterable[int] | None = None) -> LinkFrame:
        """With a word for every neighbor, or only for these. Call `cut` first."""
        taken, polled = self._taken, self.polled
        words = {node: taken[node] << 1 | (node in polled) for node in (taken if audience is None else audience)}
        return words, [entry.piece for entry in self._log]

    def cut(self) -> None:
        """Number as many new pieces as fit beside those that are owed."""
        while self._queue and (size := self._next_size()) is not None:
            message, start = self._queue[0], self._offset
            more = start + size < len(message.payload)
            self._offset = start + size if more else 0
            if not more:
                self._queue.popleft()
            self._newest = number = self._newest + 1
            if not message.payload and message.addressee != NOBODY:
                self._confirmed[message.addressee] = number - 1
            piece = number % self.tuning.numbers, message.addressee, more, message.payload[start : start + size]
            owing = self._debtors(message.addressee)
            self._log.append(_Entry(number, piece, owing, message if message.payload and not more else None))
            self._used += PIECE_HEADER + size
            self.polled |= owing - self.unreachable

    def news(self) -> list[Message] | None:
        """The messages whose last piece goes out for the first time in this frame. None if no piece is new."""
        if self._aired == self._newest:
            return None
        return [entry.ends for entry in self._log if entry.ends and entry.number > self._aired]

    def repeats(self) -> list[Message]:
        """The messages whose last piece goes out again in this frame."""
        return [entry.ends for entry in self._log if entry.ends and entry.number <= self._aired]

    def sent(self, now: int) -> None:
        self.askers.clear()
        self._aired = self._newest
        self._answered_by, self._resend_at = now + self.tuning.round_trip, now + self.tuning.resend_after
        if self.polled and now >= self._next_try:
            self._next_try, tried, most = self._resend_at, self._tried, self.tuning.tries
            for node in self.polled:
                tried[node] = tries = tried.get(node, 0) + 1
                if tries >= most:
                    self.unreachable.add(node)
        if self.unreachable or (self._log and not self._log[-1].owing):
            self._settle()

    def resume(self) -> None:
        """Try every neighbor afresh."""
        self._tried.clear()
        self.unreachable.clear()
        self._settle()

    def meet(self, neighbor: int) -> None:
        """A link has come up. The neighbor gets only what is sent from now on."""
        self._taken[neighbor] = self.tuning.numbers
        self.send(Message(neighbor, b"", 0))

    def forget(self, neighbor: int) -> None:
        """A link is gone, and with it all that was still to cross it."""
        for table in (self._taken, self._partial, self._confirmed, self._tried):
            table.pop(neighbor, None)
        self.askers.discard(neighbor)
        self.unreachable.discard(neighbor)
        self._queue = deque(m._replace(addressee=NOBODY) if m.addressee == neighbor else m for m in self._queue)
        for entry in self._log:
            entry.owing.discard(neighbor)
            if entry.piece[1] == neighbor:
                entry.piece = entry.piece[0], NOBODY, *entry.piece[2:]
        self._settle()

    def _take(self, sender: int, pieces: Sequence[Piece], ready: list[tuple[int, bytes]]) -> None:
        last, numbers = self._taken[sender], self.tuning.numbers
        for number, addressee, more, data in pieces:
            if last == numbers:
                last = number if addressee == self.node and not data else last
            elif 0 < (number - last) % numbers <= numbers * 3 // 4:
                last = number
                if addressee != ALL and addressee != self.node:
                    continue
                if more:
                    self._partial.setdefault(sender, []).append(data)
                elif sender in self._partial:
                    ready.append((sender, b"".join((*self._partial.pop(sender), data))))
                else:
                    ready.append((sender, data))
        self._taken[sender] = last

    def _confirm(self, sender: int, number: int) -> bool:
        """Returns whether the number is news. One from an overtaken frame seems to be far ahead of the newest."""
        before, numbers = self._confirmed.get(sender), self.tuning.numbers
        if (
            before is None
            or number == numbers
            or not 0 < (gain := (number - before) % numbers) <= self._newest - before
        ):
            return False
        self._confirmed[sender] = confirmed = before + gain
        self._tried[sender] = 0
        if self.unreachable:
            self.unreachable.discard(sender)
        for entry in self._log:
            if entry.number > confirmed:
                break
            entry.owing.discard(sender)
        return True

    def _debtors(self, addressee: int) -> set[int]:
        """Those who owe the newest piece."""
        if addressee == ALL:
            return set(self._confirmed)
        far_behind = self._newest - self.tuning.numbers // 4
        owing = {node for node, number in self._confirmed.items() if number <= far_behind} if far_behind >= 0 else set()
        return owing if addressee == NOBODY else owing | {addressee}

    def _next_size(self) -> int | None:
        """The bytes of the next piece, or None if none fits now."""
        if self._log and self._newest + 1 - self._log[0].number >= self.tuning.window:
            return None
        left, free = len(self._queue[0].payload) - self._offset, self.tuning.room - self._used - PIECE_HEADER
        return left if left <= free else free if free >= LEAST_SPLIT else None

    def _settle(self) -> None:
        """Drop the pieces that nobody owes, and see who is left to poll."""
        kept, polled, used = [], set(), 0
        for entry in self._log:
            if entry.owing or entry.number > self._aired:
                kept.append(entry)
                polled |= entry.owing
                used += PIECE_HEADER + len(entry.piece[3])
        self._log, self._used, self.polled = kept, used, polled - self.unreachable if self.unreachable else polled
