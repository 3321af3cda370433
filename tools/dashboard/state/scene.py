"""What the dashboard knows of a run. The run's thread adds to it, and the drawing thread takes snapshots."""

import threading
import time
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ....emulator.engine.reports import Sent
from ....emulator.monitor import Monitor
from ....emulator.tracing import Account, Kind, Round
from ....schedules.bounds import bound_of
from ....topologies.topology import Ints
from .history import History, Moment, Nodes
from .repair import Repair

_TRAFFIC_BINS = 2048
_BOUND_SHARE = 0.02
"""The most of a run's time that goes to bounding a network or a tree that keeps changing."""
_KEPT_WHOLE = 2000
"""Of a round with more messages, only those on screen are kept once the run has moved on."""
_ROUNDS_RECALLED = 300


class Beat(NamedTuple):
    """A round as it comes from a run or a trace."""

    record: Round
    sent: Sequence[Sent] = ()
    senders: Set[int] | None = None
    """Whose messages are in `sent`. None is everyone's."""
    accounts: Mapping[int, Account] = {}


class Snapshot(NamedTuple):
    """All that one picture shows."""

    moment: Moment
    nodes: Nodes
    recent: Sequence[Moment]
    """This moment and those before it, latest first."""
    traffic: Sequence[int]
    behind: int
    """How many later moments there are."""


class Scene:
    def __init__(self, method: str, monitor: Monitor, kinds: Sequence[Kind]) -> None:
        self.method, self.kinds, self.rule = method, kinds, monitor.rule
        self.network = monitor.topology
        """As it was at the start."""
        self.lock = threading.RLock()
        self.phase = "starting"
        """Then running, ended, checking, and the outcome."""
        self.version = 0
        """Rises with every change."""
        self.shard_of: Ints | None = None
        self.sent_by: tuple[int, Ints] | None = None
        """A round, and how many messages each node had sent by then."""
        self.restart(monitor)

    def restart(self, monitor: Monitor) -> None:
        """Forget every round, to hear them again through a new monitor."""
        with self.lock:
            self.monitor, self.history, self.has_ended = monitor, History(monitor), False
            self.latest = self._moment(Round(0, None, (), (), (), (), ()))
            self._traffic: list[int] = []
            """The most messages of any one busy round, in each of equal stretches of them."""
            self._stretch = 1
            self._held = monitor.colors.copy()
            self._leaving: Sequence[Sent] = ()
            """Messages that were sent in the latest round, and travel in the next."""
            self._senders: Set[int] | None = None
            self._bound_is_stale, self._next_bounding = True, 0.0

    def moment(self, place: int) -> Moment:
        """The nearest to this one among those kept."""
        with self.lock:
            history = self.history
            return history[max(place, history.oldest)] if place < history.latest else self.latest

    def observe(self, beat: Beat, on_screen: Set[int] = frozenset()) -> None:
        """Take in the round that the monitor has just observed."""
        record, moment, before = beat.record, self._moment(beat.record), self.latest
        moment.accounts, moment.bound, moment.repair = beat.accounts, before.bound, before.repair
        if moment.repair or (record.change and record.round):
            moment.repair = (moment.repair or Repair()).after(record, self.monitor, self._held)
        if record.decisions:
            nodes, colors = zip(*record.decisions, strict=True)
            self._held[list(nodes)] = colors
        moment.messages = [*self._leaving, *(sent for sent in beat.sent if sent.round <= record.round)]
        moment.senders = self._senders
        self._leaving, self._senders = [sent for sent in beat.sent if sent.round > record.round], beat.senders
        self._bound_is_stale |= bool(record.change or record.parents)
        if time.monotonic() >= self._next_bounding:
            self._update_bound(moment)
        with self.lock:
            if len(before.messages) > _KEPT_WHOLE:
                self.history.thin_latest(on_screen)
            self.history.add(moment, self.monitor)
            self.latest = moment
            self._add_traffic(sum(record.counts))
            self.phase, self.version = "running", self.version + 1

    def overhear(self, sent: Sequence[Sent], senders: Set[int]) -> None:
        """Learn late what other nodes sent in the latest round."""
        if sent and self._senders is not None:
            news = [each for each in sent if each.sender not in self._senders and each.round > self.latest.round]
            self._leaving = sorted([*self._leaving, *news], key=lambda each: each[:2])
            self._senders |= senders

    def learn(self, accounts: Mapping[int, Account]) -> None:
        """Of the latest round."""
        self.latest.accounts = {**self.latest.accounts, **accounts}
        self.version += 1

    def count(self, round: int, sent: Ints, shard_of: Ints | None) -> None:
        self.sent_by, self.shard_of, self.version = (round, sent), shard_of, self.version + 1

    def end(self) -> None:
        """No round follows, so the last one also shows what was sent in it."""
        self.latest.messages, self._leaving = [*self.latest.messages, *self._leaving], ()
        self.has_ended, self.phase, self.version = True, "ended", self.version + 1

    def conclude(self, outcome: str, bound: int | None) -> None:
        if bound is None:
            self._update_bound(self.latest)
        else:
            self.latest.bound = bound
        self.phase, self.version = outcome, self.version + 1

    def snapshot(self, place: int) -> Snapshot:
        """Of the moment that is nearest to this one among those kept."""
        with self.lock:
            history = self.history
            number = min(max(place, history.oldest), history.latest)
            recent = list(islice(history.back_from(number), _ROUNDS_RECALLED)) or [self.latest]
            traffic = self._traffic[: number // self._stretch + 1]
            return Snapshot(replace(recent[0]), history.nodes_at(number), recent, traffic, history.latest - number)

    def _moment(self, record: Round) -> Moment:
        monitor = self.monitor
        return Moment(record, monitor.topology, monitor.absent, monitor.conflicts, monitor.orphans, monitor.by_type)

    def _update_bound(self, moment: Moment) -> None:
        """A tree that is still being flooded gives a lower bound too, which rises as the tree grows."""
        if self._bound_is_stale:
            start = time.monotonic()
            moment.bound, self._bound_is_stale = bound_of(self.monitor.schedule), False
            self._next_bounding = start + (time.monotonic() - start) / _BOUND_SHARE

    def _add_traffic(self, messages: int) -> None:
        if self.history.latest % self._stretch:
            self._traffic[-1] = max(self._traffic[-1], messages)
            return
        if len(self._traffic) == _TRAFFIC_BINS:
            self._traffic, self._stretch = list(map(max, self._traffic[::2], self._traffic[1::2])), 2 * self._stretch
        self._traffic.append(messages)
