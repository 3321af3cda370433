"""The networks to try: all the small connected ones, and random ones. Agents see ids, so numberings count too."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import combinations, permutations, product
from random import Random
from typing import NamedTuple

import networkx as nx

from .cases import Case, Link

_ATLAS = {1: range(1, 2), 2: range(2, 4), 3: range(4, 8), 4: range(8, 19), 5: range(19, 53)}
"""The numbers of the graphs with so many nodes, in Read and Wilson's atlas."""
MOST_SMALL = max(_ATLAS)


class Family(NamedTuple):
    noun: str
    small: Callable[[int], Sequence[Case]]
    """All with this many nodes."""
    drawn: Callable[[Random, int], Case]
    """One with at most this many."""


@cache
def _small_graphs(nodes: int) -> list[Case]:
    """Each shape once, sparse ones first, and then their other numberings."""
    shapes = [graph for graph in map(nx.graph_atlas, _ATLAS[nodes]) if nx.is_connected(graph)]
    numbered = [
        _links((ids[a], ids[b]) for a, b in shape.edges) for ids in permutations(range(nodes)) for shape in shapes
    ]
    return [Case(nodes, links) for links in dict.fromkeys(numbered)]


@cache
def _small_patches(nodes: int) -> list[Case]:
    """Points of a 3 by 3 grid, with and without its diagonals."""
    patches = combinations(product(range(3), repeat=2), nodes)
    cornered = [points for points in patches if not any(map(min, zip(*points, strict=True)))]
    cases = [_placed(points, reach) for reach in (1, 1.5) for points in cornered]
    return [case for case in cases if nx.is_connected(case.graph)]


def _drawn_graph(chance: Random, nodes: int) -> Case:
    """A unit-disk network, or a tree that is bushy, stringy or neither, with more links."""
    if chance.random() < 0.25:
        case = _drawn_points(chance, nodes)
        return Case(case.nodes, case.links)
    parent_of = chance.choice((chance.randrange, chance.randrange, lambda node: node - 1, lambda node: node // 12))
    links = [(parent_of(node), node) for node in range(1, nodes)]
    density = chance.choice((0, 0.5, 1, 1, 2, 4, 10)) / nodes
    links += [pair for pair in combinations(range(nodes), 2) if chance.random() < density]
    return _shuffled(chance, Case(nodes, _links(links)))


def _drawn_points(chance: Random, nodes: int) -> Case:
    side = math.sqrt(math.pi * nodes / chance.choice((6, 9, 14)))
    points = [(round(side * chance.random(), 2), round(side * chance.random(), 2)) for _ in range(nodes)]
    return _shuffled(chance, _placed(list(dict.fromkeys(points)), 1))


def _drawn_grid(chance: Random, nodes: int) -> Case:
    across, holes = chance.randint(1, math.isqrt(nodes) + 1), chance.choice((0, 0, 0.2))
    points = [divmod(node, across) for node in range(nodes) if not node or chance.random() >= holes]
    return _shuffled(chance, _placed(points, chance.choice((1, 1.5, 2, 2.5, 3))))


def _placed(points: Sequence[tuple[float, ...]], reach: float) -> Case:
    pairs = combinations(range(len(points)), 2)
    return Case(
        len(points), _links(p for p in pairs if math.dist(points[p[0]], points[p[1]]) <= reach), (*points,), reach
    )


def _shuffled(chance: Random, case: Case) -> Case:
    """Its largest component, numbered at random."""
    nodes = sorted(max(nx.connected_components(case.graph), key=len))
    return case.among(chance.sample(nodes, len(nodes)))


def _links(pairs: Iterable[Link]) -> tuple[Link, ...]:
    return tuple(sorted({(min(pair), max(pair)) for pair in pairs}))


GRAPHS = Family("connected network", _small_graphs, _drawn_graph)
POINTS = Family("connected part of a 3 by 3 grid", _small_patches, _drawn_points)
GRIDS = Family("connected part of a 3 by 3 grid", _small_patches, _drawn_grid)
