"""Links from positions: two nodes are neighbors at a distance of at most the range."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .limits import MAX_LINKS
from .topology import Floats, Ints, Topology

SLACK = 1e-7
"""The relative margin that lets a typed 1.41421356 reach a diagonal, and 0.3 reach from 0.6 to 0.9."""


def reach(distance: float, positions: Floats) -> float:
    """`distance`, widened by what typing it and subtracting coordinates can round away."""
    return distance * (1 + SLACK) + 4 * float(np.spacing(np.abs(positions).max()))


def check_range(radio_range: float) -> None:
    if not (math.isfinite(radio_range) and radio_range > 0):
        raise InputError(f"--range must be a positive number, not {radio_range}")


def pairs_within(positions: Floats, distance: float, name: str) -> Ints:
    """Every pair of rows at most `distance` apart. Too many are refused from a sample, before they are listed."""
    from scipy.spatial import KDTree

    tree, radius, count = KDTree(positions), reach(distance, positions), len(positions)
    if count * (count - 1) // 2 > MAX_LINKS:
        sample = positions[np.random.default_rng(0).integers(count, size=256)]
        expected = (np.mean(tree.query_ball_point(sample, radius, return_length=True)) - 1) * count / 2
        if expected > MAX_LINKS:
            raise InputError(
                f"{name}: a range of {distance:g} makes about {expected:,.0f} links, over the limit of {MAX_LINKS:,}"
            )
    return tree.query_pairs(radius, output_type="ndarray")


def from_positions(
    labels: Sequence[str], positions: ArrayLike, radio_range: float, name: str, *, ordered: bool = False
) -> Topology:
    """The unit-disk network of labeled points in two or three dimensions."""
    check_range(radio_range)
    points = np.asarray(positions, dtype=np.float64)
    links = pairs_within(points, radio_range, name) if len(labels) else []
    return replace(Topology.from_links(labels, links, positions=points, name=name, ordered=ordered), range=radio_range)
