"""A reliable byte stream to one peer over datagrams. It has no socket, and time (in seconds) is passed in.

The stream is cut into numbered pieces. Acknowledgments pace the sender: it keeps a window of pieces in flight, which
grows while they arrive and halves when one is lost. A piece is lost when later ones overtake it, or on a timeout.

A channel is judged by its progress. Some paths pass heartbeats and drop anything large, so when the peer is heard and
the stream stands still, the datagrams get smaller.
"""

from dataclasses import dataclass

from .datagrams import MAX_DATAGRAM, OVERHEAD, SIZES, Datagram

WINDOW = 64
"""The most pieces in flight, and so the most held for reassembly. A default Linux socket buffer fits about 90."""
HEARTBEAT = 0.5
_SMALLEST_WINDOW = 4
_TIMEOUTS = 0.02, 1.0
_OVERTAKEN_BY = 3
_REMEMBERED_SERIALS = 1024
_NARROW_AFTER_SECONDS, _NARROW_AFTER_TRIES = 1.5, 5


@dataclass(slots=True)
class _Flight:
    piece: bytes
    serial: int
    time: float
    resent: bool = False
    tries: int = 1


@dataclass(slots=True)
class _Progress:
    """One direction of the stream."""

    position: int = 0
    stalled: float = 0.0

    def note(self, position: int, end: int, seconds: float) -> None:
        self.stalled = self.stalled + seconds if self.position == position < end else 0.0
        self.position = position


class Channel:
    def __init__(self, sender: int, receiver: int) -> None:
        self.sender, self.receiver = sender, receiver
        self.sent = 0
        """Datagrams so far, and so the next serial."""
        self.resent = 0
        self.size = MAX_DATAGRAM
        """The most bytes in a datagram."""
        self._unsent = bytearray()
        self._next_number = 0
        self._flying: dict[int, _Flight] = {}
        self._window = 16.0
        self._recovering_until = 0
        self._latest_arrived = -1
        self._round_trip = self._timeout = _TIMEOUTS[0]
        self._last_sent = self._last_heard = -HEARTBEAT
        self._outward, self._inward = _Progress(), _Progress()
        self._expected = self._announced = 0
        self._held: dict[int, bytes] = {}
        self._begun: dict[int, bytes] = {}
        self._owes_ack = False
        self._newest_serial, self._seen_serials = -1, 0

    @property
    def drained(self) -> bool:
        """Whether the peer has all that was written."""
        return not self._unsent and not self._flying

    @property
    def stalled(self) -> float:
        """Seconds for which the peer has been heard while a piece, in either direction, has not got through."""
        return max(self._outward.stalled, self._inward.stalled)

    @property
    def _oldest(self) -> int:
        return next(iter(self._flying), self._next_number)

    def write(self, data: bytes) -> None:
        self._unsent += data

    def receive(self, datagram: Datagram, now: float) -> bytes | None:
        """The bytes that are now next in the stream, or None for a replayed datagram."""
        if not self._is_new(datagram.serial):
            return None
        self._acknowledge(datagram.expected, datagram.held, now)
        if datagram.piece:
            self._owes_ack = True
            if 0 <= datagram.number - self._expected < WINDOW:
                self._hold(datagram)
        pieces = []
        while self._expected in self._held:
            pieces.append(self._held.pop(self._expected))
            self._expected += 1
        heard_for, self._last_heard = min(now - self._last_heard, 1.2 * HEARTBEAT), now
        self._announced = max(self._announced, datagram.number)
        self._outward.note(self._oldest, self._next_number, heard_for)
        self._inward.note(self._expected, self._announced, heard_for)
        return b"".join(pieces)

    def poll(self, now: float) -> list[Datagram]:
        """The datagrams to send now. Call it after `write` and `receive`, and at the `deadline`."""
        if self._outward.stalled > _NARROW_AFTER_SECONDS * (1 + SIZES.index(self.size)):
            self._narrow(self._flying[self._oldest])
        out = [datagram for number in self._lost(now) for datagram in self._resend(number, now)]
        oldest, room = self._oldest, self.size - OVERHEAD
        while self._unsent and len(self._flying) < self._window and self._next_number - oldest < WINDOW:
            piece = bytes(self._unsent[:room])
            del self._unsent[:room]
            self._flying[self._next_number] = _Flight(piece, self.sent, now)
            out.append(self._datagram(self._next_number, piece))
            self._next_number, self._last_sent = self._next_number + 1, now
        if self._owes_ack or now >= self._last_sent + HEARTBEAT:
            out.append(self._datagram(self._next_number, b""))
            self._last_sent = now  # resends do not count: they may be too large to arrive
        return out

    def deadline(self) -> float:
        timeouts = (flight.time + self._timeout for flight in self._flying.values())
        return min((self._last_sent + HEARTBEAT, *timeouts))

    def _is_new(self, serial: int) -> bool:
        age = self._newest_serial - serial
        if age < 0:
            kept = self._seen_serials << min(-age, _REMEMBERED_SERIALS) & (1 << _REMEMBERED_SERIALS) - 1
            self._newest_serial, self._seen_serials = serial, kept | 1
            return True
        if age >= _REMEMBERED_SERIALS or self._seen_serials >> age & 1:
            return False
        self._seen_serials |= 1 << age
        return True

    def _hold(self, datagram: Datagram) -> None:
        """Slices count only in order. One that comes early is sent again with the rest."""
        if datagram.number in self._held:
            return
        begun = self._begun.pop(datagram.number, b"")
        if datagram.before <= len(begun):
            begun += datagram.piece[len(begun) - datagram.before :]
        is_whole = len(begun) == datagram.before + len(datagram.piece) + datagram.after
        (self._held if is_whole else self._begun)[datagram.number] = begun

    def _narrow(self, stuck: _Flight) -> None:
        smaller = [size for size in SIZES if size < min(self.size, OVERHEAD + len(stuck.piece))]
        if smaller and stuck.tries >= _NARROW_AFTER_TRIES:
            self.size, self._timeout, stuck.tries = smaller[0], _TIMEOUTS[0], 0

    def _acknowledge(self, expected: int, held: int, now: float) -> None:
        for number in [number for number in self._flying if number < expected or held >> number - expected & 1]:
            flight = self._flying.pop(number)
            self._window = min(WINDOW, self._window + 2 / self._window)
            if not flight.resent:
                self._latest_arrived = max(self._latest_arrived, flight.serial)
                self._round_trip += (now - flight.time - self._round_trip) / 8
            self._timeout = min(max(2 * self._round_trip, _TIMEOUTS[0]), _TIMEOUTS[1])

    def _lost(self, now: float) -> list[int]:
        lost = [number for number, f in self._flying.items() if f.serial + _OVERTAKEN_BY <= self._latest_arrived]
        if not lost:
            late = [number for number, flight in self._flying.items() if now >= flight.time + self._timeout]
            if late:
                # The peer may only be busy, so a few pieces probe it and the rest wait for another timeout.
                lost, self._timeout = late[:_SMALLEST_WINDOW], min(2 * self._timeout, _TIMEOUTS[1])
                for number in late[_SMALLEST_WINDOW:]:
                    self._flying[number].time, self._flying[number].resent = now, True
        if lost and lost[0] >= self._recovering_until:
            self._window, self._recovering_until = max(_SMALLEST_WINDOW, self._window / 2), self._next_number
        return lost

    def _resend(self, number: int, now: float) -> list[Datagram]:
        flight, room = self._flying[number], self.size - OVERHEAD
        flight.serial, flight.time, flight.resent = self.sent, now, True
        flight.tries += 1
        piece, starts = flight.piece, range(0, len(flight.piece), room)
        self.resent += len(starts)
        return [self._datagram(number, piece[at : at + room], at, max(len(piece) - at - room, 0)) for at in starts]

    def _datagram(self, number: int, piece: bytes, before: int = 0, after: int = 0) -> Datagram:
        held = sum(1 << early - self._expected for early in self._held)
        self.sent += 1
        self._owes_ack = False
        return Datagram(self.sender, self.receiver, self.sent - 1, number, self._expected, held, piece, before, after)
