"""Watches a run from outside. It hears only what shards report, and no agent ever hears from it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..schedules.check import MAX_LISTED, Conflict, find_conflicts, find_orphans
from ..schedules.rules import Rule
from ..schedules.schedule import SENDER, UNDECIDED, Schedule
from ..topologies.topology import Ints, Topology
from ..topologies.trees import ROOT
from .engine.airtime import RadioTally
from .engine.reports import Report, Waits
from .setup.events import Change, Link

_LISTED_WAITS = 100
_NAMED_DEBTORS = 5


class Monitor:
    def __init__(
        self,
        topology: Topology,
        rule: Rule,
        parent: Ints | None,
        kinds: Sequence[str],
        demand: Ints | None = None,
        radio: RadioTally | None = None,
    ) -> None:
        """A timetable needs the `demand` of each node."""
        self.topology, self.rule, self.kinds, self.demand = topology, rule, kinds, demand
        self.radio = radio
        self.parent = None if parent is None else np.where(parent == np.arange(len(parent)), ROOT, parent)
        self.colors = np.full(len(topology), UNDECIDED, dtype=np.int64)
        self.absent: set[int] = set()
        self.conflicts: dict[tuple[int, int], Conflict] = {}
        """Those that stand now."""
        self.orphans: list[int] = []
        self.round = self.decided = self.deliveries = self.bytes = self.largest = 0
        self.rounds = 1
        """The round of the last decision."""
        self.last_recolored = self.calm_since = 0
        """The last round in which a node's color changed; and the last in which that or an event happened."""
        self.cells: dict[int, Sequence[tuple[int, int]]] = {}
        """Of a timetable: the (slot, channel) pairs in which each node sends."""
        self.fruitless_rounds = 0
        """Busy rounds since a node last went from no color to a color, or an event happened."""
        self.counts = [0] * len(kinds)
        self.packed: Counter[str] = Counter()
        """By kind, the messages that shared a frame with an earlier one, and so are not in `counts`."""
        self._rows = np.empty((0, 4), dtype=np.int64)
        self._recovery: _Recovery | None = None
        self._added: set[Link] = set()
        self._removed: set[Link] = set()

    @property
    def schedule(self) -> Schedule:
        cells = self._rows if self.rule.has_cells else None
        return Schedule(self.topology, self.colors, self.rule, self.parent, frozenset(self.absent), cells, self.demand)

    @property
    def by_type(self) -> dict[str, int]:
        totals: dict[str, int] = {}
        for kind, count in zip(self.kinds, self.counts, strict=False):
            totals[kind] = totals.get(kind, 0) + count
        return totals

    @property
    def finished(self) -> bool:
        return self.decided + len(self.absent) == len(self.topology)

    @property
    def sound(self) -> bool:
        return self.finished and not (self.conflicts or self.orphans)

    def observe(self, reports: Sequence[Report], change: Change | None) -> dict[int, int]:
        """Take in one round. Returns its decisions."""
        before, self.round = self.round, max(report.round for report in reports)
        if self._recovery and (self.conflicts or self.orphans):
            self._recovery.invalid_rounds += self.round - before
        if self.radio:
            self.radio.observe(reports, len(self.absent))
        altered = change is not None and change.alters_network
        if change and altered:
            self._alter(change)
        decisions: dict[int, int] = {}
        for report in reports:
            decisions.update(report.decisions)
            self.counts = [total + count for total, count in zip(self.counts, report.counts, strict=False)]
            for kind, count in report.packed:
                self.packed[self.kinds[kind]] += count
            self.deliveries, self.bytes = self.deliveries + report.deliveries, self.bytes + report.bytes
            self.largest, self.rounds = max(self.largest, report.largest), max(self.rounds, report.decided_in)
            if report.parents and self.parent is not None:
                children, parents = zip(*report.parents, strict=True)
                self.parent[list(children)] = parents
        self.fruitless_rounds = 0 if change else self.fruitless_rounds + any(not report.idle for report in reports)
        cells = {node: taken for report in reports for node, taken in report.cells if self.cells.get(node) != taken}
        if cells:
            self._take_cells(cells)
        if altered or (self._removed and any(report.parents for report in reports)):
            self.orphans = find_orphans(self.schedule)
        news = {node: color for node, color in decisions.items() if self.colors[node] != color or node in cells}
        self.last_recolored = self.round if news else self.last_recolored
        self.calm_since = self.round if news or change else self.calm_since
        if news or altered:
            self._check(news, everywhere=altered)
        if self._recovery:
            self._recovery.observe(self.round, decisions, sound=self.sound)
        return decisions

    def final_schedule(self) -> Schedule:
        """With a timetable's cells in order."""
        schedule = self.schedule
        return (
            schedule if schedule.cells is None else replace(schedule, cells=self._rows[np.lexsort(self._rows.T[::-1])])
        )

    def dated(self, conflicts: Iterable[Conflict]) -> list[Conflict]:
        """Each with the round in which it first appeared."""
        now = max(self.round, 1)
        return [
            conflict._replace(round=earlier.round if (earlier := self.conflicts.get(conflict[:2])) else now)
            for conflict in conflicts
        ]

    def details(self) -> dict[str, Any]:
        """What events and the link layer did, as keys of the result."""
        labels = self.topology.labels
        edits = {"links_added": self._added, "links_removed": self._removed}
        recovery = self._recovery.details(bool(self.conflicts or self.orphans)) if self._recovery else {}
        edited = {key: [[labels[a], labels[b]] for a, b in sorted(links)] for key, links in edits.items() if links}
        packed = {kind: self.packed[kind] for kind in self.kinds if kind in self.packed}
        return recovery | edited | ({"packed": packed} if packed else {})

    def undecided(self, most: int) -> list[int]:
        nodes = np.flatnonzero(self.colors == UNDECIDED)[: most + len(self.absent)].tolist()
        return [node for node in nodes if node not in self.absent][:most]

    def describe(self, accounts: Iterable[tuple[int, Waits]]) -> dict[str, str]:
        """Who waits for what, by label. Nodes nearest the cause come first: those owed by one that is not stuck."""
        labels = self.topology.labels

        def name(node: int) -> str:
            return labels[node] + " (off)" * (node in self.absent) if 0 <= node < len(labels) else f"id {node}"

        def phrase(what: str, owing: Sequence[int]) -> str:
            names, rest = " and ".join(map(name, owing[:_NAMED_DEBTORS])), len(owing) - _NAMED_DEBTORS
            return what + f" from {names}" * bool(owing) + f" and {rest:,} more" * (rest > 0)

        def remoteness(account: tuple[int, Waits]) -> tuple[bool, bool, int]:
            owing = [node for _, nodes in account[1] for node in nodes if 0 <= node < len(labels)]
            cut_off = not self.absent.isdisjoint(owing) or any(what.startswith("LINK-") for what, _ in account[1])
            return not cut_off, bool((self.colors[owing] == UNDECIDED).all()), account[0]

        return {
            labels[node]: "; ".join(phrase(*wait) for wait in waits) or "something that its agent does not name"
            for node, waits in sorted(accounts, key=remoteness)[:_LISTED_WAITS]
        }

    def _alter(self, change: Change) -> None:
        if change.round:
            self._recovery = self._recovery or _Recovery(self.colors)
            self._recovery.disturb(change.round)
        for links, undone, done in ((change.down, self._added, self._removed), (change.up, self._removed, self._added)):
            for link in links:
                (undone.remove if link in undone else done.add)(link)
        self.topology = self.topology.edited(change.down, change.up)
        self.colors[list(change.stop)] = UNDECIDED
        self._take_cells({node: () for node in change.stop if node in self.cells})
        self.decided = int((self.colors != UNDECIDED).sum())
        self.absent = self.absent.union(change.stop).difference(change.start)

    def _take_cells(self, cells: dict[int, Sequence[tuple[int, int]]]) -> None:
        replaced = [node for node in cells if self.cells.get(node)]
        rows = [self._rows[~np.isin(self._rows[:, SENDER], replaced)] if replaced else self._rows]
        for node, taken in sorted(cells.items()):
            assert self.parent is not None
            link = np.broadcast_to((node, self.parent[node]), (len(taken), 2))
            rows.append(np.hstack((np.array(taken, dtype=np.int64).reshape(-1, 2), link)))
        self._rows = np.vstack(rows)
        self.cells |= cells

    def _check(self, decisions: dict[int, int], everywhere: bool) -> None:
        nodes = np.array(sorted(decisions), dtype=np.int64)
        first_times = int((self.colors[nodes] == UNDECIDED).sum())
        self.colors[nodes] = [decisions[node] for node in nodes.tolist()]
        self.decided += first_times
        if first_times:
            self.fruitless_rounds = 0
        overflowing = len(self.conflicts) >= MAX_LISTED
        if overflowing and not everywhere and first_times == len(nodes):
            return
        # Checking everything costs less than searching around each of many nodes.
        if everywhere or overflowing or 8 * len(nodes) > len(self.topology):
            kept, found = {}, find_conflicts(self.schedule)
        else:
            kept = {pair: conflict for pair, conflict in self.conflicts.items() if decisions.keys().isdisjoint(pair)}
            found = find_conflicts(self.schedule, around=nodes)
        self.conflicts = kept | {conflict[:2]: conflict for conflict in self.dated(found)}


class _Recovery:
    """Measures what it takes to get over the events, from the first on."""

    def __init__(self, colors: Ints) -> None:
        self.invalid_rounds = 0
        self._held = colors.copy()
        self._recolored: set[int] = set()
        self._disturbed: int | None = None
        self._last_event = self._longest = 0

    def disturb(self, round: int) -> None:
        self._last_event = round
        self._disturbed = round if self._disturbed is None else self._disturbed

    def observe(self, round: int, decisions: dict[int, int], sound: bool) -> None:
        for node, color in decisions.items():
            if self._held[node] not in (UNDECIDED, color):
                self._recolored.add(node)
            self._held[node] = color
        if not sound and self._disturbed is None:
            self._disturbed = self._last_event
        elif sound and self._disturbed is not None:
            self._longest, self._disturbed = max(self._longest, round - self._disturbed), None

    def details(self, still_invalid: bool) -> dict[str, Any]:
        return {
            "recolored": len(self._recolored),
            "recovery_rounds": self._longest if self._disturbed is None else None,
            "invalid_rounds": self.invalid_rounds + still_invalid,
        }
