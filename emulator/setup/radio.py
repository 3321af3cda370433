"""Settle a run on the shared radio: check its options, and give each shard the part of the channel within earshot."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ...files.errors import InputError, unknown
from ...topologies.topology import Floats, Ints, Topology
from ...transport.frames import MAX_ADDRESSES, MAX_DEGREE, MAX_HEARD
from ...transport.radio import HUB_DEGREE, MAX_FRAME
from .events import Change
from .options import MAX_ROUND, Options

MACS = ("aloha", "csma")


@dataclass(frozen=True)
class Radio:
    """What every shard is told of the radio."""

    senses: bool
    access: float | None
    """The chance of contending in a tick, where it is the same for all."""
    discovers: bool
    hello_ticks: int | None
    """None where each node decides for itself when it has listened enough."""
    weakest: float
    """The least share of frames that a working link delivers. It sets how long a node waits for a silent neighbor."""
    most_neighbors: Mapping[int, int]
    """For each node that events give new links, how many it can have at once."""
    busiest: Mapping[int, int]
    """For each neighbor of a hub, the greatest degree among its neighbors."""
    crowd: int
    """The largest neighborhood."""


class Earshot(NamedTuple):
    """The directions in which one node is audible at another, as far as they bear on one shard."""

    senders: Ints
    receivers: Ints
    ratios: Floats
    """0 where the two are not linked."""
    coming: Mapping[tuple[int, int], float]
    """The ratio of each direction that an event brings up."""
    shards: Mapping[int, Sequence[int]]
    """For each of its nodes, the other shards that must hear when it contends."""
    outsiders: Ints
    """The nodes of other shards that it must hear of."""


def needs_link_layer(method: str, options: Options, changes: Sequence[Change], bare: bool) -> bool:
    """A `bare` protocol copes with loss by itself."""
    lossy = options.mac or options.loss or options.duplicate or options.reorder or any(each.cuts for each in changes)
    if bare:
        options.refuse("raw", because=f"to {method}, which never has a link layer")
    elif not lossy:
        causes = "--loss, --duplicate, --reorder, --mac or a partition"
        options.refuse("raw", because=f"without {causes}: there is no link layer")
    return bool(lossy) and not (bare or options.raw)


def radio_for(topology: Topology, method: str, options: Options, changes: Sequence[Change], bare: bool) -> Radio | None:
    """None without `--mac`. A `bare` protocol times its own frames."""
    if options.mac is None:
        options.refuse("access", "discover", because="without --mac aloha or --mac csma")
        return None
    if options.mac not in MACS:
        raise unknown("--mac", options.mac, MACS)
    options.refuse("delay", "duplicate", "reorder", because="with --mac, where a frame comes at once or never")
    if options.clock == "free":
        raise InputError("--clock free does not apply with --mac, because all nodes share the channel's ticks")
    if bare:
        options.refuse("access", because=f"to {method}, which times its own frames")
        options.refuse("discover", because=f"to {method}, which needs no list of neighbors")
    if options.raw:
        options.refuse("discover", because="with --raw, because discovery ends by setting up the link layer")
    access, discover = _access(options.access), _discover(options.discover)
    coming = links_to_come(changes)
    whole = topology.edited([], coming) if len(coming) else topology
    if discover is not None:
        _check_discovery(topology, coming)
    elif not (bare or options.raw):
        _check_degree(whole, MAX_DEGREE, "the link layer", "a frame has a byte for each")
    ratios = whole.ratio(*whole.spread(np.arange(len(whole))))
    return Radio(
        senses=options.mac == "csma",
        access=1.0 if bare else access,
        discovers=discover is not None,
        hello_ticks=discover if isinstance(discover, int) else None,
        weakest=float(ratios[ratios > 0].min(initial=1)) * (1 - (options.loss or 0)),
        most_neighbors={node: int(whole.degrees[node]) for node in coming.ravel().tolist()},
        busiest={} if discover else _busiest(whole),
        crowd=int(whole.degrees.max()) + 1,
    )


def radio_parameters(options: Options) -> dict[str, Any]:
    """For the result."""
    return {"mac": options.mac, "access": _access(options.access), "discover": _discover(options.discover)}


def earshots(topology: Topology, radio: Radio, changes: Sequence[Change], owner: Ints, count: int) -> list[Earshot]:
    """What a node hears depends on its audible nodes, and with carrier sense on theirs.

    A shard follows the channel one hop further than that, so that it can tell the fate of its own frames.
    """
    senders, receivers = topology.audible()
    ratios, links = topology.ratio(senders, receivers), links_to_come(changes)
    a, b = np.concatenate((links, links[:, ::-1])).T
    later = topology.edited([], links).ratio(a, b).tolist() if len(links) else []
    coming = {(sender, receiver): ratio for sender, receiver, ratio in zip(a.tolist(), b.tolist(), later, strict=True)}
    near, far = np.concatenate((senders, receivers, a)), np.concatenate((receivers, senders, b))
    shards: list[defaultdict[int, list[int]]] = [defaultdict(list) for _ in range(count)]
    found = []
    for number in range(count):
        inner = reached = owner == number
        for _ in range(2 + radio.senses):
            inner, reached = reached, reached.copy()
            reached[far[inner[near]]] = True
        outsiders, kept = np.flatnonzero(reached & (owner != number)), inner[receivers]
        for node, shard in zip(outsiders.tolist(), owner[outsiders].tolist(), strict=True):
            shards[shard][node].append(number)
        found.append(Earshot(senders[kept], receivers[kept], ratios[kept], coming, shards[number], outsiders))
    return found


def links_to_come(changes: Sequence[Change]) -> Ints:
    return np.array([link for change in changes for link in change.up], dtype=np.int64).reshape(-1, 2)


def _busiest(topology: Topology) -> dict[int, int]:
    hubs = np.flatnonzero(topology.degrees > HUB_DEGREE)
    hubs = hubs[np.argsort(topology.degrees[hubs])]
    hub, neighbors = topology.spread(hubs)
    return dict(zip(neighbors.tolist(), topology.degrees[hubs[hub]].tolist(), strict=True))


def _access(given: Any) -> float | None:
    if given is not None and (isinstance(given, bool) or not isinstance(given, Real) or not 1e-9 <= float(given) <= 1):
        raise InputError(f"--access must be a probability from 1e-9 to 1, not {given!r}")
    return None if given is None else float(given)


def _discover(given: Any) -> int | str | None:
    if given is None or given == "auto":
        return given
    ticks = int(given) if isinstance(given, str) and given.isascii() and given.isdigit() and len(given) < 20 else given
    if isinstance(ticks, bool) or not isinstance(ticks, Integral) or not 1 <= int(ticks) <= MAX_ROUND:
        raise InputError(f'--discover is "auto" or a whole number of ticks from 1, not {given!r:.60}')
    return int(ticks)


def _check_discovery(topology: Topology, coming: Ints) -> None:
    if len(coming):
        raise InputError("--discover does not apply with a link-up, join or restart: nodes search only at the start")
    if len(topology) > MAX_ADDRESSES:
        raise InputError(f"--discover takes up to {MAX_ADDRESSES:,} nodes, because a hello lists 2-byte addresses")
    _check_degree(topology, MAX_HEARD, "--discover", "a hello lists them all")


def _check_degree(topology: Topology, most: int, what: str, because: str) -> None:
    if (degree := topology.degrees[node := int(topology.degrees.argmax())]) > most:
        raise InputError(
            f"{topology.name} is too dense for frames of {MAX_FRAME} bytes: node {topology.labels[node]} has "
            f"{degree:,} neighbors, and {what} allows {most}, because {because}"
        )
