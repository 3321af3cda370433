"""The two sources of a scene's rounds: a run, and a trace."""

import time
from collections.abc import Awaitable, Callable
from typing import Protocol

import numpy as np

from ...emulator.emulation import Step, WatchedEmulation
from ...emulator.engine.reports import Sent
from ...emulator.tracing import Account, Round, accounts_of, census_of
from ..traces.reader import Trace
from .state.pacing import Move, Pacer
from .state.scene import Beat, Scene
from .state.view import Wishes

_ASKING_SHARE = 0.03
"""The most of a run's time at full speed that goes to each sort of question."""


class Feed(Protocol):
    async def step(self, wishes: Wishes) -> None:
        """Bring the next round, or else end the scene."""

    async def attend(self, wishes: Wishes) -> None:
        """Bring what the picture still lacks of the latest round."""


async def follow(pacer: Pacer, feed: Feed, wishes: Callable[[], Wishes]) -> bool:
    """Bring rounds until the pacer is content. Returns False once it has gone past the end."""
    while (move := pacer.next_move()) is not Move.LEAVE:
        if move is Move.WAIT:
            await feed.attend(wishes())
            return True
        if move is Move.REWIND and isinstance(feed, TraceFeed):
            feed.rewind()
        await feed.step(wishes())
    return False


class LiveFeed:
    """It asks the shards only for what is on screen."""

    def __init__(
        self, emulation: WatchedEmulation, step: Callable[[], Awaitable[Step | None]], scene: Scene, pacer: Pacer
    ) -> None:
        self._emulation, self._step, self._scene, self._pacer = emulation, step, scene, pacer
        self._senders: frozenset[int] | None = None if emulation.scenario.setting.tap_messages else frozenset()
        """Whose messages the shards report. For a trace, that is everyone."""
        self._next_accounts = self._next_census = 0.0

    async def step(self, wishes: Wishes) -> None:
        emulation, scene = self._emulation, self._scene
        await self._watch(wishes.senders)
        if (step := await self._step()) is None:
            self._next_accounts = self._next_census = 0.0
            await self.attend(wishes)
            scene.end()
            return
        record = Round.of(emulation.monitor, step.reports, step.change, emulation.shards, scene.latest.conflicts)
        asked = wishes.accounts if self._can_afford(self._next_accounts) else wishes.focus
        await self._count(wishes, record.round)
        scene.observe(Beat(record, step.sent, self._senders, await self._accounts(asked)), wishes.senders)

    async def attend(self, wishes: Wishes) -> None:
        await self._watch(wishes.senders)
        await self._count(wishes, self._scene.latest.round)
        if accounts := await self._accounts(wishes.accounts.difference(self._scene.latest.accounts)):
            self._scene.learn(accounts)

    async def _watch(self, senders: frozenset[int]) -> None:
        if self._senders is not None and senders is not self._senders:
            if senders != self._senders:
                answers = await self._emulation.ask("watch", sorted(senders))
                self._scene.overhear([Sent(*sent) for answer in answers for sent in answer], senders)
            self._senders = senders

    async def _accounts(self, nodes: frozenset[int]) -> dict[int, Account]:
        start = time.monotonic()
        accounts = await accounts_of(nodes, self._emulation.ask) if nodes else {}
        if len(nodes) > 1:
            self._next_accounts = start + (time.monotonic() - start) / _ASKING_SHARE
        return accounts

    async def _count(self, wishes: Wishes, round: int) -> None:
        scene, start = self._scene, time.monotonic()
        if wishes.census and (not scene.sent_by or scene.sent_by[0] != round) and self._can_afford(self._next_census):
            census = await census_of(len(scene.network), self._emulation.ask)
            scene.count(round, census.sent, census.shard)
            self._next_census = start + (time.monotonic() - start) / _ASKING_SHARE

    def _can_afford(self, earliest: float) -> bool:
        return self._pacer.is_slowed or time.monotonic() >= earliest


class TraceFeed:
    def __init__(self, trace: Trace, scene: Scene) -> None:
        self._trace, self._scene = trace, scene
        self._begin()

    async def step(self, wishes: Wishes) -> None:
        trace, scene = self._trace, self._scene
        if (following := next(self._rounds, None)) is None:
            scene.learn(self._last_words() | trace.accounts)
            scene.end()
            return
        record, sent = following
        trace.show(record, scene.monitor)
        np.add.at(self._sent, [each.sender for each in sent], 1)
        if scene.shard_of is None and len(trace.shard_of) == len(trace.topology):
            scene.shard_of = np.array(trace.shard_of)
        scene.count(record.round, self._sent, scene.shard_of)
        scene.observe(Beat(record, sent, None, trace.accounts), wishes.senders)

    async def attend(self, wishes: Wishes) -> None:
        """A trace has nothing more to tell."""

    def rewind(self) -> None:
        self._trace.rewind()
        self._scene.restart(self._trace.monitor())
        self._begin()

    def _begin(self) -> None:
        self._rounds, self._sent = self._trace.rounds(), np.zeros(len(self._trace.topology), dtype=np.int64)

    def _last_words(self) -> dict[int, Account]:
        """A stalled run's ending says what some of its nodes wait for."""
        ids, notes = self._trace.topology.ids, self._trace.ending.notes if self._trace.ending else ()
        parts = (note.removeprefix("node ").partition(" waits for ") for note in notes)
        return {ids[label]: Account([(what, ())], {}) for label, _, what in parts if what and label in ids}
