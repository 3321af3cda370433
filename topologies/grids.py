"""Recognize a square grid, whatever its origin, spacing and holes."""

from dataclasses import dataclass

import numpy as np

from ..files.errors import InputError
from .topology import Floats, Ints, Topology

_TOLERANCE = 1e-3
"""How far from a grid point a node may be, in steps."""


@dataclass(frozen=True)
class Grid:
    points: Ints
    """Each node's (x, y) in steps. Position (0, 0) is point (0, 0) if the grid passes through it."""
    spacing: float
    range: float
    """The radio range in steps."""


def fit_grid(topology: Topology, user: str, otherwise: str) -> Grid:
    """The grid that the nodes stand on. An error says that `user` needs one and ends with the advice `otherwise`."""
    if topology.positions is None:
        raise InputError(f"{user} needs nodes on a grid, and {topology.name} has no positions; {otherwise}")
    flat = topology.positions[:, :2]
    spacings = _likely_spacings(flat)
    spacing = next((step for step in spacings if not _off_grid(flat, step).any()), spacings[0])
    steps = flat / spacing - _phase(flat, spacing)
    points = np.rint(steps).astype(np.int64)
    shared = np.ones(len(points), dtype=bool)
    shared[np.unique(points, axis=0, return_index=True)[1]] = False
    for culprits, fault in (
        (_off_grid(flat, spacing), f"is off the grid of spacing {spacing:g}"),
        (shared, "shares its grid point with another node"),
    ):
        if culprits.any():
            node = int(np.argmax(culprits))
            where = f'node "{topology.labels[node]}" at ({flat[node, 0]:g}, {flat[node, 1]:g})'
            raise InputError(f"{user} needs nodes on a square grid, but {where} {fault}; {otherwise}")
    a, b = topology.links().T
    longest = float(np.sqrt(((points[a] - points[b]) ** 2).sum(axis=1).max(initial=1)))
    return Grid(points, spacing, max(longest, (topology.range or 0) / spacing))


def _likely_spacings(flat: Floats) -> list[float]:
    """The usual distances to a nearest node, commonest first, so that one stray node does not redefine the grid."""
    from scipy.spatial import KDTree

    gaps = np.asarray(KDTree(flat).query(flat, k=2, p=np.inf)[0])[:, 1]
    gaps = gaps[np.isfinite(gaps) & (gaps > 0)]
    if not len(gaps):
        return [1.0]
    _, group, counts = np.unique(np.rint(np.log(gaps) / _TOLERANCE), return_inverse=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    common = order[: max(1, int((counts >= len(gaps) / 4).sum()))]
    return [float(f"{gaps[group == chosen].mean():.9g}") for chosen in common]


def _phase(flat: Floats, spacing: float) -> Floats:
    """Where, within one step, most nodes stand on each axis."""
    offsets = flat / spacing - np.floor(flat / spacing + 0.25)
    bins = np.rint((offsets + 0.25) / _TOLERANCE).astype(np.int64)
    return np.array([np.median(offsets[bins[:, axis] == np.bincount(bins[:, axis]).argmax(), axis]) for axis in (0, 1)])


def _off_grid(flat: Floats, spacing: float) -> np.ndarray:
    steps = flat / spacing - _phase(flat, spacing)
    return np.abs(steps - np.rint(steps)).max(axis=1) > _TOLERANCE
