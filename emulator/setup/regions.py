"""Split a network into compact regions, each with just what its own nodes may know."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...agents.agent import Place, place_among
from ...topologies.topology import Floats, Ints, Topology, distinct
from ...topologies.trees import ROOT, depths
from .radio import Earshot, earshots, links_to_come
from .scenario import Scenario, Setting

_AT_ONCE = 4096
_FITS_IN_CACHE = 3000
_STRIP_FITS_IN_CACHE = 12_000
_TILE = 64


class Briefing(NamedTuple):
    """All that a node is told about itself."""

    id: int
    neighbors: tuple[int, ...]
    position: tuple[float, ...] | None
    tree: Place | None
    told: tuple[tuple[str, Any], ...] = ()
    """Its own values of the attributes that its protocol declares as known."""


@dataclass(frozen=True, eq=False)
class Region:
    number: int
    setting: Setting
    size: int
    """The first `size` rows of the arrays below are this region's nodes, and the rest its border."""
    ids: Ints
    owner: Ints
    parent: Ints | None
    depth: Ints | None
    positions: Floats | None
    indptr: Ints
    rows: Ints
    """The neighbors of the region's nodes, as rows."""
    told: Mapping[str, Sequence[Any]]
    earshot: Earshot | None

    def border(self) -> dict[int, int]:
        """The shard of each outside node that is or will be a neighbor, or is within earshot on the radio."""
        return dict(zip(self.ids[self.size :].tolist(), self.owner[self.size :].tolist(), strict=True))

    def links(self) -> tuple[Ints, Ints]:
        """The senders and receivers of every direction on which its nodes can ever send, and perhaps of more."""
        a, b = links_to_come(self.setting.changes).T
        senders = np.repeat(self.ids[: self.size], np.diff(self.indptr))
        return np.concatenate((senders, a, b)), np.concatenate((self.ids[self.rows], b, a))

    def briefings(self) -> Iterator[Briefing]:
        ids, bounds = self.ids.tolist(), self.indptr.tolist()
        levels = None
        if self.parent is not None and self.depth is not None:
            levels = list(zip(ids, self.parent.tolist(), self.depth.tolist(), strict=True))
        for first in range(0, self.size, _AT_ONCE):
            last = min(first + _AT_ONCE, self.size)
            rows, base = self.rows[bounds[first] : bounds[last]].tolist(), bounds[first]
            positions = None if self.positions is None else self.positions[first:last].tolist()
            for row in range(first, last):
                around, place = rows[bounds[row] - base : bounds[row + 1] - base], None
                if levels:
                    node, parent, depth = levels[row]
                    place = place_among(
                        node, None if parent == ROOT else parent, depth, map(levels.__getitem__, around)
                    )
                elif self.parent is not None and self.parent[row] == ROOT:
                    place = Place(None, 0)
                position = None if positions is None else tuple(positions[row - first])
                told = tuple((name, values[row]) for name, values in self.told.items()) if self.told else ()
                yield Briefing(ids[row], tuple(map(ids.__getitem__, around)), position, place, told)


def split(scenario: Scenario, count: int) -> list[Region]:
    topology, setting, parent = scenario.topology, scenario.setting, scenario.parent
    parts = _compact_parts(topology, count)
    owner, row = np.empty(len(topology), dtype=np.int32), np.empty(len(topology), dtype=np.int32)
    for number, nodes in enumerate(parts):
        owner[nodes] = number
    depth = None if parent is None or setting.program.floods else depths(parent)
    coming = links_to_come(setting.changes)
    heard = earshots(topology, setting.radio, setting.changes, owner, count) if setting.radio else [None] * count
    regions = []
    for number, (nodes, earshot) in enumerate(zip(parts, heard, strict=True)):
        neighbors = topology.spread(nodes)[1]
        reached = np.append(neighbors[owner[neighbors] != number], coming[(owner[coming] == number).any(axis=1)])
        ids = np.append(nodes, earshot.outsiders if earshot else distinct(reached[owner[reached] != number]))
        row[ids] = np.arange(len(ids))
        regions.append(
            Region(
                number,
                setting,
                len(nodes),
                ids,
                owner[ids],
                None if parent is None else parent[ids],
                None if depth is None else depth[ids],
                None if scenario.positions is None else scenario.positions[nodes],
                np.append(0, np.cumsum(topology.degrees[nodes])),
                row[neighbors],
                {name: [values[node] for node in nodes.tolist()] for name, values in scenario.told.items()},
                earshot,
            )
        )
    return regions


def _compact_parts(topology: Topology, count: int) -> list[Ints]:
    """Equal parts with short borders: by halving along the widest axis, or else in breadth-first order.

    Each part keeps that order. Nodes are created and woken in it, so neighbors are near each other in memory too.
    """
    if topology.positions is not None:
        parts = _halves(topology.positions, np.arange(len(topology)), count)
        return [_tiled(topology.positions, nodes) if len(nodes) > _STRIP_FITS_IN_CACHE else nodes for nodes in parts]
    if count == 1 and len(topology) <= _FITS_IN_CACHE:
        return [np.arange(len(topology))]
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    return np.array_split(reverse_cuthill_mckee(topology.matrix(), symmetric_mode=True), count)


def _tiled(positions: Floats, nodes: Ints) -> Ints:
    """Tile by tile. Along one axis alone, a large network's neighbors lie too far apart for the cache."""
    return np.concatenate(_halves(positions, nodes, len(nodes) // _TILE))


def _halves(positions: Floats, nodes: Ints, count: int) -> list[Ints]:
    widest = max((axis[nodes] for axis in positions.T), key=np.ptp)
    nodes = nodes[np.argsort(widest, kind="stable")]
    if count == 1:
        return [nodes]
    cut = len(nodes) * (count // 2) // count
    return _halves(positions, nodes[:cut], count // 2) + _halves(positions, nodes[cut:], count - count // 2)
