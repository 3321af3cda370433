"""What the dashboard knows of a run. The run's thread replaces values here, and the drawing thread only reads them."""

import time
from collections import Counter
from collections.abc import Sequence

from ...emulator.emulation import Step
from ...emulator.engine.reports import ShardStatus
from ...emulator.monitor import Monitor
from ...emulator.setup.events import Change, Link
from ...schedules.bounds import lower_bound
from ...schedules.schedule import UNDECIDED
from ...topologies.topology import Ints
from ..traces.transcript import events_in

_TRAFFIC_BINS = 2048
_BOUND_SHARE = 0.02
"""The most of a run's time that goes to bounding a network or a tree that keeps changing."""


class Scene:
    def __init__(self, method: str, monitor: Monitor) -> None:
        self.method, self.monitor = method, monitor
        self.network = monitor.topology
        """As it was at the start."""
        self.phase = "starting"
        """Then running, checking, and the outcome."""
        self.shards: Sequence[ShardStatus] = ()
        self.bound: int | None = None
        self.traffic: list[int] = []
        """The most messages of any one busy round, in each of equal stretches of them."""
        self.repair: Repair | None = None
        self.steps = 0
        self._stretch = 1
        self._held = monitor.colors.copy()
        """Each node's last color before the latest round, which a crash does not wipe."""
        self._bound_is_stale, self._next_bounding = True, 0.0

    def observe(self, step: Step, shards: Sequence[ShardStatus]) -> None:
        self._count(step.messages)
        if step.change and step.round:
            self.repair = self.repair or Repair(self.monitor, self._held)
            self.repair.disturb(step.change)
        if self.repair:
            self.repair.observe(step)
        if step.decisions:
            self._held[list(step.decisions)] = list(step.decisions.values())
        self._bound_is_stale |= step.change is not None or any(report.parents for report in step.reports)
        if time.monotonic() >= self._next_bounding:
            self.update_bound()
        self.phase, self.shards = "running", tuple(shards)
        self.steps += 1

    def update_bound(self) -> None:
        """A tree that is still being flooded gives a lower bound too, which rises as the tree grows."""
        if self._bound_is_stale:
            monitor, start = self.monitor, time.monotonic()
            self.bound, self._bound_is_stale = lower_bound(monitor.topology, monitor.rule, monitor.parent), False
            self._next_bounding = start + (time.monotonic() - start) / _BOUND_SHARE

    def _count(self, messages: int) -> None:
        if self.steps % self._stretch:
            self.traffic[-1] = max(self.traffic[-1], messages)
            return
        if len(self.traffic) == _TRAFFIC_BINS:
            self.traffic, self._stretch = list(map(max, self.traffic[::2], self.traffic[1::2])), 2 * self._stretch
        self.traffic.append(messages)


class Repair:
    """What the events have done so far."""

    def __init__(self, monitor: Monitor, held: Ints) -> None:
        self.round = 0
        """Of the latest event."""
        self.event = ""
        self.new_links: Sequence[Link] = ()
        self.recolored: frozenset[int] = frozenset()
        self.since: int | None = None
        """The round from which the schedule has been incomplete or invalid."""
        self.took = 0
        """The rounds that the latest repair took."""
        self._monitor, self._held = monitor, held

    def disturb(self, change: Change) -> None:
        events, labels = list(events_in(change)), self._monitor.topology.labels
        self.new_links = [(nodes[0], nodes[1]) for verb, nodes in events if verb == "link-up"]
        if len(events) == 1 and len(nodes := events[0][1]) <= 2:
            self.event = " ".join([events[0][0], *(labels[node] for node in nodes)])
        else:
            verbs = Counter(verb for verb, _ in events)
            self.event = ", ".join(verb + f" ×{number:,}" * (number > 1) for verb, number in verbs.items())
        self.round, self.took = change.round, 0

    def observe(self, step: Step) -> None:
        held, sound = self._held, self._monitor.finished and not self._monitor.conflicts
        if changed := [node for node, color in step.decisions.items() if held[node] not in (UNDECIDED, color)]:
            self.recolored = self.recolored.union(changed)
        if not sound and self.since is None:
            self.since = self.round
        elif sound and self.since is not None:
            self.took, self.since = step.round - self.since, None
