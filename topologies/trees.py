"""Spanning trees, one in each component. A tree is an array of parent ids, with `ROOT` for a root."""

import random
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np

from ..files.errors import InputError, unknown
from .topology import Ints, Topology, label_of

ROOT = -1


def roots_of(topology: Topology, chosen: Sequence[int] = ()) -> Ints:
    """One root in each component: the chosen node, or else the first."""
    roots = np.unique(topology.components, return_index=True)[1]
    roots[topology.components[list(chosen)]] = chosen
    return roots


def build_tree(topology: Topology, kind: str = "bfs", chosen: Sequence[int] = (), seed: int = 0) -> Ints:
    if kind not in TREES:
        raise unknown("tree", kind, TREES)
    return TREES[kind](topology, roots_of(topology, chosen), seed)


def breadth_first(topology: Topology, roots: Ints, seed: int = 0) -> Ints:
    """First in, first out, with neighbors in id order. Several roots in one component share it by distance."""
    if topology.is_small:
        found: dict[int, int] = {}
        topology.search(np.asarray(roots).tolist(), found)
        return np.array([found.get(node, ROOT) for node in range(len(topology))], dtype=np.int64)

    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    # One search from an added node above all the roots covers every component.
    above = len(topology)
    indices = np.concatenate((topology.indices, roots)).astype(np.int32)
    indptr = np.append(topology.indptr, len(indices)).astype(np.int32)
    matrix = csr_array((np.ones(len(indices)), indices, indptr), shape=(above + 1, above + 1))
    parent = breadth_first_order(matrix, above)[1][:-1].astype(np.int64)
    return np.where((parent == above) | (parent < 0), ROOT, parent)


def _shortest(topology: Topology, roots: Ints, seed: int) -> Ints:
    """Shortest paths, each node under a random neighbor one level up."""
    parent = breadth_first(topology, roots)
    depth = depths(parent)
    node, neighbor = topology.spread(np.arange(len(topology)))
    upward = np.random.default_rng(seed).permutation(np.flatnonzero(depth[neighbor] < depth[node]))
    children, first = np.unique(node[upward], return_index=True)
    parent[children] = neighbor[upward[first]]
    return parent


def _grow(topology: Topology, roots: Ints, pick: Callable[[int], int]) -> Ints:
    """Grow along one open link at a time; `pick` says which of that many."""
    parent: dict[int, int] = {}
    open_links = [(root, ROOT) for root in roots.tolist()]
    while open_links:
        chosen = pick(len(open_links))
        open_links[chosen], open_links[-1] = open_links[-1], open_links[chosen]
        node, above = open_links.pop()
        if node not in parent:
            parent[node] = above
            open_links += [(other, node) for other in topology.neighbors(node)[::-1].tolist() if other not in parent]
    return np.array([parent[node] for node in range(len(topology))])


TREES: dict[str, Callable[[Topology, Ints, int], Ints]] = {
    "bfs": breadth_first,
    "shortest": _shortest,
    "dfs": lambda topology, roots, _: _grow(topology, roots, lambda count: count - 1),
    "random": lambda topology, roots, seed: _grow(topology, roots, random.Random(seed).randrange),
}


def climb(parent: Ints) -> tuple[Ints, Ints]:
    """Each node's depth and root, by pointer doubling. A node on or under a cycle gets a root that has a parent."""
    depth: Ints = np.where(parent == ROOT, 0, 1)
    top = np.where(parent == ROOT, np.arange(len(parent)), parent)
    for _ in range(len(parent).bit_length()):
        depth, top = depth + depth[top], top[top]
    return depth, top


def depths(parent: Ints) -> Ints:
    return climb(parent)[0]


def tree_from_parents(
    topology: Topology, parents: Mapping[Hashable, Hashable | None], name: str, *, one_root: bool = True
) -> Ints:
    """Check someone's map from node to parent. A root maps to None, to itself, or is left out."""
    labels, parent = topology.labels, np.full(len(topology), ROOT, dtype=np.int64)
    for child, above in parents.items():
        node = topology.find(child, f"{name}: node")
        if above is not None and label_of(above) != labels[node]:
            parent[node] = topology.find(above, f"{name}: parent")
    source, neighbor = topology.spread(np.arange(len(topology)))
    linked = parent == ROOT
    linked[source[parent[source] == neighbor]] = True
    if not linked.all():
        node = int(np.argmin(linked))
        raise InputError(f'{name}: "{labels[node]}" has the parent "{labels[parent[node]]}", which is not its neighbor')
    top = climb(parent)[1]
    if (cyclic := top[parent[top] != ROOT]).size:
        raise InputError(f'{name}: the parents of "{labels[cyclic[0]]}" lead back to it, so this is not a tree')
    first = roots_of(topology)[topology.components]
    if one_root and (strays := np.flatnonzero(top != top[first])).size:
        a, b = (labels[root] for root in top[[first[strays[0]], strays[0]]].tolist())
        raise InputError(f'{name}: "{a}" and "{b}" are connected but both have no parent; a component has one root')
    return parent
