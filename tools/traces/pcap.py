"""Write datagrams as a pcap capture, under the IP and UDP headers that they had on the wire."""

import struct
from collections.abc import Callable, Iterable
from functools import lru_cache
from ipaddress import ip_address

from ...emulator.engine.reports import Captured

_MAGIC, _VERSION, _SNAP_LENGTH, _RAW_IP = 0xA1B2C3D4, (2, 4), 65535, 101
_UDP, _HOP_LIMIT, _DO_NOT_FRAGMENT = 17, 64, 0x4000


class PcapWriter:
    def __init__(self, write: Callable[[bytes], object]) -> None:
        self._write = write
        write(struct.pack("<IHHiIII", _MAGIC, *_VERSION, 0, 0, _SNAP_LENGTH, _RAW_IP))

    def record(self, datagrams: Iterable[Captured]) -> None:
        self._write(b"".join(map(_framed, datagrams)))


def _framed(datagram: Captured) -> bytes:
    packet = _packet(datagram)
    return struct.pack("<IIII", *divmod(round(datagram.time * 1e6), 10**6), len(packet), len(packet)) + packet


def _packet(datagram: Captured) -> bytes:
    _, (source, source_port), (destination, destination_port), data = datagram
    addresses, length = _packed(source) + _packed(destination), 8 + len(data)
    udp = struct.pack("!HHH", source_port, destination_port, length)
    udp += _checksum(addresses + struct.pack("!HH", _UDP, length) + udp + data) + data
    if len(addresses) > 8:
        return struct.pack("!IHBB", 6 << 28, length, _UDP, _HOP_LIMIT) + addresses + udp
    ip = struct.pack("!BBHHHBB", 0x45, 0, 20 + length, 0, _DO_NOT_FRAGMENT, _HOP_LIMIT, _UDP)
    return ip + _checksum(ip + addresses) + addresses + udp


@lru_cache
def _packed(host: str) -> bytes:
    return ip_address(host).packed


def _checksum(data: bytes) -> bytes:
    """The ones' complement sum of 16-bit words is the remainder by 0xFFFF. It is never 0, which UDP reserves."""
    return (0xFFFF - int.from_bytes(data + b"\0" * (len(data) % 2)) % 0xFFFF).to_bytes(2)
