"""A trace as things that a person reads: who sent what to whom, who decided, and what befell the network."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import msgpack

from ...emulator.engine.reports import Sent
from ...emulator.setup.events import Change
from ...emulator.tracing import Ending, Kind, Round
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
    repeats: Sequence[str] = ()
    """The earlier messages that its frame carries again."""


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
                    entry = message(record, trace.kinds, trace.topology.labels)
                yield entry
        elif record.round >= selection.rounds.stop and not (to_the_end or trace.on_free_clock):
            return
        else:
            yield from (entry for entry in happenings(record, trace.topology.labels) if selection.keeps(*entry[:3]))


def events_in(change: Change) -> Iterator[tuple[str, Sequence[int]]]:
    """Each verb with its nodes. Links that only follow their node off or on are left out."""
    switched = {*change.stop, *change.start}
    for verb, links in (("link-down", change.down), ("link-up", change.up)):
        yield from ((verb, link) for link in links if switched.isdisjoint(link))
    yield from (("crash" if change.round else "absent", (node,)) for node in change.stop)
    yield from (("start", (node,)) for node in change.start)
    if change.cuts is not None:
        yield from [("partition", sorted(cut)) for cut in change.cuts] or [("heal", ())]


def message(sent: Sent, kinds: Sequence[Kind], labels: Sequence[str]) -> Entry:
    fields = _fields(sent.payload, kinds, labels)[1]
    repeats = [spoken(*_fields(payload, kinds, labels)) for payload in sent.repeats]
    return Entry(sent.round, kinds[sent.kind].name, (sent.sender, *sent.receivers), fields, sent, repeats)


def happenings(record: Round, labels: Sequence[str]) -> Iterator[Entry]:
    """All of a round but its messages."""
    now, cells = record.round, dict(record.cells)
    for verb, nodes in events_in(record.change) if record.change else ():
        yield Entry(now, EVENT, nodes, {"event": verb})
    yield from (Entry(now, PARENT, (node,), {"parent": labels[parent]}) for node, parent in record.parents)
    for node, color in record.decisions:
        yield Entry(now, DECIDE, (node,), {"color": color} | ({"cells": cells[node]} if node in cells else {}))
    yield from (Entry(now, CONFLICT, (a, b), {"reason": reason}) for a, b, reason, _ in record.conflicts)


def _fields(payload: bytes, kinds: Sequence[Kind], labels: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """A message's type and fields. Those named `node`, `nodes` or `parent` hold ids, which become labels."""
    number, values = msgpack.unpackb(payload, use_list=False, strict_map_key=False, object_pairs_hook=tuple)
    kind = kinds[number]
    fields = dict(zip(kind.fields, values, strict=True))

    def label(node: Any) -> Any:
        return labels[node] if type(node) is int and 0 <= node < len(labels) else node

    for name, value in fields.items():
        if name in ("node", "parent"):
            fields[name] = label(value)
        elif name == "nodes" and isinstance(value, tuple):
            fields[name] = tuple(map(label, value))
    if kind.name == "LINK-RESEND" and isinstance(fields.get("payload"), bytes):  # as in format 1
        name, inner = _fields(fields.pop("payload"), kinds, labels)
        fields["message"] = f"({spoken(name, inner)})"
    return kind.name, fields


def spoken(type: str, fields: dict[str, Any]) -> str:
    return " ".join([type, *(f"{name}={_value(value)}" for name, value in fields.items())])


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{' '.join(map(_value, value))}]"
    return f"0x{value.hex()}" if isinstance(value, bytes) else str(value)


def fates(sent: Sent, labels: Sequence[str] | None = None) -> list[str]:
    """For each receiver, what became of the message; nothing if it came once and on time. Labels name colliders."""

    def fate(receiver: int, rounds: Sequence[int], others: Sequence[int]) -> str:
        if rounds:
            return "" if tuple(rounds) == (sent.round,) else f"in round {' and '.join(map(str, rounds))}"
        if not others or labels is None:
            return "lost"
        names = ["its own frame" if node == receiver else labels[node] for node in others]
        return f"collided with {' and '.join(names)}"

    arrivals = sent.arrivals or [(sent.round,)] * len(sent.receivers)
    return list(map(fate, sent.receivers, arrivals, colliders(sent)))


def colliders(sent: Sent) -> Sequence[Sequence[int]]:
    """For each receiver, the other senders that spoiled the frame there."""
    collisions = dict(sent.collisions)
    return [collisions.get(receiver, ()) for receiver in sent.receivers]


def cell_names(cells: Sequence[tuple[int, int]]) -> str:
    """Each as slot/channel."""
    return " ".join(f"{slot}/{channel}" for slot, channel in cells) or "none"


def line(entry: Entry, labels: Sequence[str]) -> str:
    return f"round {entry.round:<4} {words(entry, labels)}"


def words(entry: Entry, labels: Sequence[str], only: int | None = None) -> str:
    """With `only`, a message's other receivers are left out."""
    names = [labels[node] for node in entry.nodes]
    if entry.sent:
        copies = zip(entry.sent.receivers, fates(entry.sent, labels), strict=True)
        receivers = [labels[node] + f" ({fate})" * bool(fate) for node, fate in copies if only in (None, node)]
        text = f"{names[0]} -> {' '.join(receivers) or 'nobody'}: {spoken(entry.type, entry.fields)}"
        text += "".join(f" again=({earlier})" for earlier in entry.repeats)
    elif "cells" in entry.fields:
        text = f"{names[0]} takes cells {cell_names(entry.fields['cells'])}"
    else:
        text = {
            EVENT: "{event} {everyone}",
            PARENT: "{everyone} takes parent {parent}",
            DECIDE: "{everyone} takes color {color}",
            CONFLICT: "conflict between {both}: {reason}",
        }[entry.type].format(everyone=" ".join(names), both=" and ".join(names), **entry.fields)
    return text.rstrip()


def as_json(entry: Entry, labels: Sequence[str]) -> dict[str, Any]:
    names, head = [labels[node] for node in entry.nodes], {"round": entry.round, "type": entry.type}
    if not (sent := entry.sent):
        return head | {"nodes": names} | entry.fields
    arrivals = sent.arrivals or [[sent.round]] * len(sent.receivers)
    fields = {name: _jsonable(value) for name, value in entry.fields.items()}
    told = head | {"from": names[0], "to": names[1:], "arrivals": arrivals, "bytes": sent.size, "fields": fields}
    collisions = {labels[receiver]: [labels[node] for node in others] for receiver, others in sent.collisions}
    return told | {key: value for key, value in (("collisions", collisions), ("again", entry.repeats)) if value}


def _jsonable(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_jsonable, value))
    finite = isinstance(value, float) and value - value == 0
    return value if finite or value is None or isinstance(value, int | str) else _value(value)


def radio_line(costs: Mapping[str, float]) -> str:
    """Its time runs to the end of the trace, where a result's runs to the last decision."""
    form = "radio: {seconds:,.2f} s in all, {frames:,} frames, {collisions:,} collisions, {millijoules:,.1f} mJ a node"
    return form.format(**costs)


def closing_lines(ending: Ending, round: int) -> list[str]:
    how = "the run was STOPPED for endless chatter" if ending.is_chatter else _ENDINGS[ending.outcome]
    return [f"ended in round {round:,}: {how}", *(f"  {note}" for note in ending.notes)]
