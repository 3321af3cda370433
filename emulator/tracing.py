"""Write a run's trace: msgpack records in gzip blocks, each block whole by itself. docs/traces.md has the layout."""

import dataclasses
import zlib
from collections.abc import Awaitable, Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
import numpy as np

from ..files.errors import InputError, log
from ..schedules import Result
from ..schedules.check import Conflict
from ..topologies.topology import Ints
from .engine.reports import Report, ShardStatus, Waits
from .monitor import Monitor
from .setup.events import Change
from .setup.scenario import Scenario

SIGNATURE = "slotweave trace"
FORMAT = 2
"""Every later release must read every earlier format."""
GZIP = 31
"""zlib's `wbits` for a gzip member."""
OUTCOMES = ("valid", "invalid", "stall", "max-rounds", "failed", "interrupted")

MOST_ACCOUNTED = 64
"""Up to this many nodes, a trace has each one's account in every round."""

_BLOCK_BYTES = 1 << 20
_ROWS_AT_ONCE = 10_000

Ask = Callable[..., Awaitable[Sequence[Any]]]
"""Puts a question to every shard, and gives their answers."""


class Kind(NamedTuple):
    name: str
    fields: Sequence[str]


def kinds_of(classes: Iterable[type]) -> list[Kind]:
    def fields(cls: type) -> Sequence[str]:
        if dataclasses.is_dataclass(cls):
            return [field.name for field in dataclasses.fields(cls)]
        return getattr(cls, "_fields", ())

    return [Kind(cls.__name__, fields(cls)) for cls in classes]


class Round(NamedTuple):
    """All that a round brought, apart from the messages themselves."""

    round: int
    change: Change | None
    decisions: Sequence[tuple[int, int]]
    parents: Sequence[tuple[int, int]]
    conflicts: Sequence[Conflict]
    """Those that are new."""
    counts: Sequence[int]
    """The messages sent, by kind."""
    shards: Sequence[ShardStatus]
    cells: Sequence[tuple[int, Sequence[tuple[int, int]]]] = ()
    radio: Mapping[str, float] | None = None
    """Its costs so far."""

    @classmethod
    def of(
        cls,
        monitor: Monitor,
        reports: Sequence[Report],
        change: Change | None,
        shards: Sequence[ShardStatus],
        known: Container[tuple[int, int]],
    ) -> "Round":
        """The round that the monitor has just observed. The `known` conflicts stood before it."""
        return cls(
            monitor.round,
            change,
            sorted((pair for report in reports for pair in report.decisions), key=itemgetter(0)),
            sorted((pair for report in reports for pair in report.parents), key=itemgetter(0)),
            sorted(conflict for pair, conflict in monitor.conflicts.items() if pair not in known),
            [sum(counts) for counts in zip(*(report.counts for report in reports), strict=True)][: len(monitor.kinds)],
            tuple(shards),
            sorted((pair for report in reports for pair in report.cells), key=itemgetter(0)),
            _radio_costs(monitor),
        )


class Account(NamedTuple):
    """What only a node's agent can tell."""

    waits: Waits
    measures: Mapping[str, float | str]


async def accounts_of(nodes: Iterable[int], ask: Ask) -> dict[int, Account]:
    answers = chain.from_iterable(await ask("inspect", list(nodes)))
    return {node: Account(waits, measures) for node, waits, measures in sorted(answers, key=itemgetter(0))}


class Census(NamedTuple):
    """By node id."""

    shard: Ints
    sent: Ints
    """Its messages so far."""


async def census_of(count: int, ask: Ask) -> Census:
    census = Census(np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64))
    for number, answer in enumerate(await ask("traffic")):
        nodes, sent = (np.frombuffer(column, dtype=np.int32) for column in answer)
        census.shard[nodes], census.sent[nodes] = number, sent
    return census


class Ending(NamedTuple):
    outcome: str
    notes: Sequence[str] = ()
    """The error, or what each node waits for, and what qualifies the verdict."""
    is_chatter: bool = False
    """Whether it was the guard against endless chatter that stopped it, and not --max-rounds."""

    @classmethod
    def of(cls, end: Result | BaseException | None) -> "Ending":
        if isinstance(end, Result):
            notes = [f"node {label} waits for {account}" for label, account in end.waiting.items()]
            notes += [f"node {label} has lost the link to its parent" for label in (end.orphans or ())[:100]]
            notes += [f"receptions exposed to a sender in the same slot: {end.exposed:,}"] if end.exposed else []
            missed = (end.radio or {}).get("links_missed")
            notes += [f"links that discovery missed: {missed:,}"] if missed else []
            is_chatter = end.stopped == "max-rounds" and "max_rounds" not in end.parameters
            return cls(end.stopped or ("valid" if end.valid else "invalid"), notes, is_chatter)
        return cls("failed", str(end).split("\n")) if isinstance(end, Exception) else cls("interrupted")


class Stream:
    """A new file that holds nothing back. A write that fails ends the file with a warning, and the run goes on."""

    def __init__(self, path: Path) -> None:
        self.failure: InputError | None = None
        self._path = path
        try:
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def write(self, data: bytes) -> None:
        with self._blamed():
            while data and not self.failure:
                data = data[self._file.write(data) :]

    def close(self) -> None:
        with self._blamed():
            self._file.close()

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = InputError(f"cannot write {self._path}: {error.strerror}")
            log.warning("%s; the run goes on without it", self.failure)


class Recorder:
    """Holds at most one block, and writes it out at the end of every round, so a kill loses no finished round.

    Make it once the shards are up, so that a run that cannot start leaves an older trace as it was.
    """

    def __init__(self, path: Path, scenario: Scenario, monitor: Monitor, classes: Sequence[type], ask: Ask) -> None:
        self._scenario, self._monitor, self._classes, self._ask = scenario, monitor, classes, ask
        self._pack = msgpack.Packer(unicode_errors="backslashreplace").pack
        self._conflicts: dict[tuple[int, int], Conflict] = {}
        self._accounts: dict[int, Account] = {}
        self._has_regions = False
        self._stream, self._is_closed = Stream(path), False
        self._put(self._opening())

    @property
    def failure(self) -> InputError | None:
        """Why the file is incomplete, if it is."""
        return self._stream.failure

    async def record(self, reports: Sequence[Report], change: Change | None, shards: Sequence[ShardStatus]) -> None:
        """Add the round that the monitor has just observed."""
        if self.failure:
            return
        record = Round.of(self._monitor, reports, change, shards, self._conflicts)
        record = record._replace(conflicts=[conflict[:3] for conflict in record.conflicts])
        if change and change.cuts is not None:
            record = record._replace(change=change._replace(cuts=[sorted(cut) for cut in change.cuts]))
        self._conflicts = self._monitor.conflicts
        messages = sorted((sent for report in reports for sent in report.sent), key=itemgetter(0, 1))
        head = [("round", *record), *await self._regions(len(shards)), *await self._new_accounts()]
        self._put(head, (("sent", *sent) for sent in messages))

    def close(self, end: Result | BaseException | None) -> None:
        """Say how the run ended; None is a run that was left unfinished. Only the first call counts."""
        if not self._is_closed:
            self._is_closed = True
            self._put([("end", *Ending.of(end)[:2])])
            self._stream.close()

    async def _regions(self, shards: int) -> list[tuple[Any, ...]]:
        """Which nodes each shard runs, told once."""
        if shards < 2 or self._has_regions:
            return []
        self._has_regions, shard_of = True, (await census_of(len(self._monitor.topology), self._ask)).shard
        return [("regions", shard_of[rows].tolist()) for rows in _slices(len(shard_of))]

    async def _new_accounts(self) -> list[tuple[Any, ...]]:
        if (count := len(self._monitor.topology)) > MOST_ACCOUNTED:
            return []
        before, self._accounts = self._accounts, await accounts_of(range(count), self._ask)
        news = [(node, *account) for node, account in self._accounts.items() if account != before.get(node)]
        return [("accounts", news)] if news else []

    def _opening(self) -> Iterable[tuple[Any, ...]]:
        scenario = self._scenario
        topology, links, measured = scenario.topology, scenario.topology.links(), scenario.topology.measured
        facts = {
            "method": scenario.method,
            "rule": scenario.rule.name,
            "hops": scenario.rule.hops,
            "channels": scenario.rule.channels if scenario.rule.has_cells else None,
            "seed": scenario.setting.params.seed,
            "parameters": scenario.parameters,
            "topology": topology.name,
            "nodes": len(topology),
            "links": len(links),
            "ratios": None if measured is None else len(measured.ratios),
            "interfere_pdr": None if measured is None else float(measured.interfere_pdr),
            "kinds": kinds_of(self._classes),
        }
        yield SIGNATURE, FORMAT, facts
        for rows in _slices(len(topology)):
            arrays = topology.positions, scenario.parent, scenario.demand
            yield (
                "nodes",
                list(topology.labels[rows]),
                *(None if each is None else each[rows].tolist() for each in arrays),
            )
        for rows in _slices(len(links)):
            yield "links", links[rows].tolist()
        if measured is not None:
            for rows in _slices(len(measured.ratios)):
                yield (
                    "ratios",
                    *(each[rows].tolist() for each in (measured.senders, measured.receivers, measured.ratios)),
                )

    def _put(self, *batches: Iterable[tuple[Any, ...]]) -> None:
        block = bytearray()
        for batch in batches:
            for record in batch:
                if len(block) >= _BLOCK_BYTES:
                    self._stream.write(zlib.compress(block, 1, GZIP))
                    block.clear()
                block += self._pack(record)
        self._stream.write(zlib.compress(block, 1, GZIP))


def _radio_costs(monitor: Monitor) -> dict[str, float] | None:
    costs = monitor.radio and monitor.radio.summary(monitor.round, monitor.topology.labels)
    return costs and {name: value for name, value in costs.items() if name != "missed"}


def _slices(count: int) -> Iterator[slice]:
    return (slice(start, start + _ROWS_AT_ONCE) for start in range(0, count, _ROWS_AT_ONCE))
