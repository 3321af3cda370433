"""Read a trace, one block at a time. A cut one opens up to the cut; a damaged one is an error that says where."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import msgpack
import numpy as np

from ...emulator.emulation import Step
from ...emulator.engine.reports import Report, Sent, ShardStatus
from ...emulator.monitor import Monitor
from ...emulator.setup.events import Change
from ...emulator.tracing import FORMAT, GZIP, OUTCOMES, SIGNATURE, Ending, Kind, Round
from ...files.errors import InputError, log
from ...schedules.check import Conflict
from ...schedules.rules import Rule
from ...schedules.schedule import MAX_COLOR
from ...topologies.limits import MAX_COORDINATE, check_size
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT

_LARGEST_BLOCK = 1 << 28
_READ_BYTES = 1 << 14
_MALFORMED = (ValueError, TypeError, LookupError, OverflowError, RecursionError, msgpack.UnpackException)


@contextmanager
def open_trace(path: Path, *, warn: bool = True) -> Iterator["Trace"]:
    """A trace that turned out to be cut short gets a warning afterward."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with file:
        yield (trace := Trace(file, str(path)))
    if trace.is_cut and warn:
        log.warning("%s is cut short: it ends in round %s", path, f"{trace.round:,}")


class Trace:
    """The run and its network are read at once. `records` or `steps` then goes through the rest, a single time."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.ending: Ending | None = None
        """Known once every record has been read, unless the trace is cut short."""
        self.is_cut = False
        self.round = 0
        """The last that was read."""
        self.shards: Sequence[ShardStatus] = ()
        self._file, self._offset = file, 0
        self._values = self._unpacked()
        facts = self._facts()
        with self.checking():
            self.method, self.rule = _text(facts["method"]), Rule(facts["rule"], facts["hops"])
            self.kinds = [Kind(_text(name), list(map(_text, fields))) for name, fields in facts["kinds"]]
            self.on_free_clock = dict(facts["parameters"]).get("clock") == "free"
            check_size("the network", *_whole((facts["nodes"], facts["links"])))
            network = self._network(_text(facts["topology"]), facts["nodes"], facts["links"])
        if network is None:
            raise InputError(f"{name} is cut short before its first round")
        self.topology, self._parent = network

    def records(self, *, messages: bool = True) -> Iterator[Round | Sent]:
        """Each round, followed by the messages sent in it. Records of a kind that a later release adds are skipped."""
        with self.checking():
            for tag, *fields in self._values:
                if tag == "sent" and messages:
                    yield self._sent(Sent._make(fields))
                elif tag == "round":
                    record = self._round(Round._make(fields))
                    self.round, self.shards = record.round, record.shards
                    yield record
                elif tag == "end":
                    self.ending = Ending(OUTCOMES[OUTCOMES.index(fields[0])], list(map(_text, fields[1])))
        self.is_cut = self.ending is None

    def monitor(self) -> Monitor:
        """One that has seen nothing yet."""
        return Monitor(self.topology, self.rule, self._parent, [kind.name for kind in self.kinds])

    def steps(self, monitor: Monitor) -> Iterator[Step]:
        """Show the monitor each round, as the run did."""
        for record in self.records(messages=False):
            if isinstance(record, Round):
                now, decided = record.round, record.decisions
                report = Report(now, None, now * bool(decided), decided, record.parents, record.counts, 0, 0, 0, None)
                decisions = monitor.observe([report], record.change)
                yield Step(now, decisions, sum(record.counts), record.change, [report], self.topology.labels)

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Blame the file for a value of the wrong shape."""
        try:
            yield
        except _DamageError:
            raise
        except _MALFORMED as error:
            raise self._damage(f"a record is malformed ({error or type(error).__name__})") from None

    def _facts(self) -> Any:
        stranger = InputError(f"{self.name} is not a trace: make one with `slotweave run TOPOLOGY --trace FILE`")
        try:
            first = next(self._values, None)
        except _DamageError:
            if self._opening != b"\x1f\x8b":
                raise stranger from None
            raise
        except _MALFORMED:
            raise stranger from None
        match first:
            case None if b"\x1f\x8b".startswith(self._opening):
                raise InputError(f"{self.name} is {'cut short before its first round' if self._opening else 'empty'}")
            case (signature, int(version), *rest) if signature == SIGNATURE and version >= 1:
                if version > FORMAT:
                    raise InputError(
                        f"{self.name} has format {version}, and this release reads up to {FORMAT}: upgrade slotweave"
                    )
                return rest[0] if rest else None
        raise stranger

    def _network(self, name: str, nodes: int, links: int) -> tuple[Topology, Ints | None] | None:
        labels: list[str] = []
        positions, parents, pairs, linked = [], [], [np.empty((0, 2), dtype=np.int64)], 0
        while len(labels) < nodes or linked < links:
            tag, *fields = next(self._values, ("end",))
            if tag == "nodes":
                labels += map(_text, fields[0])
                positions += [] if fields[1] is None else [np.array(fields[1], dtype=np.float64)]
                parents += [] if fields[2] is None else _whole(fields[2], nodes, least=ROOT)
            elif tag == "links":
                pairs.append(np.array(_pairs(fields[0], nodes, nodes), dtype=np.int64).reshape(-1, 2))
                linked += len(fields[0])
            elif tag == "end":
                return None
        points = np.concatenate(positions) if positions else None
        if points is not None and not (
            points.shape in ((nodes, 2), (nodes, 3)) and abs(points).max() <= MAX_COORDINATE
        ):
            raise ValueError("the positions are not one point for each node")
        if len(labels) != nodes or len(parents) not in (nodes, nodes * self.rule.needs_tree):
            raise ValueError(f"the network does not have {nodes:,} nodes")
        topology = Topology.from_links(labels, np.concatenate(pairs), positions=points, name=name, ordered=True)
        return topology, np.array(parents, dtype=np.int64) if parents else None

    def _round(self, record: Round) -> Round:
        nodes, change = len(self.topology), record.change
        _whole((record.round,), least=self.round)
        _pairs(record.decisions, nodes, MAX_COLOR + 1)
        _pairs(record.parents, nodes, nodes)
        if len(_whole(record.counts)) != len(self.kinds):
            raise ValueError("the counts are not one for each kind")
        if change is not None:
            change = Change._make(change)
            _whole((change.round,))
            _pairs(change.down + change.up, nodes, nodes)
            _whole((*change.stop, *change.start, *chain.from_iterable(change.cuts or ())), nodes)
        _pairs([conflict[:2] for conflict in record.conflicts], nodes, nodes)
        conflicts = [Conflict(a, b, _text(reason)) for a, b, reason, *_ in record.conflicts]
        shards = [ShardStatus(_text(host), *_whole(counts)) for host, *counts in record.shards]
        return record._replace(change=change, conflicts=conflicts, shards=shards)

    def _sent(self, sent: Sent) -> Sent:
        _whole((sent.round, sent.size, *chain.from_iterable(sent.arrivals or ())))
        _whole((sent.sender, *sent.receivers), len(self.topology))
        _whole((sent.kind,), len(self.kinds))
        if sent.arrivals is not None and len(sent.arrivals) != len(sent.receivers):
            raise ValueError("the arrivals are not one list for each receiver")
        return sent

    def _unpacked(self) -> Iterator[Any]:
        values = msgpack.Unpacker(use_list=False, max_buffer_size=_LARGEST_BLOCK)
        for block in self._blocks():
            values.feed(block)
            yield from values

    def _blocks(self) -> Iterator[bytearray]:
        """Only blocks whose checksum has been seen to hold."""
        data = self._read()
        self._opening, consumed = data[:2], len(data)
        while data:
            inflater, block = zlib.decompressobj(GZIP), bytearray()
            while not inflater.eof:
                if not data:
                    if not (data := self._read()):
                        return
                    consumed += len(data)
                try:
                    block += inflater.decompress(data)
                except zlib.error:
                    raise self._damage("a block fails its check") from None
                if len(block) > _LARGEST_BLOCK:
                    raise self._damage(f"a block unpacks to over {_LARGEST_BLOCK:,} bytes")
                data = inflater.unused_data
            yield block
            self._offset = consumed - len(data)
            if not data:
                consumed += len(data := self._read())

    def _read(self) -> bytes:
        try:
            return self._file.read(_READ_BYTES)
        except OSError as error:
            raise _DamageError(f"cannot read {self.name}: {error.strerror}") from None

    def _damage(self, cause: str) -> InputError:
        after = f", after round {self.round:,}" * bool(self.round)
        return _DamageError(f"{self.name} is damaged at byte {self._offset:,}{after}: {cause}")


class _DamageError(InputError):
    """It already names the file and the place."""


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError("text is expected")
    return value


def _whole(values: Sequence[Any], below: int = 2**62, least: int = 0) -> Sequence[int]:
    for value in values:
        if type(value) is not int or not least <= value < below:
            raise ValueError("a number is out of range")
    return values


def _pairs(pairs: Sequence[Any], first_below: int, second_below: int) -> Sequence[tuple[int, int]]:
    _whole([first for first, _ in pairs], first_below)
    _whole([second for _, second in pairs], second_below)
    return pairs
