"""A node with a link layer between its agent and the medium."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from ...agents import Agent
from ...transport.frames import Ack, Part, Resend, wire_tuning
from ...transport.links import ALL, NOBODY, LinkFrame, LinkLayer, Message, Tuning
from .ledger import Item
from .node import Inbox, Node, Outbox
from .reports import Waits


class LinkedNode(Node):
    """On faulty links. It sends at most one frame a round, to the neighbors that the frame concerns."""

    __slots__ = ("alarm", "layer")

    def __init__(self, id: int, neighbors: tuple[int, ...], outbox: Outbox) -> None:
        super().__init__(id, neighbors, outbox)
        self.layer = LinkLayer(id, neighbors, self.tuning())
        self.alarm = -1
        """The round for which its own timer is set."""

    def tuning(self) -> Tuning:
        return wire_tuning(self.outbox.setting.faults)

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        layer, now = self.layer, self.outbox.round
        ready = layer.receive(inbox, now) if inbox else ()
        if ready or self.notices or self.wakes:
            self.agent_turn(agent, ready)
        if (due := layer.due()) is not None and due <= now:
            layer.cut()
            receivers = tuple(layer.polled | layer.askers)
            frame = layer.frame(receivers)
            data = self.outbox.wire.pack(frame)
            self.outbox.frames.fields.extend((self.id, receivers, data, self.contents(frame)))
            layer.sent(now)
            due = layer.due()
        if due is not None and not now < self.alarm <= due:
            self.alarm = max(due, now + 1)
            self.outbox.timers.append((self, self.alarm - now, None))

    def agent_turn(self, agent: Agent, ready: Sequence[tuple[int, bytes]]) -> None:
        decoded = self.outbox.decoded
        Node.turn(self, agent, [(sender, decoded[payload]) for sender, payload in ready])
        self.notices = []  # every turn must come by way of `turn`

    def contents(self, frame: LinkFrame) -> Sequence[Item]:
        """What the frame that is about to go out is counted as."""
        layer, codec, news = self.layer, self.outbox.codec, self.layer.news()
        own = Part if news is not None else Resend if layer.polled else Ack
        if not self.outbox.ledger.watches(self.id):
            return [Item(m.kind, len(m.payload)) for m in news] if news else _only(codec.kinds[own])
        if news:
            items = [Item(m.kind, len(m.payload), m.payload, self._addressees(m, frame[0])) for m in news]
        else:
            receivers = sorted(layer.askers if own is Ack else layer.polled)
            numbers = [frame[0][node] >> 1 for node in receivers] if own is Ack else [piece[0] for piece in frame[1]]
            kind, payload = codec.encode(own(tuple(numbers)))
            items = [Item(kind, 0, payload, receivers)]
        return [items[0]._replace(repeats=[message.payload for message in layer.repeats()]), *items[1:]]

    def _addressees(self, message: Message, audience: Iterable[int]) -> Sequence[int]:
        return sorted(audience) if message.addressee == ALL else [message.addressee] * (message.addressee != NOBODY)

    def broadcast(self, message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        self.layer.send(Message(ALL, payload, kind))

    def transmit(self, receivers: tuple[int, ...], message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        self.layer.send(Message(receivers[0] if receivers else NOBODY, payload, kind))

    def switch_off(self) -> None:
        super().switch_off()
        self.layer, self.alarm = LinkLayer(self.id, (), self.layer.tuning), -1

    def meet(self, neighbor: int) -> None:
        super().meet(neighbor)
        self.layer.meet(neighbor)

    def forget(self, neighbor: int) -> None:
        super().forget(neighbor)
        self.layer.forget(neighbor)

    def resume(self) -> bool:
        self.layer.resume()
        return bool(self.layer.polled)

    def blocked(self) -> Waits:
        layer = self.layer
        return [(Ack.__name__, sorted(layer.unreachable))] if layer.unreachable and not layer.has_room else []

    def waits(self) -> Waits:
        unreachable = sorted(self.layer.unreachable)
        return [*super().waits(), (Ack.__name__, unreachable)] if unreachable else super().waits()


@cache
def _only(kind: int) -> Sequence[Item]:
    return (Item(kind),)
