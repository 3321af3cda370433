"""What a shard tells the monitor. These are plain tuples, so that they cross UDP as msgpack."""

from collections.abc import Sequence
from typing import NamedTuple

Waits = Sequence[tuple[str, Sequence[int]]]
"""What one node waits for: each thing, with the ids that owe it."""


class Sent(NamedTuple):
    """One message, for a trace."""

    round: int
    """The round in which it starts to travel: 1 for what `start` sends."""
    sender: int
    kind: int
    payload: bytes
    """The message as the codec wrote it, without the link layer's header."""
    size: int
    """Its bytes on the air. The first message of a frame also bears the headers, and what the frame repeats."""
    receivers: Sequence[int]
    arrivals: Sequence[Sequence[int]] | None
    """For each receiver, the rounds of its arrivals: none if lost, two if duplicated. None if all get it in `round`."""
    collisions: Sequence[tuple[int, Sequence[int]]] = ()
    """Each receiver that lost it to a collision, with the other senders. One that was sending is among its own."""
    repeats: Sequence[bytes] = ()
    """The earlier messages that its frame carries again."""


class Activity(NamedTuple):
    """What the radios did."""

    frames: int
    frame_bytes: int
    receptions: int
    received_bytes: int
    collisions: int
    """How often a listener heard two or more frames in one tick."""
    largest: int
    discovered: int
    """The nodes that ended their discovery."""
    missed: Sequence[tuple[int, int]]
    """The links that they did not find."""


class Captured(NamedTuple):
    """One datagram from a shard to a shard, for a packet capture."""

    time: float
    source: tuple[str, int]
    destination: tuple[str, int]
    data: bytes


class Report(NamedTuple):
    """What happened in one shard since its last report."""

    round: int
    next_round: int | None
    """When it next has work, or causes some elsewhere."""
    decided_in: int
    decisions: Sequence[tuple[int, int]]
    parents: Sequence[tuple[int, int]]
    counts: Sequence[int]
    """Messages, by kind. A link layer's frame counts once, as the first message that it completes."""
    deliveries: int
    bytes: int
    largest: int
    failure: tuple[int, str] | None
    """A node whose agent raised, and the traceback."""
    sent: Sequence[Sent] = ()
    captured: Sequence[Captured] = ()
    cells: Sequence[tuple[int, Sequence[tuple[int, int]]]] = ()
    """Nodes that took cells, each with all its (slot, channel) pairs. Each is among the `decisions` too."""
    packed: Sequence[tuple[int, int]] = ()
    """Each kind of which further messages shared those frames, and how many."""
    radio: Activity | None = None
    idle: bool = False
    """Whether only link layers and radios were at work, and no agent had a turn."""


class ShardStatus(NamedTuple):
    host: str
    nodes: int
    decided: int = 0
    datagrams: int = 0
    resent: int = 0
    rejected: int = 0
