"""A trace as things that a person reads: who sent what to whom, who decided, and what befell the network."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import msgpack

from ...emulator.engine.reports import Sent
from ...emulator.setup.events import Change
from ...emulator.tracing import Ending, Round
from ...files.errors import InputError, unknown
from .reader import Trace

DECIDE, PARENT, CONFLICT, EVENT = OWN_TYPES = ("decide", "parent", "conflict", "event")
"""The types of entry that are not messages."""

_ENDINGS = {
    "valid": "the schedule is valid",
    "invalid": "the schedule is INVALID",
    "stall": "the run STALLED",
    "max-rounds": "the run was STOPPED at --max-rounds",
    "failed": "the run FAILED",
    "interrupted": "the run was interrupted",
}


class Entry(NamedTuple):
    round: int
    type: str
    nodes: Sequence[int]
    """Those it concerns. For a message, the sender and then the receivers."""
    fields: dict[str, Any]
    sent: Sent | None = None


class Selection(NamedTuple):
    """What --node, --type and --round keep. An empty set keeps all."""

    nodes: frozenset[int] = frozenset()
    types: frozenset[str] = frozenset()
    rounds: range = range(2**62 + 1)

    @classmethod
    def of(cls, trace: Trace, nodes: Sequence[str], types: Sequence[str], rounds: str | None) -> "Selection":
        known = [*(kind.name for kind in trace.kinds), *OWN_TYPES]
        chosen = set()
        for given in types:
            alike = [given] if given in known else [name for name in known if name.casefold() == given.casefold()]
            if not alike:
                raise unknown("--type", given, known)
            chosen.update(alike)
        ids = frozenset(trace.topology.find(node, "--node") for node in nodes)
        return cls(ids, frozenset(chosen), _span(":" if rounds is None else rounds))

    def keeps(self, round: int, type: str, nodes: Sequence[int]) -> bool:
        wanted = round in self.rounds and (not self.types or type in self.types)
        return wanted and (not self.nodes or not nodes or not self.nodes.isdisjoint(nodes))


def _span(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,18})|([0-9]{0,18}):([0-9]{0,18})", text)
    span = match and range(int(match[1] or match[2] or 0), int(match[1] or match[3] or 2**62) + 1)
    if not span:
        raise InputError(f'--round is N, or A:B with A <= B, where either end may be left out; not "{text}"')
    return span


def entries(trace: Trace, selection: Selection, *, to_the_end: bool = False) -> Iterator[Entry]:
    """Reading stops after the last round that is wanted, unless the caller needs the ending too."""
    for record in trace.records():
        if isinstance(record, Sent):
            name, nodes = trace.kinds[record.kind].name, (record.sender, *record.receivers)
            if selection.keeps(record.round, name, nodes):
                with trace.checking():
                    fields = _fields(trace, record.payload)[1]
                yield Entry(record.round, name, nodes, fields, record)
        elif record.round >= selection.rounds.stop and not (to_the_end or trace.on_free_clock):
            return
        else:
            yield from (entry for entry in _happenings(trace, record) if selection.keeps(*entry[:3]))


def events_in(change: Change) -> Iterator[tuple[str, Sequence[int]]]:
    """Each verb with its nodes. Links that only follow their node off or on are left out."""
    switched = {*change.stop, *change.start}
    for verb, links in (("link-down", change.down), ("link-up", change.up)):
        yield from ((verb, link) for link in links if switched.isdisjoint(link))
    yield from (("crash" if change.round else "absent", (node,)) for node in change.stop)
    yield from (("start", (node,)) for node in change.start)
    if change.cuts is not None:
        yield from [("partition", sorted(cut)) for cut in change.cuts] or [("heal", ())]


def _happenings(trace: Trace, record: Round) -> Iterator[Entry]:
    now, labels = record.round, trace.topology.labels
    for verb, nodes in events_in(record.change) if record.change else ():
        yield Entry(now, EVENT, nodes, {"event": verb})
    yield from (Entry(now, PARENT, (node,), {"parent": labels[parent]}) for node, parent in record.parents)
    yield from (Entry(now, DECIDE, (node,), {"color": color}) for node, color in record.decisions)
    yield from (Entry(now, CONFLICT, (a, b), {"reason": reason}) for a, b, reason, _ in record.conflicts)


def _fields(trace: Trace, payload: bytes) -> tuple[str, dict[str, Any]]:
    """A message's type and fields. Those named `node`, `nodes` or `parent` hold ids, which become labels."""
    number, values = msgpack.unpackb(payload, use_list=False, strict_map_key=False, object_pairs_hook=tuple)
    kind, labels = trace.kinds[number], trace.topology.labels
    fields = dict(zip(kind.fields, values, strict=True))

    def label(node: Any) -> Any:
        return labels[node] if type(node) is int and 0 <= node < len(labels) else node

    for name, value in fields.items():
        if name in ("node", "parent"):
            fields[name] = label(value)
        elif name == "nodes" and isinstance(value, tuple):
            fields[name] = tuple(map(label, value))
    if kind.name == "LINK-RESEND" and isinstance(fields.get("payload"), bytes):
        name, inner = _fields(trace, fields.pop("payload"))
        fields["message"] = f"({spoken(name, inner)})"
    return kind.name, fields


def spoken(type: str, fields: dict[str, Any]) -> str:
    return " ".join([type, *(f"{name}={_value(value)}" for name, value in fields.items())])


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{' '.join(map(_value, value))}]"
    return f"0x{value.hex()}" if isinstance(value, bytes) else str(value)


def fates(sent: Sent) -> list[str]:
    """For each receiver, what the faults did to the message; nothing if it came once and on time."""
    return [
        "" if tuple(rounds) == (sent.round,) else f"in round {' and '.join(map(str, rounds))}" if rounds else "lost"
        for rounds in sent.arrivals or [(sent.round,)] * len(sent.receivers)
    ]


def line(entry: Entry, labels: Sequence[str]) -> str:
    names = [labels[node] for node in entry.nodes]
    if entry.sent:
        receivers = [name + f" ({fate})" * bool(fate) for name, fate in zip(names[1:], fates(entry.sent), strict=True)]
        text = f"{names[0]} -> {' '.join(receivers) or 'nobody'}: {spoken(entry.type, entry.fields)}"
    else:
        text = {
            EVENT: "{event} {everyone}",
            PARENT: "{everyone} takes parent {parent}",
            DECIDE: "{everyone} takes color {color}",
            CONFLICT: "conflict between {both}: {reason}",
        }[entry.type].format(everyone=" ".join(names), both=" and ".join(names), **entry.fields)
    return f"round {entry.round:<4} {text.rstrip()}"


def as_json(entry: Entry, labels: Sequence[str]) -> dict[str, Any]:
    names, head = [labels[node] for node in entry.nodes], {"round": entry.round, "type": entry.type}
    if not (sent := entry.sent):
        return head | {"nodes": names} | entry.fields
    arrivals = sent.arrivals or [[sent.round]] * len(sent.receivers)
    fields = {name: _jsonable(value) for name, value in entry.fields.items()}
    return head | {"from": names[0], "to": names[1:], "arrivals": arrivals, "bytes": sent.size, "fields": fields}


def _jsonable(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_jsonable, value))
    finite = isinstance(value, float) and value - value == 0
    return value if finite or value is None or isinstance(value, int | str) else _value(value)


def closing_lines(ending: Ending, round: int) -> list[str]:
    return [f"ended in round {round:,}: {_ENDINGS[ending.outcome]}", *(f"  {note}" for note in ending.notes)]
