"""The UDP datagram: a header, a piece of a stream, and a keyed BLAKE2b tag over both."""

import hmac
import struct
from hashlib import blake2b
from typing import NamedTuple

SIZES = 1200, 508, 200
"""The largest datagram, then those to fall back on. Every IPv4 host must accept 508 bytes."""
MAX_DATAGRAM = SIZES[0]
_HEADER = struct.Struct("!HHQQQQHH")
_TAG = 16
OVERHEAD = _HEADER.size + _TAG
MAX_PIECE = MAX_DATAGRAM - OVERHEAD


class Datagram(NamedTuple):
    sender: int
    receiver: int
    serial: int
    """Counts every datagram from this sender to this receiver, resends too, so that a replay stands out."""
    number: int
    """The place of `piece` in the stream. Without a piece, how many have been sent, so that a gap stands out."""
    expected: int
    """The sender has every piece of the reverse stream below this number."""
    held: int
    """Bit i says that it also has piece `expected + i`."""
    piece: bytes
    """Empty in a bare acknowledgment."""
    before: int = 0
    after: int = 0
    """A piece that proved too large for the path is resent in slices. These count its bytes around this slice."""


def seal(datagram: Datagram, key: bytes) -> bytes:
    *head, piece, before, after = datagram
    body = _HEADER.pack(*head, before, after) + piece
    return body + blake2b(body, key=key, digest_size=_TAG).digest()


def unseal(data: bytes, key: bytes) -> Datagram | None:
    """None for anything that was not sealed with this key."""
    if not OVERHEAD <= len(data) <= MAX_DATAGRAM:
        return None
    body = data[:-_TAG]
    if not hmac.compare_digest(data[-_TAG:], blake2b(body, key=key, digest_size=_TAG).digest()):
        return None
    *head, before, after = _HEADER.unpack_from(body)
    return Datagram._make((*head, body[_HEADER.size :], before, after))
