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
    """Its bytes on the air."""
    receivers: Sequence[int]
    arrivals: Sequence[Sequence[int]] | None
    """For each receiver, the rounds of its arrivals: none if lost, two if duplicated. None if all get it in `round`."""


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
    """Messages, by kind."""
    deliveries: int
    bytes: int
    largest: int
    failure: tuple[int, str] | None
    """A node whose agent raised, and the traceback."""
    sent: Sequence[Sent] = ()
    captured: Sequence[Captured] = ()
    cells: Sequence[tuple[int, Sequence[tuple[int, int]]]] = ()
    """Nodes that took cells, each with all its (slot, channel) pairs. Each is among the `decisions` too."""


class ShardStatus(NamedTuple):
    host: str
    nodes: int
    decided: int = 0
    datagrams: int = 0
    resent: int = 0
    rejected: int = 0
