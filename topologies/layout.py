"""Where to draw each node: at its own position, or else so that distances on the page follow hop counts."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from .topology import Floats, Topology

_MOST_REFINED = 4000
"""Beyond this many nodes, a layout is only the rough one."""
_PIVOTS = 40
_PAIR_BUDGET, _PASSES = 30_000_000, (15, 300)


class Spacing(NamedTuple):
    gap: float
    """The usual distance to the nearest node."""
    reach: float
    """Disks of this radius around the nodes leave few holes between them."""
    is_grid: bool


def places(topology: Topology) -> Floats:
    """One row of x and y for each node. Heights are dropped."""
    return _layout(topology) if topology.positions is None else topology.positions[:, :2]


def _layout(topology: Topology) -> Floats:
    """Scaling from a few pivots, then stress majorization. The layouts of networkx take seconds at 500 nodes."""
    count, chance = len(topology), np.random.default_rng(0)
    if count <= 2:
        return np.eye(2)[:count] * (1, 0)
    pivots = np.arange(count) if count <= _MOST_REFINED else chance.choice(count, _PIVOTS, replace=False)
    hops = shortest_path(topology.matrix(), unweighted=True, indices=pivots).T
    apart = np.isinf(hops)
    hops[apart] = 0.75 * hops[~apart].max() + 1.5
    squares = hops[:, chance.permutation(len(pivots))[:_PIVOTS]] ** 2
    squares -= squares.mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    points = axes[:, :2] * np.sqrt(sizes[:2])
    points *= hops.max() / np.ptp(points, axis=0).max()
    points += chance.normal(0, 0.1, points.shape)  # parts nodes that the pivots cannot tell apart
    return _upright(_refined(points, hops) if count <= _MOST_REFINED else points)


def _refined(points: Floats, hops: Floats) -> Floats:
    """Each pass moves every node to the weighted mean of where the others would have it."""
    pulls = (1 / np.where(hops, hops, np.inf)).astype(np.float32)
    weights = pulls**2
    totals, at = weights.sum(axis=1, keepdims=True), points.astype(np.float32)
    for _ in range(np.clip(_PAIR_BUDGET // hops.size, *_PASSES)):
        dx, dy = (axis[:, None] - axis for axis in at.T)
        push = pulls / np.sqrt(dx * dx + dy * dy + 1e-6)
        pushed = np.column_stack([np.einsum("ij,ij->i", push, along) for along in (dx, dy)])
        at = 0.1 * at + 0.9 * (weights @ at + pushed) / totals
    return at.astype(np.float64)


def _upright(points: Floats) -> Floats:
    """The long way runs left to right, with the first node on the left."""
    points = points - points.mean(axis=0)
    turned = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return turned * np.where(turned[0] > 0, -1, 1)


def spacing(points: Floats) -> Spacing:
    sample = points[:: max(1, len(points) // 500)]
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    distances = np.asarray(tree.query(sample, k=5)[0])[:, 1:]
    distances[(distances == 0) | np.isinf(distances)] = np.nan
    if not len(distances := distances[~np.isnan(distances).all(axis=1)]):
        extent = float(np.ptp(points, axis=0).max()) / 8 or 1.0
        return Spacing(extent, extent, False)
    gap, reach = (float(np.median(pick(distances, axis=1))) for pick in (np.nanmin, np.nanmax))
    steps = (sample - sample[0]) / gap
    regular = bool(np.abs(steps - np.rint(steps)).max() < 0.01)
    return Spacing(gap, 0.72 * gap if regular else reach, regular)
