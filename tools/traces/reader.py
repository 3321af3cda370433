"""Read a trace, one block at a time. A cut one opens up to the cut; a damaged one is an error that says where."""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import msgpack

from ...emulator.emulation import Step
from ...emulator.engine.reports import Report, Sent
from ...emulator.monitor import Monitor
from ...emulator.tracing import FORMAT, GZIP, OUTCOMES, SIGNATURE, Account, Ending, Kind, Round
from ...files.errors import InputError, log
from ...schedules.rules import Rule
from .trace_records import checked_accounts, checked_network, checked_round, checked_sent, text, whole

_LARGEST_BLOCK = 1 << 28
_READ_BYTES = 1 << 14
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError, msgpack.UnpackException)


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
    """The run and its network are read at once. `records`, `rounds` or `steps` then goes through the rest."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.ending: Ending | None = None
        """Known once every record has been read, unless the trace is cut short."""
        self.is_cut = False
        self.round = 0
        """The last that was read."""
        self.radio: Mapping[str, float] | None = None
        """Its costs up to that round."""
        self.accounts: dict[int, Account] = {}
        """Of a small network: each node's, as of the last round that was read."""
        self.shard_of: list[int] = []
        """Each node's shard, once the first round has been read, if the run had several."""
        self._file = file
        self._begin()

    @property
    def can_rewind(self) -> bool:
        return self._file.seekable()

    def rewind(self) -> None:
        self._file.seek(0)
        self.round, self.accounts, self.shard_of = 0, {}, []
        self._begin()

    def records(self, *, messages: bool = True) -> Iterator[Round | Sent]:
        """Each round, followed by the messages sent in it. Records of a kind that a later release adds are skipped."""
        nodes, kinds = len(self.topology), len(self.kinds)
        with self.checking():
            for tag, *fields in self._values:
                if tag == "sent" and messages:
                    yield checked_sent(fields, nodes, kinds)
                elif tag == "round":
                    record = checked_round(fields, nodes, kinds, self.round)
                    self.round, self.radio = record.round, record.radio
                    yield record
                elif tag == "accounts":
                    self.accounts = self.accounts | checked_accounts(fields[0], nodes)
                elif tag == "regions":
                    self.shard_of += whole(fields[0], nodes)
                elif tag == "end":
                    outcome = OUTCOMES[OUTCOMES.index(fields[0])]
                    is_chatter = outcome == "max-rounds" and "max_rounds" not in self._parameters
                    self.ending = Ending(outcome, list(map(text, fields[1])), is_chatter)
        self.is_cut = self.ending is None

    def monitor(self) -> Monitor:
        """One that has seen nothing yet."""
        return Monitor(self.topology, self.rule, self._parent, [kind.name for kind in self.kinds], self._demand)

    def steps(self, monitor: Monitor) -> Iterator[Step]:
        """Show the monitor each round, as the run did."""
        return (self.show(record, monitor) for record in self.records(messages=False) if isinstance(record, Round))

    def rounds(self) -> Iterator[tuple[Round, list[Sent]]]:
        """Each round with the messages sent in it."""
        latest: tuple[Round, list[Sent]] | None = None
        for record in self.records():
            if isinstance(record, Round):
                if latest:
                    yield latest
                latest = record, []
            elif latest:
                latest[1].append(record)
        if latest:
            yield latest

    def show(self, record: Round, monitor: Monitor) -> Step:
        now, decided = record.round, record.decisions
        report = Report(now, None, now * bool(decided), decided, record.parents, record.counts, 0, 0, 0, None)
        reports = [report._replace(cells=record.cells)]
        with self.checking():
            decisions = monitor.observe(reports, record.change)
        return Step(now, decisions, sum(record.counts), record.change, reports, self.topology.labels)

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Blame the file for a value of the wrong shape."""
        try:
            yield
        except _DamageError:
            raise
        except MALFORMED as error:
            raise self._damage(f"a record is malformed ({error or type(error).__name__})") from None

    def _begin(self) -> None:
        self._offset, self._values = 0, self._unpacked()
        facts = self._facts()
        with self.checking():
            self.method, self._parameters = text(facts["method"]), dict(facts["parameters"])
            self.rule = Rule(facts["rule"], facts["hops"], channels=facts.get("channels") or Rule.channels)
            self.kinds = [Kind(text(name), list(map(text, fields))) for name, fields in facts["kinds"]]
            self.on_free_clock = self._parameters.get("clock") == "free"
            network = checked_network(facts, self.rule, self._values)
        if network is None:
            raise InputError(f"{self.name} is cut short before its first round")
        self.topology, self._parent, self._demand = network

    def _facts(self) -> Any:
        stranger = InputError(f"{self.name} is not a trace: make one with `slotweave run TOPOLOGY --trace FILE`")
        try:
            first = next(self._values, None)
        except _DamageError:
            if self._opening != b"\x1f\x8b":
                raise stranger from None
            raise
        except MALFORMED:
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
