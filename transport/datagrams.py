"""The UDP datagram: a header, a piece of a stream, and a keyed BLAKE2b tag over both."""

import hmac
import struct
from hashlib import blake2b
from typing import NamedTuple

MAX_DATAGRAM = 1200
_HEADER = struct.Struct("!HHQQQQ")
_TAG = 16
MAX_PIECE = MAX_DATAGRAM - _HEADER.size - _TAG


class Datagram(NamedTuple):
    sender: int
    receiver: int
    serial: int
    """Counts every datagram from this sender to this receiver, resends too, so that a replay stands out."""
    number: int
    """The place of `piece` in the stream."""
    expected: int
    """The sender has every piece of the reverse stream below this number."""
    held: int
    """Bit i says that it also has piece `expected + i`."""
    piece: bytes
    """Empty in a bare acknowledgment."""


def seal(datagram: Datagram, key: bytes) -> bytes:
    body = _HEADER.pack(*datagram[:-1]) + datagram.piece
    return body + blake2b(body, key=key, digest_size=_TAG).digest()


def unseal(data: bytes, key: bytes) -> Datagram | None:
    """None for anything that was not sealed with this key."""
    if not _HEADER.size + _TAG <= len(data) <= MAX_DATAGRAM:
        return None
    body = data[:-_TAG]
    if not hmac.compare_digest(data[-_TAG:], blake2b(body, key=key, digest_size=_TAG).digest()):
        return None
    return Datagram._make((*_HEADER.unpack_from(body), body[_HEADER.size :]))
