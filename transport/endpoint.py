"""One UDP socket that carries reliable, ordered msgpack values to and from numbered peers."""

import asyncio
import socket
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import msgpack

from .channel import HEARTBEAT, Channel
from .datagrams import MAX_DATAGRAM, seal, unseal

Address = tuple[str, int]

_LARGEST_VALUE = 1 << 28
_READS_AT_ONCE = 256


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
    """Seconds since its last datagram. Time for which this process was itself held up does not count."""
    error: str | None = None
    """Why the system last refused to send to it."""
    values: Any = field(default_factory=lambda: msgpack.Unpacker(use_list=False, max_buffer_size=_LARGEST_VALUE))


class Endpoint:
    """Reads the socket itself: asyncio's datagram transport takes one datagram per turn of the loop, too few."""

    def __init__(self, udp: socket.socket, key: bytes, number: int, deliver: Callable[[int, Any], None]) -> None:
        self.address: Address = udp.getsockname()[:2]
        self.peers: dict[int, Peer] = {}
        self.rejected = 0
        self.tap: Callable[[int, Address, bytes], None] | None = None
        """Sees each datagram sent, with its peer's number and address."""
        self._socket, self._key, self._number, self._deliver = udp, key, number, deliver
        self._pack = msgpack.Packer().pack
        self._loop = asyncio.get_running_loop()
        self._ticked = time.monotonic()
        self._timer, self._timer_due = self._loop.call_later(0, self._tick), self._ticked
        self._loop.add_reader(udp, self._read)

    def connect(self, number: int, address: Address | None) -> None:
        self.peers[number] = Peer(Channel(self._number, number), address)

    def send(self, number: int, value: Any) -> None:
        """Queue a value, to be packed with its neighbors into datagrams at the next `flush`."""
        self.peers[number].channel.write(self._pack(value))

    def flush(self) -> None:
        now = time.monotonic()
        due = now + HEARTBEAT
        for number, peer in self.peers.items():
            if peer.address is None:
                continue
            for datagram in peer.channel.poll(now):
                data = seal(datagram, self._key)
                if self.tap:
                    self.tap(number, peer.address, data)
                try:
                    self._socket.sendto(data, peer.address)
                except OSError as error:
                    peer.error = error.strerror  # to the channel it is one more loss
            due = min(due, peer.channel.deadline())
        if due < self._timer_due:
            self._timer.cancel()
            self._timer, self._timer_due = self._loop.call_later(max(due - now, 0.001), self._tick), due

    def close(self) -> None:
        self._timer.cancel()
        self._loop.remove_reader(self._socket)
        self._socket.close()

    def _tick(self) -> None:
        now = time.monotonic()
        for peer in self.peers.values():
            peer.silence += min(now - self._ticked, 4 * HEARTBEAT)
        self._ticked, self._timer_due = now, float("inf")
        self._read()

    def _read(self) -> None:
        now = time.monotonic()
        for _ in range(_READS_AT_ONCE):
            try:
                data, source = self._socket.recvfrom(MAX_DATAGRAM + 1)
            except OSError:
                break
            self._accept(data, source[:2], now)
        self.flush()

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
            for value in peer.values:
                self._deliver(datagram.sender, value)
