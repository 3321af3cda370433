"""Improve a valid coloring with a fixed effort, by two kinds of recoloring."""

import numpy as np

from ..schedules.schedule import UNDECIDED
from ..topologies.topology import Ints, Topology
from .conflicts import among
from .greedy import first_fit

_PASSES = 100
_PASS_EFFORT = 40_000_000
"""Conflicts looked at in all passes together. A color counts as `_COLOR_EFFORT` of them."""
_COLOR_EFFORT = 2000
_MOVES = 20_000
_MOVE_EFFORT = 400_000_000
"""Nodes and choices of color looked at in all moves together."""
_LARGEST_TABLE = 20_000_000


def improve(graph: Topology, colors: Ints, bound: int, seed: int) -> Ints:
    """A coloring with no more colors than before. The search ends early on reaching `bound`."""
    rng = np.random.default_rng(seed)
    effort = len(graph.indices) + _COLOR_EFFORT * _count(colors)
    for number in range(min(_PASSES, max(1, _PASS_EFFORT // effort))):
        if _count(colors) <= bound:
            break
        classes = np.arange(_count(colors))
        colors = recolor(graph, colors, rng.permutation(classes) if number % 3 == 2 else classes[::-1])
    search = _TabuSearch(rng)
    while _count(colors) > bound and (fewer := search.drop_color(graph, colors)) is not None:
        colors = fewer
    return colors


def recolor(graph: Topology, colors: Ints, order: Ints) -> Ints:
    """First-fit again, one old color after another (Culberson). It never needs more colors than before."""
    members = np.split(np.argsort(colors, kind="stable"), np.cumsum(np.bincount(colors))[:-1])
    new = np.full(len(graph), UNDECIDED, dtype=np.int64)
    for done, color in enumerate(order.tolist()):
        nodes = members[color]
        source, rival = graph.spread(nodes)
        width = min(done, int(graph.degrees[nodes].max(initial=0))) + 1
        # The last column takes what does not matter: `UNDECIDED`, and colors too high to be the least free one.
        taken = np.zeros((len(nodes), width + 1), dtype=bool)
        taken[source, np.minimum(new[rival], width)] = True
        new[nodes] = taken.argmin(axis=1)
    return new


def _count(colors: Ints) -> int:
    return int(colors.max()) + 1


class _TabuSearch:
    """Do without the last color: move clashing nodes between the others, and for a while never back (TabuCol)."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.moves, self.effort = rng, _MOVES, _MOVE_EFFORT

    def drop_color(self, graph: Topology, colors: Ints) -> Ints | None:
        count = _count(colors) - 1
        core, peeled = _peel(graph, count)
        if len(core) * count > _LARGEST_TABLE:
            return None
        fewer = np.full(len(graph), UNDECIDED, dtype=np.int64)
        if len(core):
            found = self._search(among(graph, core), colors[core], count)
            if found is None:
                return None
            fewer[core] = found
        return first_fit(graph, fewer, peeled[::-1].tolist())

    def _search(self, graph: Topology, colors: Ints, count: int) -> Ints | None:
        nodes = np.arange(len(graph))
        colors = np.where(colors < count, colors, self.rng.integers(count, size=len(graph)))
        source, rival = graph.spread(nodes)
        around = np.bincount(source * count + colors[rival], minlength=len(graph) * count).reshape(-1, count)
        barred_until = np.zeros_like(around)
        clashes = around[nodes, colors]
        for move, (pick, rest) in enumerate(self.rng.random((self.moves, 2)).tolist()):
            clashing = clashes.nonzero()[0]
            if not len(clashing):
                return colors
            self.moves -= 1
            self.effort -= len(graph) + 8 * len(clashing) * count
            if self.effort < 0:
                break
            change = around[clashing] - clashes[clashing, np.newaxis] + len(graph) * (barred_until[clashing] > move)
            change[np.arange(len(clashing)), colors[clashing]] = 3 * len(graph)
            ties = (change.ravel() == change.min()).nonzero()[0]
            row, new = divmod(int(ties[int(pick * len(ties))]), count)
            node = clashing[row]
            rivals, old = graph.neighbors(node), colors[node]
            barred_until[node, old] = move + 1 + int(10 * rest + 0.6 * len(clashing))
            around[rivals, old] -= 1
            around[rivals, new] += 1
            colors[node], clashes[node] = new, around[node, new]
            clashes[rivals] = around[rivals, colors[rivals]]
        return None


def _peel(graph: Topology, count: int) -> tuple[Ints, Ints]:
    """The core, and in order the nodes taken away for having under `count` rivals left: they always find a color."""
    left, present = graph.degrees.copy(), np.ones(len(graph), dtype=bool)
    waves: list[Ints] = [np.flatnonzero(left < count)]
    while len(waves[-1]):
        present[waves[-1]] = False
        rivals, lost = np.unique(graph.spread(waves[-1])[1], return_counts=True)
        left[rivals] -= lost
        waves.append(rivals[present[rivals] & (left[rivals] < count)])
    return np.flatnonzero(present), np.concatenate(waves)
