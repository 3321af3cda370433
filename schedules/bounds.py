"""A lower bound on slots: the largest clique of rivals that a bounded effort finds.

Effort is counted, not timed, so a bound is the same on every machine. Its unit is about 10 ns.
"""

import numpy as np

from ..topologies.topology import Ints, Topology, distinct
from ..topologies.trees import ROOT, depths
from .rules import Rivalry, Rule, rival_batches, rivalry_of
from .rules.hops import Strict
from .schedule import Schedule
from .timetables.bound import least_length
from .timetables.traffic import Load

_CENTERS = 64
"""How many of the most crowded nodes have their surroundings searched."""
_LARGEST_SURROUNDINGS = 1500
_EFFORT, _EFFORT_BY_NODE, _EFFORT_BY_LINK = 11_000_000, 100, 40
"""What the search may spend: little beside the start of Python, and little beside the cheapest protocol."""
_PAIR_COST, _STEP_COST = 3, 50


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
    totals = np.concatenate(([0], np.cumsum(degrees[topology.indices])))
    crowding = degrees + np.diff(totals[topology.indptr])
    centers = np.argsort(-crowding, kind="stable")[:_CENTERS]
    effort = _EFFORT + _EFFORT_BY_NODE * len(topology) + _EFFORT_BY_LINK * topology.link_count
    if rule.name == "sinr":  # no protocol meets it, and its check costs more than that
        effort *= 5
    search = _CliqueSearch(rivalry, len(topology), _floor(topology, rule, parent, int(crowding.argmax())), effort)
    searched = np.zeros(len(topology), dtype=bool)
    for center in centers.tolist():
        if search.best == at_most or search.effort < 0:
            break
        searched[center] = True
        around = search.rivals_of(np.array([center]))[0]
        around = around[~searched[around]]
        if search.best <= len(around):
            search.extend(around[np.argsort(-crowding[around], kind="stable")[:_LARGEST_SURROUNDINGS]])
    return search.best


def _floor(topology: Topology, rule: Rule, parent: Ints | None, center: int) -> int:
    """What is known with no search."""
    whole_neighborhoods = {"sinr": rule.sinr.beta > 1, "pseudo": False}.get(rule.name, rule.hops >= 2)
    floors = [int(topology.degrees.max()) + 1 if whole_neighborhoods else 1]
    if rule.counts_hops and rule.hops >= 3:
        floors.append(_widest_ball(topology, center, rule.hops))
    if rule.needs_tree and parent is not None:
        child = np.flatnonzero(parent >= 0)
        child = child[topology.linked(child, parent[child])]  # an event may have taken a tree link away
        tree = np.full(len(parent), ROOT)
        tree[child] = parent[child]
        children = np.bincount(parent[child], minlength=len(parent))
        # Under the strategic rule, colors rise along the path from the root to a node, and go on into its children.
        above = depths(tree) if rule.name == "strategic" else tree != ROOT
        floors.append(int((above + 1 + children * (rule.hops >= 2)).max()))
    return max(floors)


def _widest_ball(topology: Topology, center: int, hops: int) -> int:
    """A clique found with no search, for the densest networks: the nodes within half the hops of a node or a link."""
    half, neighbors = Strict(topology, hops // 2), topology.neighbors(center)
    partners = neighbors[:: len(neighbors) // 8 + 1].tolist() if hops % 2 else []
    return max(len(distinct(half.rivals(np.array([center, other]))[1])) for other in [center, *partners])


class _CliqueSearch:
    """Branch and bound, pruned by a greedy coloring of the candidates."""

    def __init__(self, rivalry: Rivalry, count: int, best: int, effort: int) -> None:
        self.rivalry, self.count, self.best, self.effort = rivalry, count, best, effort
        self._rivals: dict[int, Ints] = {}
        """The surroundings of crowded nodes overlap, so each node's rivals are kept."""

    def rivals_of(self, nodes: Ints) -> list[Ints]:
        """Each node's rivals. Once the effort is spent, a node has none, which can only loosen the bound."""
        new = np.array([node for node in nodes.tolist() if node not in self._rivals], dtype=np.int64)
        for node, rival in rival_batches(self.rivalry, new):
            self.effort -= _PAIR_COST * len(node)
            node, rival = np.divmod(distinct(node.astype(np.int64) * self.count + rival), self.count)
            starts = np.flatnonzero(np.diff(node, prepend=-1))
            self._rivals.update(zip(node[starts].tolist(), np.split(rival, starts)[1:], strict=True))
            if self.effort < 0:
                break
        return [self._rivals.get(node, new[:0]) for node in nodes.tolist()]

    def extend(self, nodes: Ints) -> None:
        """Look for the largest clique among these rivals of one node, to be joined to it."""
        masks, size = self._masks(nodes), 1
        everyone = (1 << len(masks)) - 1
        candidates, greedy = everyone, size
        while candidates:
            candidates &= masks[(candidates & -candidates).bit_length() - 1]
            greedy += 1
        self.best = max(self.best, greedy)
        stack = [(size, everyone, self._colored(masks, everyone))]
        while stack and self.effort >= 0:
            size, candidates, branches = stack.pop()
            self.best = max(self.best, size)
            if branches and size + branches[-1][1] > self.best:
                node, _ = branches.pop()
                stack.append((size, candidates & ~(1 << node), branches))
                stack.append((size + 1, candidates & masks[node], self._colored(masks, candidates & masks[node])))

    def _masks(self, nodes: Ints) -> list[int]:
        """The rivalries among `nodes` as bit masks, best connected first, without those that cannot beat the best."""
        rows, count = self.rivals_of(nodes), len(nodes)
        place = np.full(self.count, count, dtype=np.int16)  # the last column takes all other nodes
        place[nodes] = np.arange(count)
        adjacent, rivals = np.zeros((count, count + 1), dtype=bool), np.concatenate(rows)
        adjacent[np.repeat(np.arange(count), list(map(len, rows))), place[rivals]] = True
        adjacent = adjacent[:, :count] | adjacent[:, :count].T
        np.fill_diagonal(adjacent, False)
        self.effort -= len(rivals) + count * count // 2
        left, hopeful = adjacent.sum(axis=1), np.ones(count, dtype=bool)
        while len(hopeless := np.flatnonzero(hopeful & (left < self.best - 1))):
            hopeful[hopeless] = False
            left -= adjacent[hopeless].sum(axis=0)
        order = np.flatnonzero(hopeful)[np.argsort(-left[hopeful], kind="stable")]
        packed = np.packbits(adjacent[order][:, order], axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in packed]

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
        self.effort -= _STEP_COST * len(order)
        return order
