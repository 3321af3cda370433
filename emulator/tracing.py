"""Write a run's trace: msgpack records in gzip blocks, each block whole by itself. docs/traces.md has the layout."""

import dataclasses
import zlib
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import msgpack

from ..files.errors import InputError, log
from ..schedules import Result
from ..schedules.check import Conflict
from .engine.reports import Report, ShardStatus
from .monitor import Monitor
from .setup.events import Change
from .setup.scenario import Scenario

SIGNATURE = "slotweave trace"
FORMAT = 1
"""Every later release must read every earlier format."""
GZIP = 31
"""zlib's `wbits` for a gzip member."""
OUTCOMES = ("valid", "invalid", "stall", "max-rounds", "failed", "interrupted")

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


class Ending(NamedTuple):
    outcome: str
    notes: Sequence[str] = ()
    """The error, or what each node waits for."""

    @classmethod
    def of(cls, end: Result | BaseException | None) -> "Ending":
        if isinstance(end, Result):
            waits = [f"node {label} waits for {account}" for label, account in end.waiting.items()]
            return cls(end.stopped or ("valid" if end.valid else "invalid"), waits)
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
        standing = self._monitor.conflicts
        head = (
            "round",
            self._monitor.round,
            (*change[:-1], [sorted(cut) for cut in change.cuts]) if change and change.cuts is not None else change,
            sorted((pair for report in reports for pair in report.decisions), key=itemgetter(0)),
            sorted((pair for report in reports for pair in report.parents), key=itemgetter(0)),
            sorted(conflict[:3] for pair, conflict in standing.items() if pair not in self._conflicts),
            [sum(counts) for counts in zip(*(report.counts for report in reports), strict=True)][: len(self._classes)],
            shards,
        )
        self._conflicts = standing
        messages = sorted((sent for report in reports for sent in report.sent), key=itemgetter(0, 1))
        self._put([head], (("sent", *sent) for sent in messages))

    def close(self, end: Result | BaseException | None) -> None:
        """Say how the run ended; None is a run that was left unfinished. Only the first call counts."""
        if not self._is_closed:
            self._is_closed = True
            self._put([("end", *Ending.of(end))])
            self._stream.close()

    def _opening(self) -> Iterable[tuple[Any, ...]]:
        scenario = self._scenario
        topology, links = scenario.topology, scenario.topology.links()
        facts = {
            "method": scenario.method,
            "rule": scenario.rule.name,
            "hops": scenario.rule.hops,
            "seed": scenario.setting.params.seed,
            "parameters": scenario.parameters,
            "topology": topology.name,
            "nodes": len(topology),
            "links": len(links),
            "kinds": kinds_of(self._classes),
        }
        yield SIGNATURE, FORMAT, facts
        for start in range(0, len(topology), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            columns = [
                None if array is None else array[rows].tolist() for array in (topology.positions, scenario.parent)
            ]
            yield "nodes", list(topology.labels[rows]), *columns
        for start in range(0, len(links), _ROWS_AT_ONCE):
            yield "links", links[start : start + _ROWS_AT_ONCE].tolist()

    def _put(self, *batches: Iterable[tuple[Any, ...]]) -> None:
        block = bytearray()
        for batch in batches:
            for record in batch:
                if len(block) >= _BLOCK_BYTES:
                    self._stream.write(zlib.compress(block, 1, GZIP))
                    block.clear()
                block += self._pack(record)
        self._stream.write(zlib.compress(block, 1, GZIP))
