"""The nodes of one region, run one round at a time. It knows nothing of sockets or of the monitor."""

import asyncio
import contextvars
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

from ...agents import Agent
from ...transport.codec import Codec
from ...transport.links import FRAMES
from ..setup.events import Change
from ..setup.programs import repairs
from ..setup.regions import Briefing, Region
from ..setup.scenario import Setting
from .boot import new_agent
from .errors import users_traceback
from .measures import Measures
from .medium import Medium
from .node import LinkedNode, Node, Outbox
from .reports import Report, Waits

_SLICE = 256
"""Nodes woken together. Between slices the loop serves its socket, the dashboard and Ctrl-C."""


def message_classes(agent: type[Agent], setting: Setting) -> tuple[type, ...]:
    """Everything that travels, in the order that numbers the kinds."""
    return tuple(dict.fromkeys((*agent.messages, *(FRAMES if setting.link_layer else ()))))


class Shard:
    def __init__(self, region: Region, agent: type[Agent] | None = None) -> None:
        self._region, self._setting = region, region.setting
        self._agent = agent or region.setting.program.load()
        self._outbox = Outbox(Codec(message_classes(self._agent, self._setting)), self._setting.faults)
        self.medium = Medium(region, self._outbox.codec)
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
    def next_round(self) -> int | None:
        return min((*self.medium.calendar, *self._timers), default=None)

    async def open(self) -> None:
        """Create each node's task."""
        loop, kind = asyncio.get_running_loop(), LinkedNode if self._setting.link_layer else Node
        context = contextvars.copy_context()
        rebooted = {node for change in self._setting.changes for node in change.start}
        for count, briefing in enumerate(self._region.briefings(), start=1):
            node = self._nodes[briefing.id] = kind(briefing.id, briefing.neighbors, self._outbox)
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
        touched = self._apply(self._changes[now]) if now in self._changes else []
        for node, agent in self._timers.pop(now, ()):
            if agent is None or agent is node.agent:
                node.wakes += agent is not None
                node.notify()
                touched.append(node.id)
        rows, letters, bounds = self.medium.deliver(now)
        if touched or not now:
            others = set(self.medium.row_of[touched].tolist()).difference(rows) if now else range(len(self._rows))
            rows += others
            bounds += bounds[-1:] * len(others)
        if clocks is not None:
            clocks.update({id: max(now, clocks.get(id, 0)) for id in (self._rows[row].id for row in rows)})
        turns, by_row = zip(rows, bounds, bounds[1:], strict=False), self._rows
        for _ in range(0, len(rows), _SLICE):
            for row, start, end in islice(turns, _SLICE):
                by_row[row].mailbox.set_result(letters[start:end])
            await asyncio.sleep(0)  # callbacks run in order, so every woken task has had its turn after this

        frames, timers, outbox.frames, outbox.timers = outbox.frames, outbox.timers, [], []
        self.medium.carry(frames, now, clocks)
        for node, rounds, agent in timers:
            self._timers[(now if clocks is None else clocks[node.id]) + rounds].append((node, agent))
        self._latest = max(self._latest, now)
        if deciders := outbox.decisions[decided:]:
            self._decided_in = now if clocks is None else max(self._decided_in, *(clocks[id] for id, _ in deciders))

    def report(self) -> Report:
        """Hand over what has happened since the last report."""
        outbox, medium = self._outbox, self.medium
        report = Report(
            self._latest,
            self.next_round,
            self._decided_in,
            outbox.decisions,
            outbox.parents,
            [medium.counts[kind] for kind in range(len(outbox.codec.classes))],
            medium.deliveries,
            medium.bytes,
            medium.largest,
            outbox.failure and (outbox.failure[0], users_traceback(outbox.failure[1])),
            medium.sent,
            cells=outbox.cells,
        )
        outbox.decisions, outbox.parents, outbox.cells, medium.sent = [], [], [], []
        medium.counts.clear()
        medium.deliveries = medium.bytes = 0
        return report

    def answer(self, question: str, *arguments: Any) -> Any:
        """Between rounds. No answer changes the run, and each must survive msgpack."""
        return {"inspect": self._inspect, "measures": self._all_measures}[question](*arguments)

    @property
    def agents(self) -> dict[int, Agent]:
        """Of the nodes that are on."""
        return {id: node.agent for id, node in self._nodes.items() if node.agent is not None}

    def _inspect(self, ids: Iterable[int]) -> list[tuple[int, Waits, dict[str, float | str]]]:
        nodes = [self._nodes[id] for id in ids if id in self._nodes]
        return [(node.id, _waits(node), self._measures.of(node.id, node.agent)) for node in nodes]

    def _all_measures(self) -> list[tuple[Any, ...]]:
        """Each node's id, then its values."""
        return [(id, *self._measures.of(id, node.agent).values()) for id, node in self._nodes.items()]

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
        try:
            agent = node.agent = new_agent(self._agent, self._setting, briefing, node)
            agent.neighbors = node.known
        except Exception as error:
            self._outbox.fail(node.id, error)
        else:
            node.notices, node.wakes = [agent.start], 0

    def _apply(self, change: Change) -> list[int]:
        """Returns the nodes that get a turn because of it."""
        self.medium.drop_on(change.down)
        nodes, touched = self._nodes, [id for id in change.start if id in self._nodes]
        for id in change.stop:
            if id in nodes:
                self._measures.retire(id, nodes[id].agent)
                nodes[id].agent = None
        for up, links in ((False, change.down), (True, change.up)):
            for id, neighbor in ((a, b) for link in links for a, b in (link, link[::-1]) if a in nodes):
                if self._relink(nodes[id], neighbor, up, running=change.round > 0):
                    touched.append(id)
        for id in change.start:
            if id in nodes:
                self._boot(nodes[id], self._rebooted[id])
        if change.cuts is not None:
            self.medium.air.cuts = change.cuts
            touched += [id for id, node in nodes.items() if node.resume()]
        return touched

    def _relink(self, node: Node, neighbor: int, up: bool, running: bool) -> bool:
        """Returns whether the agent is told. One that cannot repair keeps its first neighbors, reachable or not."""
        hears = repairs(self._agent)
        if not up:
            node.forget(neighbor)
        elif hears or neighbor in node.known:
            node.links = tuple(sorted((*node.links, neighbor)))
        if hears:
            node.known = node.links
        if not (hears and node.agent):
            return False
        node.agent.neighbors = node.known
        if running:
            node.notify(partial(node.agent.link_up if up else node.agent.link_down, neighbor))
        return True


def _waits(node: Node) -> Waits:
    waits: list[tuple[str, list[int]]]
    try:
        account = node.agent.waiting_for() if node.agent else None
        if isinstance(account, str):
            waits = [(account, [])]
        else:
            waits = [(str(what), ids) for what, owing in (account or {}).items() if (ids := sorted(map(int, owing)))]
    except Exception as error:
        waits = [(f"something unknown: its waiting_for failed with {error!r}", [])]
    return [*waits, ("LINK-ACK", unreachable)] if (unreachable := node.unreachable()) else waits
