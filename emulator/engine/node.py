"""The task that drives one agent, and the port through which the agent acts."""

import asyncio
from bisect import bisect_left
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

from ...agents import Agent
from ...schedules.schedule import MAX_COLOR
from ...transport.codec import Codec
from ...transport.faults import Faults
from ...transport.links import LinkLayer
from ..setup.options import MAX_ROUND

Inbox = Sequence[tuple[int, Any]]
Frame = tuple[int, tuple[int, ...], bytes, int]
"""Sender, receivers, bytes, and the kind that it is counted under."""


class Outbox:
    """What the nodes of one shard have done, for the shard to collect."""

    def __init__(self, codec: Codec, faults: Faults) -> None:
        self.codec, self.faults = codec, faults
        self.round = 0
        self.clocks: dict[int, int] | None = None
        """With a free clock, the longest chain of messages that has reached each node."""
        self.frames: list[Frame] = []
        self.decisions: list[tuple[int, int]] = []
        self.parents: list[tuple[int, int]] = []
        self.cells: list[tuple[int, list[tuple[int, int]]]] = []
        self.timers: list[tuple[Node, int, Agent | None]] = []
        """The node, the rounds to wait, and the agent to wake; None wakes only the link layer."""
        self.failure: tuple[int, BaseException] | None = None
        self.halted = False

    def fail(self, node: int, error: BaseException) -> None:
        """Keep the lowest node's failure, so that the order of turns cannot show. Ctrl-C skips the turns left."""
        if self.failure is None or node < self.failure[0]:
            self.failure = node, error
        self.halted |= isinstance(error, asyncio.CancelledError)


def _has(ordered: tuple[int, ...], node: int) -> bool:
    at = bisect_left(ordered, node)
    return at < len(ordered) and ordered[at] == node


def _whole(value: Any, what: str, least: int, most: int) -> int:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise TypeError(f"{what} must be an integer, not {value!r}")
    if not least <= int(value) <= most:
        raise ValueError(f"{what} must be from {least} to {most:,}, not {value}")
    return int(value)


class Node:
    __slots__ = ("agent", "id", "known", "links", "mailbox", "notices", "outbox", "wakes")

    mailbox: asyncio.Future[Inbox | None]

    def __init__(self, id: int, neighbors: tuple[int, ...], outbox: Outbox) -> None:
        self.id, self.outbox = id, outbox
        self.known = neighbors
        """The neighbors that the agent believes it has."""
        self.links = neighbors
        """Those of them that it can reach."""
        self.agent: Agent | None = None
        """None while the node is off."""
        self.notices: list[Callable[[], None]] | None = None
        """Calls to make before this turn's messages. None marks a turn of messages alone."""
        self.wakes = 0

    async def live(self, new_future: Callable[[], asyncio.Future[Inbox | None]]) -> None:
        """Wake once a round with the whole inbox: a wake costs as much as several deliveries. None ends the task."""
        outbox = self.outbox
        while True:
            self.mailbox = new_future()
            inbox = await self.mailbox
            if inbox is None:
                return
            if (agent := self.agent) is None or outbox.halted:
                continue
            try:
                if self.notices is None:
                    for sender, message in inbox:
                        agent.receive(sender, message)
                    agent.flush()
                else:
                    self.turn(agent, inbox)
            except BaseException as error:
                outbox.fail(self.id, error)
            del inbox

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        notices, wakes, self.notices, self.wakes = self.notices or (), self.wakes, None, 0
        for notice in notices:
            notice()
        for sender, message in inbox:
            agent.receive(sender, message)
        for _ in range(wakes):
            agent.wake()
        if notices or inbox or wakes:
            agent.flush()

    def notify(self, *notices: Callable[[], None]) -> None:
        self.notices = [*(self.notices or ()), *notices]

    def forget(self, neighbor: int) -> None:
        self.links = tuple(node for node in self.links if node != neighbor)

    def resume(self) -> bool:
        """After a partition heals: whether the node has something to resend."""
        return False

    def unreachable(self) -> list[int]:
        """The neighbors that the link layer has given up on."""
        return []

    @property
    def round(self) -> int:
        return self.outbox.round if self.outbox.clocks is None else self.outbox.clocks[self.id]

    def send(self, neighbor: int, message: Any) -> None:
        if type(neighbor) is not int and isinstance(neighbor, Integral):
            neighbor = int(neighbor)
        if type(neighbor) is not int or not _has(self.known, neighbor):
            raise ValueError(f"cannot send to {neighbor!r}, which is not a neighbor of id {self.id}")
        self.transmit((neighbor,) if self.links is self.known or _has(self.links, neighbor) else (), message)

    def broadcast(self, message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        self.outbox.frames.append((self.id, self.links, payload, kind))

    def transmit(self, receivers: tuple[int, ...], message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        self.outbox.frames.append((self.id, receivers, payload, kind))

    def decide(self, color: int) -> None:
        self.outbox.decisions.append((self.id, _whole(color, "a color", 0, MAX_COLOR)))

    def take_cells(self, cells: Sequence[tuple[int, ...]], channels: int) -> None:
        taken = [(_whole(slot, "a slot", 0, MAX_COLOR), _whole(at, "a channel", 0, channels - 1)) for slot, at in cells]
        if taken and self.agent and self.agent.tree and self.agent.tree.parent is None:
            raise ValueError("a sink has no parent to send to, so it takes no cells")
        self.outbox.cells.append((self.id, taken))
        self.decide(taken[0][0] if taken else 0)

    def adopt(self, parent: int) -> None:
        self.outbox.parents.append((self.id, parent))

    def wake_in(self, rounds: int) -> None:
        self.outbox.timers.append((self, _whole(rounds, "the rounds to wait", 1, MAX_ROUND), self.agent))


class LinkedNode(Node):
    """A node with a link layer between its agent and the medium."""

    __slots__ = ("layer", "next_poll")

    def __init__(self, id: int, neighbors: tuple[int, ...], outbox: Outbox) -> None:
        super().__init__(id, neighbors, outbox)
        self.layer = LinkLayer(id, outbox.faults)
        self.next_poll: int | None = None

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        outbox = self.outbox
        ready = [(sender, payload) for sender, frame in inbox for payload in self.layer.receive(sender, frame)]
        messages = outbox.codec.decode([payload for _, payload in ready])
        super().turn(agent, [(sender, message) for (sender, _), message in zip(ready, messages, strict=True)])
        self.notices = []  # every turn must come this way
        frames, due = self.layer.poll(outbox.round)
        for neighbor, frame in frames:
            super().transmit((neighbor,), frame)
        if due is not None and due != self.next_poll:
            self.next_poll = due
            outbox.timers.append((self, due - outbox.round, None))

    def forget(self, neighbor: int) -> None:
        super().forget(neighbor)
        self.layer.forget(neighbor)

    def resume(self) -> bool:
        return self.layer.resume()

    def unreachable(self) -> list[int]:
        return self.layer.unreachable()

    def broadcast(self, message: Any) -> None:
        self.transmit(self.links, message)

    def transmit(self, receivers: tuple[int, ...], message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        _, framed = self.outbox.codec.encode(self.layer.send(receivers, payload, self.outbox.round))
        self.outbox.frames.append((self.id, receivers, framed, kind))
