"""Links from positions: two nodes are neighbors at a distance of at most the range."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

from ..files.errors import InputError, log
from .earth import arc
from .limits import MAX_COORDINATE, MAX_LINKS
from .topology import Floats, Ints, Topology

SLACK = 1e-7
"""The relative margin that lets a typed 1.41421356 reach a diagonal, and 0.3 reach from 0.6 to 0.9."""
_FEW_PAIRS = 500_000
"""Measuring this many pairs takes about 10 ms, and importing scipy twenty times as long."""


def reach(distance: float, positions: Floats) -> float:
    """`distance`, widened by what typing it and subtracting coordinates can round away."""
    return distance * (1 + SLACK) + 4 * float(np.spacing(np.abs(positions).max()))


def check_range(radio_range: float) -> None:
    if not (math.isfinite(radio_range) and radio_range > 0):
        raise InputError(f"--range must be a positive number, not {radio_range}")


def pairs_within(positions: Floats, distance: float, name: str) -> Ints:
    """Every pair of rows at most `distance` apart. Too many are refused from a sample, before they are listed."""
    radius, count = reach(min(distance, 4 * MAX_COORDINATE), positions), len(positions)
    if count <= _FEW_PAIRS // 10 and (pairs := _swept(positions, radius)) is not None:
        return pairs

    from scipy.spatial import KDTree

    tree = KDTree(positions)
    if count * (count - 1) // 2 > MAX_LINKS:
        sample = positions[np.random.default_rng(0).integers(count, size=256)]
        expected = (np.mean(tree.query_ball_point(sample, radius, return_length=True)) - 1) * count / 2
        if expected > MAX_LINKS:
            raise InputError(
                f"{name}: a range of {distance:g} makes about {expected:,.0f} links, over the limit of {MAX_LINKS:,}"
            )
    return tree.query_pairs(radius, output_type="ndarray")


def _swept(positions: Floats, radius: float) -> Ints | None:
    """Measure just the pairs that are near along the widest axis. None if those are too many."""
    along = positions[:, np.ptp(positions, axis=0).argmax()]
    order = np.argsort(along, kind="stable")
    places = np.arange(len(order))
    ahead = np.searchsorted(along[order], along[order] + radius * (1 + SLACK), side="right") - places - 1
    if ahead.sum() > _FEW_PAIRS:
        return None
    first = np.repeat(places, ahead)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(ahead) - ahead, ahead)
    near = np.less_equal(sum((axis[first] - axis[second]) ** 2 for axis in positions[order].T), radius * radius)
    return np.sort(np.column_stack((order[first[near]], order[second[near]])))


def from_positions(
    labels: Sequence[str], positions: ArrayLike, radio_range: float, name: str, *, ordered: bool = False
) -> Topology:
    """The unit-disk network of labeled points in two or three dimensions."""
    check_range(radio_range)
    points = np.asarray(positions, dtype=np.float64)
    links = pairs_within(points, radio_range, name) if len(labels) else []
    return replace(Topology.from_links(labels, links, positions=points, name=name, ordered=ordered), range=radio_range)


def connecting_range(positions: Floats) -> float:
    """A range that connects all the points: the longest link of a spanning tree.

    The tree is minimal up to 1,000 points. Beyond that it is drawn from each point's nearest neighbors.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
    from scipy.spatial import KDTree

    points, longest = np.unique(positions, axis=0), 0.0
    while (count := len(points)) > 1:
        nearest = min(count, max(10, 1_000_000 // count))
        gaps, others = map(np.ravel, KDTree(points).query(points, k=nearest))
        gaps = np.maximum(gaps, np.finfo(float).tiny)  # scipy reads a length of 0 as no link
        starts = np.arange(count + 1, dtype=np.int32) * nearest  # before 1.17, scipy takes only 32-bit indexes here
        tree = minimum_spanning_tree(csr_array((gaps, others.astype(np.int32), starts), shape=(count, count)))
        longest = max(longest, float(tree.max()))
        points = points[np.unique(connected_components(tree, directed=False)[1], return_index=True)[1]]
    return longest


def warn_if_isolated(topology: Topology, *, on_earth: bool = False) -> None:
    """Say so when the range leaves most nodes without a neighbor, which is usually a slip in the unit."""
    isolated = int((topology.degrees == 0).sum())
    if topology.positions is None or topology.range is None or 2 * isolated <= max(len(topology), 2):
        return
    needed = connecting_range(topology.positions)
    needed = Decimal(f"{arc(needed) if on_earth else needed:.9g}")
    rounded_up = float(Context(prec=3, rounding=ROUND_CEILING).plus(needed))
    log.warning(
        f"{topology.name}: a range of {topology.range:g} leaves {isolated:,} of {len(topology):,} nodes isolated; "
        f"--range {rounded_up:.12g} would connect the network"
    )


def warn_if_unlikely(topology: Topology, *, on_earth: bool = False) -> None:
    """Say so when a file's coordinates seem to be in another unit than the range."""
    if topology.positions is None or topology.range is None:
        return
    flat = topology.positions[:, :2]
    extent, (nearer, farther) = float(np.ptp(flat, axis=0).max()), np.sort(np.abs(flat).max(axis=0))
    if not on_earth and nearer <= 90 and farther <= 180 and 0 < extent < min(2, farther / 20, 2 * topology.range):
        log.warning(
            f"{topology.name}: the coordinates look like degrees, but are taken as plain x and y; "
            "for a range in meters, name them latitude and longitude"
        )
    elif len(topology) > 3 and topology.link_count >= 0.95 * len(topology) * (len(topology) - 1) / 2:
        log.warning(
            f"{topology.name}: a range of {topology.range:g} links nearly every pair, as the nodes lie within "
            f"{extent:.3g} of each other on each axis; check the unit, and which columns are the coordinates"
        )
