"""The nodes of one region, run one round at a time. It knows nothing of sockets or of the monitor."""

import asyncio
import contextvars
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Any

from ...agents import Agent
from ...transport.codec import Codec
from ...transport.frames import LINK_KINDS
from ..setup.events import Change
from ..setup.programs import repairs
from ..setup.regions import Briefing, Region
from ..setup.scenario import Setting
from .boot import new_agent, share_attribute_names
from .errors import users_traceback
from .ledger import Ledger
from .mail import Frames, Inboxes
from .measures import Measures
from .medium import Medium
from .node import Node, Outbox
from .radio.medium import RadioMedium
from .reports import Report, Sent, Waits

_MANY = 1000
"""From this many nodes on, it pays to look through the agent's class once."""
_SLICE = 256
"""Nodes woken together. Between slices the loop serves its socket, the dashboard and Ctrl-C."""


def message_classes(agent: type[Agent], setting: Setting) -> tuple[type, ...]:
    """Everything that is counted, in the order that numbers the kinds."""
    return tuple(dict.fromkeys((*agent.messages, *(LINK_KINDS if setting.link_layer else ()))))


class Shard:
    def __init__(self, region: Region, agent: type[Agent] | None = None) -> None:
        self._region, self._setting = region, region.setting
        self._agent = agent or region.setting.program.load()
        setting, codec = self._setting, Codec(message_classes(self._agent, self._setting))
        self._ledger = Ledger(region.ids[: region.size], setting)
        self._outbox = Outbox(setting, self._agent, codec, self._ledger)
        self.medium = (RadioMedium if setting.radio else Medium)(region, self._outbox)
        self._nodes: dict[int, Node] = {}
        self._rows: list[Node] = []
        self._tasks: list[asyncio.Task[None]] = []
        self._changes = {change.round: change for change in self._setting.changes}
        self._rebooted: dict[int, Briefing] = {}
        self._timers: defaultdict[int, list[tuple[Node, Agent | None]]] = defaultdict(list)
        self._outbox.clocks = {} if self._setting.free_clock else None
        self._measures = Measures(self._setting.measures)
        self._latest = self._decided_in = 0

    @property
    def error(self) -> BaseException | None:
        return self._outbox.failure[1] if self._outbox.failure else None

    @property
    def running(self) -> int | None:
        """The node whose agent is at work just now. Another thread may ask."""
        return self._outbox.running

    @property
    def next_round(self) -> int | None:
        return min((*self.medium.calendar, *self._timers), default=None)

    async def open(self) -> None:
        """Create each node's task."""
        loop, context = asyncio.get_running_loop(), contextvars.copy_context()
        if self._region.size >= _MANY:
            share_attribute_names(self._agent, self._setting)
        rebooted = {node for change in self._setting.changes for node in change.start}
        for count, briefing in enumerate(self._region.briefings(), start=1):
            node = self._nodes[briefing.id] = self.medium.new_node(briefing.id, briefing.neighbors)
            self._rows.append(node)
            self._tasks.append(loop.create_task(node.live(loop.create_future), name="node", context=context))
            self._boot(node, briefing)
            if node.id in rebooted:
                self._rebooted[node.id] = briefing
            if count % _SLICE == 0:
                await asyncio.sleep(0)
        await asyncio.sleep(0)

    async def step(self, now: int) -> None:
        """Give a turn to every node that has something to do in this round. Round 0 is the start."""
        outbox, clocks = self._outbox, self._outbox.clocks
        outbox.round, decided = now, len(outbox.decisions)
        outbox.idle = bool(self._setting.link_layer or self._setting.radio)
        touched = self._apply(self._changes[now]) if now in self._changes else []
        for node, agent in self._timers.pop(now, ()):
            if agent is None:
                touched.append(node.id)
            elif agent is node.agent:
                node.wakes += 1
                node.notify()
                touched.append(node.id)
        without_mail = set(self._ledger.row_of[touched].tolist()) if touched else set()
        for inboxes in self.medium.deliver(now):
            if without_mail:
                without_mail.difference_update(inboxes.rows)
            await self._wake(inboxes)
        rows = sorted(without_mail) if now else range(len(self._rows))
        await self._wake(Inboxes(rows, [0] * (len(rows) + 1), []))

        outbox.decoded.clear()
        frames, timers, outbox.frames, outbox.timers = outbox.frames, outbox.timers, Frames(), []
        self.medium.carry(frames, now, clocks)
        for node, rounds, agent in timers:
            self._timers[(now if clocks is None else clocks[node.id]) + rounds].append((node, agent))
        self._latest = max(self._latest, now)
        if deciders := outbox.decisions[decided:]:
            self._decided_in = now if clocks is None else max(self._decided_in, *(clocks[id] for id, _ in deciders))

    async def _wake(self, inboxes: Inboxes) -> None:
        (rows, bounds, letters), by_row, outbox = inboxes, self._rows, self._outbox
        if (clocks := outbox.clocks) is not None:
            clocks.update({id: max(outbox.round, clocks.get(id, 0)) for id in (by_row[row].id for row in rows)})
        turns = zip(rows, bounds, bounds[1:], strict=False)
        for _ in range(0, len(rows), _SLICE):
            for row, start, end in islice(turns, _SLICE):
                by_row[row].mailbox.set_result(letters[start:end])
            await asyncio.sleep(0)  # callbacks run in order, so every woken task has had its turn after this
            outbox.running = None

    def report(self) -> Report:
        """Hand over what has happened since the last report."""
        outbox, ledger = self._outbox, self._ledger
        report = Report(
            self._latest,
            self.next_round,
            self._decided_in,
            outbox.decisions,
            outbox.parents,
            [ledger.counts[kind] for kind in range(len(outbox.codec.classes))],
            ledger.deliveries,
            ledger.bytes,
            ledger.largest,
            outbox.failure and (outbox.failure[0], users_traceback(outbox.failure[1])),
            ledger.sent,
            cells=outbox.cells,
            packed=list(ledger.packed.items()),
            radio=self.medium.activity(),
            idle=outbox.idle,
        )
        outbox.decisions, outbox.parents, outbox.cells, ledger.sent = [], [], [], []
        ledger.counts.clear()
        ledger.packed.clear()
        ledger.deliveries = ledger.bytes = 0
        return report

    def answer(self, question: str, *arguments: Any) -> Any:
        """Between rounds. No answer changes the run, and each must survive msgpack."""
        answers = {
            "inspect": self._inspect,
            "blocked": self._blocked,
            "measures": self._all_measures,
            "watch": self._watch,
            "traffic": self._traffic,
        }
        return answers[question](*arguments)

    @property
    def agents(self) -> dict[int, Agent]:
        """Of the nodes that are on."""
        return {id: node.agent for id, node in self._nodes.items() if node.agent is not None}

    def _inspect(self, ids: Iterable[int]) -> list[tuple[int, Waits, dict[str, float | str]]]:
        nodes = [self._nodes[id] for id in ids if id in self._nodes]
        return [(node.id, node.waits(), self._measures.of(node.id, node.agent)) for node in nodes]

    def _blocked(self) -> list[tuple[int, Waits]]:
        return [(id, waits) for id, node in self._nodes.items() if (waits := node.blocked())]

    def _all_measures(self) -> list[tuple[Any, ...]]:
        """Each node's id, then its values."""
        return [(id, *self._measures.of(id, node.agent).values()) for id, node in self._nodes.items()]

    def _watch(self, ids: Iterable[int]) -> list[Sent]:
        """From now on, reports list what these nodes send. Returns what they sent last, if that is at hand."""
        self._ledger.watched = self._nodes.keys() & ids
        return self.medium.latest()

    def _traffic(self) -> tuple[bytes, bytes]:
        """The nodes, and how many messages each has sent, as 32-bit integers."""
        return self._ledger.ids.astype("int32").tobytes(), self._ledger.traffic.tobytes()

    async def close(self) -> None:
        await asyncio.sleep(0)
        for count, node in enumerate(self._nodes.values(), start=1):
            node.agent = None
            if (mailbox := getattr(node, "mailbox", None)) and not mailbox.done():
                mailbox.set_result(None)
            if count % _SLICE == 0:
                await asyncio.sleep(0)
        await asyncio.sleep(0)
        self._nodes.clear()
        self._rows.clear()
        self._tasks.clear()

    def _boot(self, node: Node, briefing: Briefing) -> None:
        """Give the node a new agent, which starts on its next turn."""
        self._outbox.running = node.id
        try:
            agent = node.agent = new_agent(self._agent, self._setting, briefing, node)
            agent.neighbors = node.known
        except Exception as error:
            self._outbox.fail(node.id, error)
        else:
            node.notices, node.wakes = [agent.start], 0
        self._outbox.running = None

    def _apply(self, change: Change) -> list[int]:
        """Returns the nodes that get a turn because of it."""
        self.medium.apply(change)
        nodes, touched = self._nodes, [id for id in change.start if id in self._nodes]
        for id in change.stop:
            if id in nodes:
                self._measures.retire(id, nodes[id].agent)
                nodes[id].switch_off()
        for up, links in ((False, change.down), (True, change.up)):
            for id, neighbor in ((a, b) for link in links for a, b in (link, link[::-1]) if a in nodes):
                nodes[id].relink(neighbor, up, repairs(self._agent))
                nodes[id].notify()
                touched.append(id)
        for id in change.start:
            if id in nodes:
                self._boot(nodes[id], self._rebooted[id])
        if change.cuts is not None:
            touched += [id for id, node in nodes.items() if node.resume()]
        return touched
