"""One UDP socket that carries reliable, ordered msgpack values to and from numbered peers.

The event loop serves the socket. While something holds the loop up, a thread stands in for it, so that peers can tell
a busy process from a dead one. Values are only ever delivered on the loop.
"""

import asyncio
import os
import select
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import msgpack

from .channel import HEARTBEAT, Channel
from .datagrams import MAX_DATAGRAM, seal, unseal

Address = tuple[str, int]

_LARGEST_VALUE = 1 << 28
_READS_AT_ONCE = 256
_GLANCE = HEARTBEAT / 5
"""How often the thread looks whether it is needed."""


def open_socket(host: str, port: int) -> socket.socket:
    family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
    udp = socket.socket(family, kind, protocol)
    try:
        udp.bind(address)
    except OSError:
        udp.close()
        raise
    udp.setblocking(False)
    return udp


@dataclass
class Peer:
    channel: Channel
    address: Address | None = None
    """None until it is given, or learned from the peer's first authentic datagram."""
    heard: bool = False
    silence: float = 0.0
    """Seconds since its last datagram. Time for which this process was itself stopped does not count."""
    error: str | None = None
    """Why the system last refused to send to it."""
    values: Any = field(default_factory=lambda: msgpack.Unpacker(use_list=False, max_buffer_size=_LARGEST_VALUE))


class Endpoint:
    """Reads the socket itself: asyncio's datagram transport takes one datagram per turn of the loop, too few."""

    def __init__(self, udp: socket.socket, key: bytes, number: int, deliver: Callable[[int, Any], None]) -> None:
        self.address: Address = udp.getsockname()[:2]
        self.peers: dict[int, Peer] = {}
        self.rejected = 0
        self.size = MAX_DATAGRAM
        """The most bytes in a datagram. What one channel learns serves all, as their paths start alike."""
        self.longest_pause = 0.0
        """The most seconds for which neither the loop nor the thread could run."""
        self.tap: Callable[[int, Address, bytes], None] | None = None
        """Sees each datagram sent, with its peer's number and address."""
        self.on_hold_up: Callable[[], None] | None = None
        """The thread calls it several times a second while it stands in."""
        self.lock = threading.RLock()
        """Nothing is sent or received while another thread holds it."""
        self._socket, self._key, self._number, self._deliver = udp, key, number, deliver
        self._pack = msgpack.Packer().pack
        self._arrived: deque[tuple[int, Any]] = deque()
        self._closed = threading.Event()
        self._loop = asyncio.get_running_loop()
        self._exchanged = self._served = time.monotonic()
        self._timer, self._timer_due = self._loop.call_later(0, self._tick), self._served
        try:
            self._loop.add_reader(udp, self._serve)
            self._loop_reads = True
        except NotImplementedError:  # the default loop on Windows
            self._loop_reads = False
        self._thread = threading.Thread(target=self._stand_in, name="slotweave-socket", daemon=True)
        self._thread.start()

    def connect(self, number: int, address: Address | None) -> None:
        with self.lock:
            self.peers[number] = Peer(Channel(self._number, number), address)

    def send(self, number: int, value: Any) -> None:
        """Queue a value, to be packed with its neighbors into datagrams at the next `flush`. Any thread may."""
        with self.lock:
            self.peers[number].channel.write(self._pack(value))

    def flush(self) -> None:
        due = self._transmit()
        if due < self._timer_due:
            self._timer.cancel()
            self._timer, self._timer_due = self._loop.call_later(max(due - time.monotonic(), 0.001), self._tick), due

    def abandon(self) -> None:
        """From another thread, when the loop is stuck: fall silent and free the port. `close` may follow."""
        with self.lock:
            if not self._closed.is_set() and os.name == "posix":
                # The loop still watches this descriptor, so it is not closed: an unbound socket takes its place.
                with socket.socket(self._socket.family, socket.SOCK_DGRAM) as blank:
                    blank.setblocking(False)
                    os.dup2(blank.fileno(), self._socket.fileno(), inheritable=False)
            self._closed.set()

    def close(self) -> None:
        with self.lock:
            self._closed.set()
        self._thread.join()
        self._timer.cancel()
        if self._loop_reads:
            self._loop.remove_reader(self._socket)
        self._socket.close()

    def _tick(self) -> None:
        self._timer_due = float("inf")
        self._serve()

    def _serve(self) -> None:
        if self._closed.is_set():
            return
        self._served = time.monotonic()
        self._read()
        while self._arrived:
            self._deliver(*self._arrived.popleft())
        self.flush()

    def _stand_in(self) -> None:
        while not self._closed.wait(_GLANCE if self._loop_reads else 0) and not self._loop.is_closed():
            if not self._loop_reads and select.select([self._socket], [], [], _GLANCE)[0]:
                self._read()
                self._loop.call_soon_threadsafe(self._serve)
            if time.monotonic() - self._served > HEARTBEAT + _GLANCE:
                self._read()
                if self.on_hold_up:
                    self.on_hold_up()
                self._transmit()

    def _transmit(self) -> float:
        """Returns when there will next be something to send."""
        with self.lock:
            now = time.monotonic()
            due = now + HEARTBEAT
            for number, peer in self.peers.items():
                if peer.address is None or self._closed.is_set():
                    continue
                peer.channel.size = self.size
                for datagram in peer.channel.poll(now):
                    data = seal(datagram, self._key)
                    if self.tap:
                        self.tap(number, peer.address, data)
                    try:
                        self._socket.sendto(data, peer.address)
                    except OSError as error:
                        peer.error = error.strerror  # to the channel it is one more loss
                self.size, due = peer.channel.size, min(due, peer.channel.deadline())
            return due

    def _read(self) -> None:
        with self.lock:
            now = time.monotonic()
            pause, self._exchanged = now - self._exchanged, now
            self.longest_pause = max(self.longest_pause, pause)
            for peer in self.peers.values():
                peer.silence += min(pause, 2 * HEARTBEAT)
            for _ in range(_READS_AT_ONCE):
                try:
                    data, source = self._socket.recvfrom(MAX_DATAGRAM + 1)
                except OSError:
                    break
                self._accept(data, source[:2], now)

    def _accept(self, data: bytes, source: Address, now: float) -> None:
        datagram = unseal(data, self._key)
        if datagram is None or datagram.receiver != self._number:
            self.rejected += 1
        elif peer := self.peers.get(datagram.sender):
            stream = peer.channel.receive(datagram, now)
            if stream is None:
                self.rejected += 1
                return
            peer.address, peer.heard, peer.silence = peer.address or source, True, 0.0
            peer.values.feed(stream)
            self._arrived.extend((datagram.sender, value) for value in peer.values)
