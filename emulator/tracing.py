"""Write a run's trace: msgpack records in gzip blocks, each block whole by itself. docs/traces.md has the layout."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import msgpack

from ..schedules import Result
from ..schedules.check import Conflict
from .emulation import Step, WatchedEmulation
from .engine.reports import ShardStatus
from .setup.events import Change

SIGNATURE = "slotweave trace"
FORMAT = 1
"""Every later release must read every earlier format."""
GZIP = 31
"""zlib's `wbits` for a gzip member."""
OUTCOMES = ("valid", "invalid", "stall", "max-rounds", "failed", "interrupted")

_BLOCK_BYTES = 1 << 20
_ROWS_AT_ONCE = 10_000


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
    def of(cls, end: Result | BaseException) -> "Ending":
        if isinstance(end, Result):
            waits = [f"node {label} waits for {account}" for label, account in end.waiting.items()]
            return cls(end.stopped or ("valid" if end.valid else "invalid"), waits)
        return cls("failed", str(end).split("\n")) if isinstance(end, Exception) else cls("interrupted")


class TraceWriter:
    """Holds at most one block, and writes it out at the end of every round, so a kill loses no finished round."""

    def __init__(self, write: Callable[[bytes], object], emulation: WatchedEmulation) -> None:
        self._write, self._emulation = write, emulation
        self._pack = msgpack.Packer(unicode_errors="backslashreplace").pack
        self._conflicts: dict[tuple[int, int], Conflict] = {}
        self._put(self._opening())

    def record(self, step: Step) -> None:
        reports, change, standing = step.reports, step.change, self._emulation.monitor.conflicts
        if change and change.cuts is not None:
            change = (*change[:-1], [sorted(cut) for cut in change.cuts])
        head = (
            "round",
            step.round,
            change,
            sorted((pair for report in reports for pair in report.decisions), key=itemgetter(0)),
            sorted((pair for report in reports for pair in report.parents), key=itemgetter(0)),
            sorted(conflict[:3] for pair, conflict in standing.items() if pair not in self._conflicts),
            [sum(counts) for counts in zip(*(report.counts for report in reports), strict=True)][: self._kinds],
            self._emulation.shards,
        )
        self._conflicts = standing
        self._put([head], (("sent", *sent) for sent in step.sent))

    def end(self, ending: Ending) -> None:
        self._put([("end", *ending)])

    @property
    def _kinds(self) -> int:
        return len(self._emulation.monitor.kinds)

    def _opening(self) -> Iterable[tuple[Any, ...]]:
        scenario = self._emulation.scenario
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
            "kinds": [(cls.__name__, getattr(cls, "_fields", ())) for cls in self._emulation.message_classes],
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
                    self._write(zlib.compress(block, 1, GZIP))
                    block.clear()
                block += self._pack(record)
        self._write(zlib.compress(block, 1, GZIP))
