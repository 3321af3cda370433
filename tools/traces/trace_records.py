"""Check a trace's records, of any format. A value of the wrong shape raises a ValueError, a TypeError or the like."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...emulator.engine.reports import Sent, ShardStatus
from ...emulator.setup.events import Change
from ...emulator.tracing import Account, Round
from ...schedules.check import Conflict
from ...schedules.rules import Rule
from ...schedules.schedule import MAX_COLOR
from ...topologies.limits import MAX_COORDINATE, check_size
from ...topologies.measured import Measured
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT

_RADIO_COSTS = "seconds", "frames", "collisions", "millijoules"


class Network(NamedTuple):
    topology: Topology
    parent: Ints | None
    demand: Ints | None


def checked_network(facts: Mapping[str, Any], rule: Rule, records: Iterator[Any]) -> Network | None:
    """Take the records that list it. None if they end too soon."""
    nodes, links, ratios = whole((facts["nodes"], facts["links"], facts.get("ratios") or 0))
    check_size("the network", nodes, links)
    labels: list[str] = []
    positions, parents, demands, ends, linked = [], [], [], [np.empty((0, 2), dtype=np.int64)], 0
    senders, receivers, shares = [], [], []
    while len(labels) < nodes or linked < links or len(shares) < ratios:
        tag, *fields = next(records, ("end",))
        if tag == "nodes":
            points, ups, packets = (*fields, None)[1:4]
            labels += map(text, fields[0])
            positions += [] if points is None else [np.array(points, dtype=np.float64)]
            parents += [] if ups is None else whole(ups, nodes, least=ROOT)
            demands += [] if packets is None else whole(packets, MAX_COLOR)
        elif tag == "links":
            ends.append(np.array(_pairs(fields[0], nodes, nodes), dtype=np.int64).reshape(-1, 2))
            linked += len(fields[0])
        elif tag == "ratios":
            senders += whole(fields[0], nodes)
            receivers += whole(fields[1], nodes)
            shares += map(_number, fields[2])
        elif tag == "end":
            return None
    points = np.concatenate(positions) if positions else None
    if points is not None and not (points.shape in ((nodes, 2), (nodes, 3)) and abs(points).max() <= MAX_COORDINATE):
        raise ValueError("the positions are not one point for each node")
    columns = (labels, True), (parents, rule.needs_tree), (demands, rule.has_cells)
    if any(len(column) not in (nodes, nodes * is_needed) for column, is_needed in columns):
        raise ValueError(f"the network does not have {nodes:,} nodes")
    name = text(facts["topology"])
    topology = Topology.from_links(labels, np.concatenate(ends), positions=points, name=name, ordered=True)
    if facts.get("ratios") is not None:
        tails, heads = np.array([senders, receivers], dtype=np.int64).reshape(2, len(shares))
        topology = replace(topology, measured=Measured(tails, heads, np.array(shares), _number(facts["interfere_pdr"])))
    return Network(topology, *(np.array(column, dtype=np.int64) if column else None for column in (parents, demands)))


def checked_round(fields: Sequence[Any], nodes: int, kinds: int, earliest: int) -> Round:
    record = Round(*fields)
    whole((record.round,), least=earliest)
    _pairs(record.decisions, nodes, MAX_COLOR + 1)
    _pairs(record.parents, nodes, nodes)
    if len(whole(record.counts)) != kinds:
        raise ValueError("the counts are not one for each kind")
    if (change := record.change) is not None:
        change = Change._make(change)
        whole((change.round,))
        _pairs([*change.down, *change.up], nodes, nodes)
        whole((*change.stop, *change.start, *chain.from_iterable(change.cuts or ())), nodes)
    for node, cells in record.cells:
        whole((node,), nodes)
        _pairs(cells, MAX_COLOR + 1, MAX_COLOR + 1)
    if record.radio is not None:
        for cost in _RADIO_COSTS:
            _number(record.radio[cost])
    _pairs([conflict[:2] for conflict in record.conflicts], nodes, nodes)
    conflicts = [Conflict(a, b, text(reason)) for a, b, reason, *_ in record.conflicts]
    shards = [ShardStatus(text(host), *whole(counts)) for host, *counts in record.shards]
    return record._replace(change=change, conflicts=conflicts, shards=shards)


def checked_sent(fields: Sequence[Any], nodes: int, kinds: int) -> Sent:
    sent = Sent(*fields)
    whole((sent.round, sent.size, *chain.from_iterable(sent.arrivals or ())))
    whole((sent.sender, *sent.receivers), nodes)
    whole((sent.kind,), kinds)
    for receiver, others in sent.collisions:
        whole((receiver, *others), nodes)
    if sent.arrivals is not None and len(sent.arrivals) != len(sent.receivers):
        raise ValueError("the arrivals are not one list for each receiver")
    return sent


def checked_accounts(rows: Sequence[Any], nodes: int) -> dict[int, Account]:
    return {
        whole((node,), nodes)[0]: Account(
            [(text(what), whole(owing, 2**64, -(2**63))) for what, owing in waits], dict(measures)
        )
        for node, waits, measures in rows
    }


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value < 2**62:
        raise ValueError("a number is out of range")
    return value


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError("text is expected")
    return value


def whole(values: Sequence[Any], below: int = 2**62, least: int = 0) -> Sequence[int]:
    for value in values:
        if type(value) is not int or not least <= value < below:
            raise ValueError("a number is out of range")
    return values


def _pairs(pairs: Sequence[Any], first_below: int, second_below: int) -> Sequence[tuple[int, int]]:
    whole([first for first, _ in pairs], first_below)
    whole([second for _, second in pairs], second_below)
    return pairs
