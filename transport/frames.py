"""The link layer's frames as bytes, on faulty links and on the radio, and the names under which they are counted.

On the radio a frame has 116 bytes after the MAC's header. The first says what it is:

    0          a word for each neighbor in order of id, a byte each; then pieces: number, addressee, length, bytes
    0x40 + n   a hello: n ids of 2 bytes
    0x80 + n   a closing hello: the same, and then a bit for each id

An addressee is a neighbor's position in that order, and its top bit says that more of the message follows.
"""

import struct
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgpack

from .codec import MAX_MESSAGE_BYTES
from .discovery import Hello
from .faults import Faults
from .links import ALL, LEAST_SPLIT, NOBODY, PIECE_HEADER, LinkFrame, Tuning, tries_for
from .radio import MAX_PAYLOAD


class Ack(NamedTuple):
    """A frame that only answers polls. Like the next two it stands for the frame in a trace, and never travels."""

    numbers: tuple[int, ...]
    """For each receiver, the last piece taken from it."""


class Resend(NamedTuple):
    """A frame with only old pieces."""

    numbers: tuple[int, ...]


class Part(NamedTuple):
    """A frame whose new pieces end no message."""

    numbers: tuple[int, ...]


Ack.__name__, Resend.__name__, Part.__name__, Hello.__name__ = "LINK-ACK", "LINK-RESEND", "LINK-PART", "LINK-HELLO"
LINK_KINDS = (Ack, Resend, Part, Hello)

MAX_DEGREE = MAX_PAYLOAD - 1 - PIECE_HEADER - LEAST_SPLIT
MAX_HEARD = (MAX_PAYLOAD - 1) * 8 // 17
MAX_ADDRESSES = 1 << 16
_NUMBERS = 127
_HELLO, _CLOSING, _MORE = 0x40, 0x80, 0x80
_SEATS = {ALL: 127, NOBODY: 126}
_THROUGH_COLLISIONS = 0.4
"""About the share of frames that escape a collision on a busy channel."""


def wire_tuning(faults: Faults) -> Tuning:
    """An answer waits one round for a frame to ride on, which spares SERENA a quarter of its frames."""
    trip = faults.round_trip
    return Tuning(MAX_MESSAGE_BYTES + PIECE_HEADER, 1 << 32, 256, trip, 1, trip + 1, tries_for(1 - faults.loss))


def radio_tuning(degree: int, words: int, weakest: float) -> Tuning:
    """For a node whose frames have up to `words` words, where the weakest link delivers that share of frames."""
    crowd, tries = degree + 1, tries_for(weakest * _THROUGH_COLLISIONS)
    return Tuning(MAX_PAYLOAD - 1 - words, _NUMBERS, 32, 2, crowd + 1, 3 * crowd + 2, tries)


class WireFormat:
    """On faulty links a frame is the msgpack array `[{neighbor: word}, [piece, ...]]`."""

    def __init__(self) -> None:
        self.pack = msgpack.Packer().pack
        self._unpacker = msgpack.Unpacker(use_list=False, strict_map_key=False, max_buffer_size=0)

    def decode(self, payloads: Iterable[bytes]) -> list[LinkFrame]:
        self._unpacker.feed(b"".join(payloads))
        return list(self._unpacker)


def pack_frame(frame: LinkFrame, roster: Sequence[int]) -> bytes:
    """The roster is the sender's neighbors in order. Each of them knows its own position in it."""
    words, pieces = frame
    data = bytearray([0, *(words.get(node, _NUMBERS << 1) for node in roster)])
    for number, addressee, more, part in pieces:
        seat = _SEATS[addressee] if addressee < 0 else roster.index(addressee)
        data += bytes((number, seat | _MORE * more, len(part))) + part
    return bytes(data)


def pack_hello(hello: Hello) -> bytes:
    count = len(hello.nodes)
    ids = struct.pack(f">{count}H", *hello.nodes)
    if hello.asked is None:
        return bytes([_HELLO + count]) + ids
    marks = sum(1 << at for at, node in enumerate(hello.nodes) if node in hello.asked)
    return bytes([_CLOSING + count]) + ids + marks.to_bytes((count + 7) // 8)


def unpack(data: bytes, roster: Sequence[int]) -> LinkFrame | Hello:
    if data[0]:
        nodes = struct.unpack_from(f">{data[0] % _HELLO}H", data, 1)
        marks = int.from_bytes(data[1 + 2 * len(nodes) :])
        asked = tuple(node for at, node in enumerate(nodes) if marks >> at & 1)
        return Hello(nodes, asked if data[0] & _CLOSING else None)
    at, pieces = 1 + len(roster), []
    while at < len(data):
        number, seat, end = data[at], data[at + 1] % _MORE, at + PIECE_HEADER + data[at + 2]
        addressee = roster[seat] if seat < len(roster) else ALL if seat == _SEATS[ALL] else NOBODY
        pieces.append((number, addressee, data[at + 1] >= _MORE, data[at + PIECE_HEADER : end]))
        at = end
    return dict(zip(roster, data[1:], strict=False)), pieces
