"""The task that drives one agent, and the port through which the agent acts."""

import asyncio
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

from ...agents import Agent
from ...agents.agent import Inbox as Inbox
from ...agents.agent import inbox_handler
from ...schedules.schedule import MAX_COLOR
from ...transport.codec import Codec, Decoded
from ...transport.frames import WireFormat
from ..setup.options import MAX_ROUND
from ..setup.scenario import Setting
from .ledger import Ledger
from .mail import Frames
from .reports import Waits


class Outbox:
    """What the nodes of one shard have done, for the shard to collect."""

    def __init__(self, setting: Setting, agent: type[Agent], codec: Codec, ledger: Ledger) -> None:
        self.setting, self.codec, self.wire, self.ledger = setting, codec, WireFormat(), ledger
        self.decoded = Decoded(codec)
        """The messages that link layers have handed over in this round."""
        self.take_inbox = inbox_handler(agent)
        self.round = 0
        self.clocks: dict[int, int] | None = None
        """With a free clock, the longest chain of messages that has reached each node."""
        self.frames = Frames()
        self.decisions: list[tuple[int, int]] = []
        self.parents: list[tuple[int, int]] = []
        self.cells: list[tuple[int, list[tuple[int, int]]]] = []
        self.timers: list[tuple[Node, int, Agent | None]] = []
        """The node, the rounds to wait, and the agent to wake; None wakes only the link layer."""
        self.discoveries: list[tuple[int, list[int]]] = []
        """Each node that ended its discovery, with the neighbors that it missed."""
        self.running: int | None = None
        """The node whose turn it is."""
        self.idle = False
        """Whether no agent has had a turn in this round. It is kept up only where links or radios work unaided."""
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
        outbox, take_inbox = self.outbox, self.outbox.take_inbox
        while True:
            self.mailbox = new_future()
            inbox = await self.mailbox
            if inbox is None:
                return
            if (agent := self.agent) is None or outbox.halted:
                continue
            outbox.running = self.id
            try:
                if self.notices is not None:
                    self.turn(agent, inbox)
                elif take_inbox:
                    take_inbox(agent, inbox)
                    agent.flush()
                else:
                    for sender, message in inbox:
                        agent.receive(sender, message)
                    agent.flush()
            except BaseException as error:
                outbox.fail(self.id, error)
            del inbox

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        notices, wakes, self.notices, self.wakes = self.notices or (), self.wakes, None, 0
        for notice in notices:
            notice()
        if take_inbox := self.outbox.take_inbox:
            take_inbox(agent, inbox)
        else:
            for sender, message in inbox:
                agent.receive(sender, message)
        for _ in range(wakes):
            agent.wake()
        if notices or inbox or wakes:
            self.outbox.idle = False
            agent.flush()

    def notify(self, *notices: Callable[[], None]) -> None:
        self.notices = [*(self.notices or ()), *notices]

    def switch_off(self) -> None:
        self.agent = None

    def relink(self, neighbor: int, up: bool, repairs: bool) -> None:
        """An agent that cannot repair keeps its first neighbors, reachable or not, and is told nothing."""
        if not up:
            self.forget(neighbor)
        elif repairs or neighbor in self.known:
            self.meet(neighbor)
        if repairs:
            self.known = self.links
        if repairs and (agent := self.agent):
            agent.neighbors = self.known
            if self.outbox.round:
                self.notify(partial(agent.link_up if up else agent.link_down, neighbor))

    def meet(self, neighbor: int) -> None:
        self.links = tuple(sorted((*self.links, neighbor)))

    def forget(self, neighbor: int) -> None:
        self.links = tuple(node for node in self.links if node != neighbor)

    def resume(self) -> bool:
        """After a partition heals: whether the node has something to resend."""
        return False

    def waits(self) -> Waits:
        try:
            account = self.agent.waiting_for() if self.agent else None
            if isinstance(account, str):
                return [(account, [])]
            return [(str(what), ids) for what, owing in (account or {}).items() if (ids := sorted(map(int, owing)))]
        except Exception as error:
            return [(f"something unknown: its waiting_for failed with {error!r}", [])]

    def blocked(self) -> Waits:
        """The silent neighbors that keep its link layer from working, whether or not it has a color."""
        return []

    def timer_length(self, rounds: int) -> int:
        return rounds

    @property
    def round(self) -> int:
        return self.outbox.round if self.outbox.clocks is None else self.outbox.clocks[self.id]

    def send(self, neighbor: int, message: Any) -> None:
        if type(neighbor) is not int and isinstance(neighbor, Integral):
            neighbor = int(neighbor)
        known = self.known
        if type(neighbor) is not int or not (neighbor in known if len(known) < 32 else _has(known, neighbor)):
            raise ValueError(f"cannot send to {neighbor!r}, which is not a neighbor of id {self.id}")
        self.transmit((neighbor,) if self.links is known or _has(self.links, neighbor) else (), message)

    def broadcast(self, message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        self.outbox.frames.fields.extend((self.id, self.links, payload, kind))

    def transmit(self, receivers: tuple[int, ...], message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        self.outbox.frames.fields.extend((self.id, receivers, payload, kind))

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
        rounds = self.timer_length(_whole(rounds, "the rounds to wait", 1, MAX_ROUND))
        self.outbox.timers.append((self, rounds, self.agent))
