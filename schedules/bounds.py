"""A lower bound on slots: the largest clique of rivals that a fixed effort finds."""

import numpy as np

from ..topologies.topology import Ints, Topology, distinct
from .rules import Rivalry, Rule, rival_batches, rivalry_of
from .rules.hops import Strict
from .schedule import Schedule
from .timetables.bound import least_length
from .timetables.traffic import Load

_CENTERS = 64
"""How many of the most crowded nodes have their surroundings searched."""
_LARGEST_SURROUNDINGS = 1500
_PAIR_BUDGET = 20_000_000
_STEP_BUDGET = 300_000


def bound_of(schedule: Schedule, at_most: int | None = None) -> int:
    """The lower bound for a schedule or a timetable, finished or not.

    A timetable's counts the cells of its expected tries, unless it does without them: it may, and can then be shorter.
    """
    if schedule.cells is None:
        return lower_bound(schedule.topology, schedule.rule, schedule.parent, at_most)
    assert schedule.parent is not None
    load = Load(schedule)
    cells = load.packets if load.short_of_tries else load.want
    return least_length(schedule.topology, schedule.parent, cells, schedule.rule.channels)


def lower_bound(topology: Topology, rule: Rule, parent: Ints | None = None, at_most: int | None = None) -> int:
    """No valid schedule has fewer slots. The search ends early on reaching `at_most`, the slots of a valid one."""
    rivalry, degrees = rivalry_of(topology, rule, parent), topology.degrees
    whole_neighborhoods = {"interference": True, "sinr": rule.sinr.beta > 1, "pseudo": False}.get(
        rule.name, rule.hops >= 2
    )
    search = _CliqueSearch(int(degrees.max()) + 1 if whole_neighborhoods else 1)
    if rule.name == "pseudo" and parent is not None:
        links = topology.links()  # an event may have taken a tree link away
        in_tree = links[(parent[links] == links[:, ::-1]).any(axis=1)]
        search.best = int(np.bincount(in_tree.ravel(), minlength=1).max()) + 1
    totals = np.concatenate(([0], np.cumsum(degrees[topology.indices])))
    crowding = degrees + np.diff(totals[topology.indptr])
    if rule.counts_hops and rule.hops >= 3:
        search.best = max(search.best, _widest_ball(topology, int(crowding.argmax()), rule.hops))
    searched = np.zeros(len(topology), dtype=bool)
    pairs = 0
    for center in np.argsort(-crowding, kind="stable")[:_CENTERS]:
        if search.best == at_most or search.steps > _STEP_BUDGET or pairs > _PAIR_BUDGET:
            break
        searched[center] = True
        around = distinct(rivalry.rivals(np.array([center]))[1])
        around = around[~searched[around]]
        if search.best <= len(around):
            around = around[np.argsort(-crowding[around], kind="stable")[:_LARGEST_SURROUNDINGS]]
            masks, cost = _adjacency_masks(rivalry, np.sort(around))
            search.extend(masks, size=1)
            pairs += cost
    return search.best


def _widest_ball(topology: Topology, center: int, hops: int) -> int:
    """A clique found with no search, for the densest networks: the nodes within half the hops of a node or a link."""
    half, neighbors = Strict(topology, hops // 2), topology.neighbors(center)
    partners = neighbors[:: len(neighbors) // 8 + 1].tolist() if hops % 2 else []
    return max(len(distinct(half.rivals(np.array([center, other]))[1])) for other in [center, *partners])


def _adjacency_masks(rivalry: Rivalry, nodes: Ints) -> tuple[list[int], int]:
    """The rivalries among sorted `nodes` as bit masks, best connected first, and the pairs looked at to find them."""
    adjacent, cost = np.zeros((len(nodes), len(nodes)), dtype=bool), 0
    for node, rival in rival_batches(rivalry, nodes):
        column = np.minimum(np.searchsorted(nodes, rival), len(nodes) - 1)
        inside = nodes[column] == rival
        adjacent[np.searchsorted(nodes, node[inside]), column[inside]] = True
        cost += len(node)
        if cost > _PAIR_BUDGET:
            break
    adjacent |= adjacent.T
    np.fill_diagonal(adjacent, False)
    order = np.argsort(-adjacent.sum(axis=1), kind="stable")
    rows = np.packbits(adjacent[np.ix_(order, order)], axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows], cost


class _CliqueSearch:
    """Branch and bound, pruned by a greedy coloring of the candidates."""

    def __init__(self, best: int) -> None:
        self.best = best
        self.steps = 0

    def extend(self, masks: list[int], size: int) -> None:
        """Look for the largest clique in `masks`, to be joined to one of `size` nodes."""
        everyone = (1 << len(masks)) - 1
        candidates, greedy = everyone, size
        while candidates:
            candidates &= masks[(candidates & -candidates).bit_length() - 1]
            greedy += 1
        self.best = max(self.best, greedy)
        stack = [(size, everyone, self._colored(masks, everyone))]
        while stack and self.steps <= _STEP_BUDGET:
            size, candidates, branches = stack.pop()
            self.best = max(self.best, size)
            if branches and size + branches[-1][1] > self.best:
                node, _ = branches.pop()
                stack.append((size, candidates & ~(1 << node), branches))
                stack.append((size + 1, candidates & masks[node], self._colored(masks, candidates & masks[node])))

    def _colored(self, masks: list[int], candidates: int) -> list[tuple[int, int]]:
        """Each candidate with the number of colors used up to it: no clique among those is larger."""
        order: list[tuple[int, int]] = []
        colors = 0
        while free := candidates:
            colors += 1
            while free:
                bit = free & -free
                node = bit.bit_length() - 1
                order.append((node, colors))
                candidates ^= bit
                free &= ~(masks[node] | bit)
        self.steps += len(order)
        return order
