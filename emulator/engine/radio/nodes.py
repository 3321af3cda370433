"""Nodes on the radio: with bare frames, with a link layer, and with discovery before that.

A node that has something to send draws the tick in which it next contends, and sleeps until then. There it hands a
frame to the medium. Only the next tick shows whether it sent or deferred, so the frame counts as gone in `sent`.
"""

from collections import deque
from functools import partial
from typing import Any

from ....agents import Agent
from ....transport.discovery import Discovery, Hello
from ....transport.frames import pack_frame, pack_hello, radio_tuning
from ....transport.links import LinkLayer, Tuning
from ....transport.radio import MAX_PAYLOAD, Channel, access_chance, paced_degree
from ...setup.radio import Radio
from ..ledger import Item
from ..linked import LinkedNode
from ..mail import Frame
from ..node import Inbox, Node, Outbox
from ..reports import Waits


class Access:
    """One node's draws for the channel."""

    def __init__(self, node: Node, radio: Radio, channel: Channel, busiest: int) -> None:
        self._node, self._radio, self._channel = node, radio, channel
        self._tick = self._drawn_from = -1
        self._earliest = 0
        self.busiest = busiest

    @property
    def degree(self) -> int:
        return paced_degree(len(self._node.links), self.busiest)

    def wins(self, due: int | None, chance: float | None = None) -> bool:
        """Whether the node contends now, if it has something to send from tick `due` on. Else it is woken in time."""
        node, now = self._node, self._node.outbox.round
        if due is None:
            return False
        start = max(due, now, self._earliest)
        if self._tick < start or start < self._drawn_from:
            chance = self._radio.access or chance or access_chance(self._radio.senses, self.degree)
            self._drawn_from, self._tick = start, self._channel.first_contention(node.id, start, chance)
            if self._tick > now:
                node.outbox.timers.append((node, self._tick - now, None))
        if self._tick > now:
            return False
        self._earliest = now + 1
        node.outbox.timers.append((node, 1, None))
        return True


class BareNode(Node):
    """A frame carries one message, once."""

    def __init__(self, id: int, neighbors: tuple[int, ...], outbox: Outbox, radio: Radio, channel: Channel) -> None:
        super().__init__(id, neighbors, outbox)
        self._access = Access(self, radio, channel, radio.busiest.get(id, 0))
        self._queue: deque[Frame] = deque()

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        super().turn(agent, inbox)
        self.notices = []  # every turn must come this way
        if self._access.wins(0 if self._queue else None):
            self.outbox.frames.fields.extend(self._queue[0])

    def sent(self, tick: int) -> None:
        if self._queue:
            self._queue.popleft()

    def broadcast(self, message: Any) -> None:
        self.transmit(self.links, message)

    def transmit(self, receivers: tuple[int, ...], message: Any) -> None:
        kind, payload = self.outbox.codec.encode(message)
        if len(payload) > MAX_PAYLOAD:
            raise ValueError(
                f"a {type(message).__name__} of {len(payload):,} bytes does not fit the {MAX_PAYLOAD} of a frame; "
                "only the link layer splits messages"
            )
        self._queue.append((self.id, receivers, payload, kind))

    def switch_off(self) -> None:
        super().switch_off()
        self._queue.clear()


class RadioNode(LinkedNode):
    """The agent's turn waits until the node wins the channel and has room, so that one message sums up much news."""

    def __init__(self, id: int, neighbors: tuple[int, ...], outbox: Outbox, radio: Radio, channel: Channel) -> None:
        self._radio, self._access = radio, Access(self, radio, channel, radio.busiest.get(id, 0))
        self._held: list[tuple[int, bytes]] = []
        super().__init__(id, neighbors, outbox)

    @property
    def roster(self) -> tuple[int, ...]:
        """The nodes that have a word in its frames."""
        return self.links

    def tuning(self) -> Tuning:
        words = self._radio.most_neighbors.get(self.id, len(self.roster))
        return radio_tuning(paced_degree(len(self.roster), self._access.busiest), words, self._radio.weakest)

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        layer, now = self.layer, self.outbox.round
        self._held += layer.receive(inbox, now)
        if self.notices:
            self._hand_over(agent)
        agent_is_due = bool(self._held or self.wakes) and layer.has_room
        if not self._access.wins(now if agent_is_due else layer.due()):
            return
        if agent_is_due:
            self._hand_over(agent)
        if (due := layer.due()) is not None and due <= now:
            layer.cut()
            data = pack_frame(frame := layer.frame(), self.roster)
            self.outbox.frames.fields.extend((self.id, self.roster, data, self.contents(frame)))

    def _hand_over(self, agent: Agent) -> None:
        held, self._held = self._held, []
        self.agent_turn(agent, held)

    def sent(self, tick: int) -> None:
        self.layer.sent(tick)

    def timer_length(self, rounds: int) -> int:
        """A round stands for the time in which a neighborhood has its say."""
        return max(1, rounds * (self._access.degree + 1) // 2)

    def forget(self, neighbor: int) -> None:
        super().forget(neighbor)
        self._held = [letter for letter in self._held if letter[0] != neighbor]


class DiscoveringNode(RadioNode):
    """It knows no neighbor at first. Its agent starts when it has found them."""

    def __init__(self, id: int, neighbors: tuple[int, ...], outbox: Outbox, radio: Radio, channel: Channel) -> None:
        self._discovery = Discovery(id, radio.hello_ticks, radio_tuning(0, 0, radio.weakest).tries)
        super().__init__(id, (), outbox, radio, channel)
        self._true_neighbors = set(neighbors)
        """Only for the report of what it missed."""
        self._hello: Hello | None = None
        self._early: Inbox = []
        self._searching = True

    @property
    def roster(self) -> tuple[int, ...]:
        return self._discovery.frozen or ()

    def turn(self, agent: Agent, inbox: Inbox) -> None:
        discovery, now, self._hello = self._discovery, self.outbox.round, None
        discovery.advance(now)
        if inbox and type(hello := inbox[0][1]) is Hello:
            discovery.receive(inbox[0][0], hello)
            inbox = ()
        if self._searching:
            self._early = list(dict([*self._early, *inbox]).items())  # a frame holds all that earlier ones did
            inbox = ()
            if (neighbors := discovery.neighbors) is not None:
                inbox = self._settle_in(agent, neighbors)
        if self.notices and not self._searching:
            self._hand_over(agent)
        if discovery.due:
            self._held += self.layer.receive(inbox, now)
            if self._access.wins(now, discovery.chance):
                self._say_hello()
        elif not self._searching:
            super().turn(agent, inbox)

    def _settle_in(self, agent: Agent, neighbors: tuple[int, ...]) -> Inbox:
        """Returns the frames that came early. The agent knows of a tree link even if it was missed, and waits on it."""
        self._searching, self.known, self.links = False, neighbors, neighbors
        self._access.busiest = self._discovery.busiest
        self.layer = LinkLayer(self.id, neighbors, self.tuning())
        if tree := agent.tree:
            found = partial(filter, set(neighbors).__contains__)
            agent.tree = tree._replace(
                stepparents=tuple(found(tree.stepparents)), stepchildren=tuple(found(tree.stepchildren))
            )
            family = tree.children if tree.parent is None else (tree.parent, *tree.children)
            self.known = tuple(sorted({*neighbors, *family}))
        agent.neighbors = self.known
        self.outbox.discoveries.append((self.id, sorted(self._true_neighbors.difference(neighbors))))
        early, self._early = self._early, ()
        return early

    def _say_hello(self) -> None:
        self._hello = hello = self._discovery.hello()
        data, (kind, payload) = pack_hello(hello), self.outbox.codec.encode(hello)
        item = Item(kind, 0, payload, sorted(self._true_neighbors))
        self.outbox.frames.fields.extend((self.id, (), data, [item]))

    def sent(self, tick: int) -> None:
        if self._hello is None:
            super().sent(tick)
        else:
            self._discovery.sent(self._hello)

    def relink(self, neighbor: int, up: bool, repairs: bool) -> None:
        """Links only go down here. The agent is told of those that it knew."""
        self._true_neighbors.discard(neighbor)
        self._discovery.forget(neighbor)
        if neighbor in self.links:
            super().relink(neighbor, up, repairs)

    def resume(self) -> bool:
        self._discovery.resume()
        return super().resume() or self._discovery.due

    def waits(self) -> Waits:
        if not self._searching:
            return super().waits()
        return [(Hello.__name__, missing)] if (missing := self._discovery.missing) else [("the end of discovery", [])]
