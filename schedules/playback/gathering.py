"""Bring one reading from every node to a sink: up a tree, or by the cycle that ORCHID plans. Nothing is sent again."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...files.errors import InputError
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT
from ..schedule import MAX_COLOR, RECEIVER, SENDER, SLOT, Schedule
from .forwarding import Forwarding
from .frame import Frame, by_slot
from .tally import Tally


class Itinerary(NamedTuple):
    """Readings wait in *buffers*: one for each node under its id, and one more wherever a highway passes a relay."""

    slots: Iterable[tuple[int, Ints]]
    """In order of time: a slot's number, and its hops as the rows sender, listener, from buffer, to buffer."""
    frame: int
    sinks: Ints
    forwards: np.ndarray
    """For each buffer, whether any hop empties it."""


def gather(schedule: Schedule, itinerary: Itinerary, tally: Tally) -> None:
    """A node sends all that it holds in one packet, if it holds any. It listens in every slot in which one may come."""
    is_sink, held = np.zeros(len(itinerary.forwards), dtype=bool), np.zeros(len(itinerary.forwards), dtype=np.int64)
    is_sink[itinerary.sinks] = True
    held[: len(schedule.topology)] = 1
    held[itinerary.sinks] = held[list(schedule.absent)] = 0
    is_sink[list(schedule.absent)] = False
    keeps = itinerary.forwards & ~is_sink
    tally.sent, underway = int(held.sum()), int(held[keeps].sum())
    tally.task.total = tally.sent
    for number, hops in itinerary.slots:
        if not underway:
            break
        senders, listeners, sources, targets = hops[:, held[hops[2]] > 0]
        clear = linked = schedule.topology.linked(senders, listeners)
        if len(senders):
            clear = linked & tally.radio.decodes(senders, senders, listeners)
        tally.slot(number, senders, hops[1], linked & ~clear)
        readings = held[sources]
        held[sources] = 0
        kept = clear & keeps[targets]
        np.add.at(held, targets[kept], readings[kept])
        underway -= int(readings[~kept].sum())
        tally.deliver(int(readings[clear & is_sink[targets]].sum()))
        tally.task.done = tally.sent - underway


def gather_apart(frame: Frame, tally: Tally) -> None:
    """On a timetable readings do not merge. Each node starts with its demand, and a cell carries one packet."""
    forwarding, sources = Forwarding(frame, tally), np.repeat(np.arange(len(frame.demand)), frame.demand)
    forwarding.run(((0, node) for node in sources.tolist()), len(sources))
    tally.energy = tally.transmissions + int(forwarding.listening().sum())


def up_the_tree(frame: Frame) -> Itinerary:
    """Every node sends to its parent, frame after frame."""
    once = by_slot(frame.cells[:, SLOT], frame.cells.T[[SENDER, RECEIVER] * 2])
    repeated = ((start + slot, hops) for start in count(0, frame.length) for slot, hops in once) if once else ()
    return Itinerary(repeated, frame.length, np.flatnonzero(frame.parent == ROOT), frame.capacity > 0)


class Cycle(NamedTuple):
    """ORCHID's cycle, by node id. docs/planners.md describes the JSON keys of the same names."""

    sinks: list[int]
    routes: dict[int, int]
    rim: dict[int, int]
    highways: list[tuple[list[int], list[int]]]
    """Each as its path and its slots."""
    rim_slots: int
    highway_slots: int
    highway_cycles: int


def has_cycle(details: Mapping[str, Any]) -> bool:
    return "routes" in details and "highways" in details


def read_cycle(topology: Topology, details: Mapping[str, Any], name: str = "the schedule") -> Cycle:
    """Check the cycle in a result's details, or in the whole JSON of a file."""

    def shaped(key: str, value: Any, kind: type[list[Any]] | type[dict[str, Any]]) -> Any:
        if not isinstance(value, kind):
            raise InputError(f'{name}: "{key}" must be {"a list" if kind is list else "an object"}')
        return value

    def number(key: str, value: Any, most: int = MAX_COLOR) -> int:
        if type(value) is not int or not 0 <= value <= most:
            raise InputError(f'{name}: "{key}" holds {value!r:.40}, not a whole number from 0 to {most:,}')
        return value

    def node(key: str, label: Any) -> int:
        return topology.find(label, f'{name}: in "{key}", node')

    rim_slots, highway_slots = (number(key, details.get(key)) for key in ("rim_slots", "highway_slots"))
    highways = []
    for highway in shaped("highways", details["highways"], list):
        path, slots = (shaped(key, shaped("highways", highway, dict).get(key), list) for key in ("path", "slots"))
        if len(path) != len(slots) + 1 or not slots:
            raise InputError(f'{name}: a highway needs a "path" of two or more nodes, and one of "slots" for each hop')
        highways.append(([node("path", stop) for stop in path], [number("slots", n, highway_slots - 1) for n in slots]))
    routes, rim = (shaped(key, details.get(key), dict).items() for key in ("routes", "rim"))
    cycle = Cycle(
        [node("sinks", sink) for sink in shaped("sinks", details.get("sinks"), list)],
        {node("routes", sender): node("routes", listener) for sender, listener in routes},
        {node("rim", sender): number("rim", slot, rim_slots - 1) for sender, slot in rim},
        highways,
        rim_slots,
        highway_slots,
        number("highway_cycles", details.get("highway_cycles"), len(topology)),
    )
    hops = np.array([*cycle.routes.items(), *(hop for path, _ in highways for hop in pairwise(path))]).reshape(-1, 2)
    if len(hops) and not (linked := topology.linked(*hops.T)).all():
        a, b = (topology.labels[end] for end in hops[linked.argmin()])
        raise InputError(f'{name}: "{a}" sends to "{b}", which is not its neighbor; is --range that of the plan?')
    return cycle


def through_the_cycle(schedule: Schedule, cycle: Cycle) -> Itinerary:
    """Rim slots, routes and highway cycles, once."""
    senders, listeners = np.array(list(cycle.routes.items()), dtype=np.int64).reshape(-1, 2).T
    slot = np.where(schedule.colors >= 0, cycle.rim_slots + schedule.colors, -1)
    slot[list(cycle.rim)] = list(cycle.rim.values())
    routes = by_slot(slot[senders], np.array([senders, listeners, senders, listeners]))
    buffers, rows = len(slot), []
    for path, slots in cycle.highways:
        stores = [path[0], *range(buffers, buffers + len(path) - 2), path[-1]]
        buffers += len(path) - 2
        rows += zip(slots, path, path[1:], stores, stores[1:], strict=False)
    table = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    highways, opening = by_slot(table[0], table[1:]), cycle.rim_slots + schedule.slots - 1

    def in_order() -> Iterator[tuple[int, Ints]]:
        # The last slot of the routes is also the first of the highways.
        last = [hops for time, hops in routes if time == opening]
        last += [hops for time, hops in highways if time == 0 and cycle.highway_cycles]
        yield from ((time, hops) for time, hops in routes if time != opening)
        if last:
            yield opening, np.hstack(last)
        for number in range(cycle.highway_cycles):
            yield from (
                (opening + number * cycle.highway_slots + time, hops) for time, hops in highways if number or time
            )

    forwards = np.zeros(buffers, dtype=bool)
    forwards[senders[slot[senders] >= 0]] = forwards[table[3]] = True
    frame = opening + max(1, cycle.highway_cycles * cycle.highway_slots)
    return Itinerary(in_order(), frame, np.array(cycle.sinks, dtype=np.int64), forwards)
