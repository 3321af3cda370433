"""Read a list of events, and work out what each round's events do to the network."""

import tomllib
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ...files.errors import InputError, log, unknown
from ...files.text import read_text
from ...topologies.topology import Topology
from .options import MAX_ROUND

Link = tuple[int, int]

_EXAMPLES = {
    "link-up": '["a", "b"]',
    "link-down": '["a", "b"]',
    "crash": '"a"',
    "restart": '"a"',
    "join": '"a"',
    "partition": '["a", "b", "c"]',
    "heal": "true",
}


class Event(NamedTuple):
    round: int
    verb: str
    nodes: tuple[int, ...]
    where: str

    def as_table(self, topology: Topology) -> dict[str, Any]:
        labels = [topology.labels[node] for node in self.nodes]
        return {"round": self.round, self.verb: labels if _takes_list(self.verb) else labels[0] if labels else True}


class Change(NamedTuple):
    """The net effect of one round's events. What is in both `down` and `up`, or `stop` and `start`, is reset."""

    round: int
    down: tuple[Link, ...] = ()
    up: tuple[Link, ...] = ()
    stop: tuple[int, ...] = ()
    start: tuple[int, ...] = ()
    cuts: tuple[frozenset[int], ...] | None = None
    """The groups now partitioned off, if that changed."""

    @property
    def alters_network(self) -> bool:
        return bool(self.down or self.up or self.stop or self.start)


def read_events(topology: Topology, source: str | Path | Sequence[Mapping[str, Any]]) -> list[Event]:
    """From a TOML file or a list of the same tables, in order of round."""
    name, tables = "events", source
    if isinstance(source, str | Path):
        text = read_text(source)
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source} is not TOML: {error}") from None
        name, tables = str(source), document.pop("event", [])
        if document:
            raise InputError(f'{name}: "{next(iter(document))}" stands outside an [[event]] table')
        if not tables:
            log.warning("%s has no [[event]] table, so nothing will happen to the network", name)
    if not isinstance(tables, list | tuple) or not all(isinstance(table, Mapping) for table in tables):
        raise InputError(f"{name}: write each event as an [[event]] table")
    events = [_event(topology, table, f"{name}, event {number}") for number, table in enumerate(tables, start=1)]
    return sorted(events, key=lambda event: event.round)


def _takes_list(verb: str) -> bool:
    return _EXAMPLES[verb].startswith("[")


def _event(topology: Topology, table: Mapping[str, Any], where: str) -> Event:
    when, verbs = table.get("round"), [key for key in table if key != "round"]
    for verb in verbs:
        if verb not in _EXAMPLES:
            raise InputError(f"{where}: {unknown('key', verb, ['round', *_EXAMPLES])}")
    if type(when) is not int or not 0 <= when <= MAX_ROUND:
        raise InputError(f"{where}: it needs a round, a whole number from 0" + f", not {when!r}" * (when is not None))
    if len(verbs) != 1:
        raise InputError(f"{where}: it needs exactly one of {', '.join(_EXAMPLES)}")
    verb, value = verbs[0], table[verbs[0]]
    if verb == "heal" and value is True:
        return Event(when, verb, (), where)
    names = value if _takes_list(verb) else [value]
    if (
        verb == "heal"
        or not isinstance(names, list | tuple)
        or not names
        or any(isinstance(n, list | dict) for n in names)
    ):
        raise InputError(f"{where}: write it as {verb} = {_EXAMPLES[verb]}")
    nodes = tuple(topology.find(name, f"{where}: node") for name in names)
    if verb.startswith("link") and (len(nodes) != 2 or nodes[0] == nodes[1]):
        raise InputError(f"{where}: {verb} takes two different nodes")
    return Event(when, verb, nodes, where)


def changes_of(topology: Topology, events: Sequence[Event]) -> list[Change]:
    """Round 0 holds what is so before the start, such as the absence of nodes that join later."""
    firsts = {event.nodes: event for event in reversed(events) if event.verb in ("join", "crash", "restart")}
    absences = [event._replace(round=0, verb="crash") for event in firsts.values() if event.verb == "join"]
    network = _Network(topology)
    rounds = groupby([*absences, *events], key=lambda event: event.round)
    return [network.apply(when, list(together)) for when, together in rounds]


class _Network:
    """The network as events leave it. A link works when it exists and both its ends are on."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._edited: dict[int, set[int]] = {}
        self._off: set[int] = set()
        self._cuts: tuple[frozenset[int], ...] = ()

    def apply(self, when: int, events: list[Event]) -> Change:
        touched = {link for event in events for link in self._links_of(event)}
        worked, was_off, cuts = set(filter(self._works, touched)), set(self._off), self._cuts
        broken: set[Link] = set()
        stopped: set[int] = set()
        for event in events:
            if not self._happens(event):
                log.warning("%s: this %s changes nothing", event.where, event.verb)
            elif event.verb in ("link-down", "crash", "restart"):
                broken.update(self._links_of(event))
                stopped.update(event.nodes if event.verb != "link-down" else ())
        works = set(filter(self._works, touched))
        return Change(
            when,
            down=tuple(sorted(worked & broken)),
            up=tuple(sorted(works - (worked - broken))),
            stop=tuple(sorted(stopped - was_off)),
            start=tuple(sorted((was_off | stopped) - self._off)),
            cuts=None if self._cuts is cuts else self._cuts,
        )

    def _happens(self, event: Event) -> bool:
        """Apply one event. Returns whether it changed anything. Restarting a node that is on reboots it."""
        if event.verb in ("partition", "heal"):
            before, self._cuts = self._cuts, (*self._cuts, frozenset(event.nodes)) if event.nodes else ()
            return before != self._cuts
        a, b = event.nodes[0], event.nodes[-1]
        adding = event.verb in ("link-up", "crash")
        edits = [(self._around(a), b), (self._around(b), a)] if event.verb.startswith("link") else [(self._off, a)]
        changed = (edits[0][1] in edits[0][0]) != adding
        for members, member in edits:
            (members.add if adding else members.discard)(member)
        return changed or event.verb == "restart"

    def _around(self, node: int) -> set[int]:
        if node not in self._edited:
            self._edited[node] = set(self._topology.neighbors(node).tolist())
        return self._edited[node]

    def _links_of(self, event: Event) -> list[Link]:
        if event.verb in ("partition", "heal"):
            return []
        node, *others = event.nodes
        return [(min(node, other), max(node, other)) for other in others or self._around(node)]

    def _works(self, link: Link) -> bool:
        return link[1] in self._around(link[0]) and self._off.isdisjoint(link)
