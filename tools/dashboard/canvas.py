"""Which node each pixel of the map shows. A pixel is half a character cell, and so about square."""

import numpy as np
from scipy.spatial import KDTree

from ...topologies.layout import places, spacing
from ...topologies.topology import Floats, Ints, Topology

NOBODY = -1
_SHORTEST_WIRE = 5
"""Links are drawn where they are mostly this many pixels long, and do not fill the map."""
_BEADS = 2, 3, 4, 6
_MOST_WIRED = 300
_MOST_LAID_OUT = 1500
_BAND_ASPECT = 3


def is_band(topology: Topology) -> bool:
    return topology.positions is None and len(topology) > _MOST_LAID_OUT


def points_of(topology: Topology) -> Floats:
    """A network too large to lay out becomes a band, with its nodes in order from left to right."""
    if not is_band(topology):
        return places(topology)
    column, row = np.divmod(np.arange(len(topology)), round((len(topology) / _BAND_ASPECT) ** 0.5))
    return np.column_stack((column, -row)).astype(np.float64)


class Canvas:
    """Nodes are tiles that reach to their neighbors, or in a sparse picture, beads on their links."""

    def __init__(self, topology: Topology, points: Floats, columns: int, rows: int) -> None:
        corner, span, room = points.min(axis=0), np.ptp(points, axis=0), np.array([columns, 2 * rows])
        gap, reach, regular = spacing(points)
        scale = float((room / (span + gap)).min())
        links = topology.links() if len(topology) <= _MOST_WIRED else np.empty((0, 2), dtype=np.int64)
        lengths = scale * np.hypot(*(points[links[:, 0]] - points[links[:, 1]]).T)
        self.beaded = bool(len(links) and np.median(lengths) >= _SHORTEST_WIRE and lengths.sum() < room.prod() / 4)
        self.beaded &= not regular or topology.positions is None
        if self.beaded:
            tile = max(size for size in _BEADS if size <= max(0.65 * gap * scale, _BEADS[0]))
            scale = float(((room - tile - 2) / np.maximum(span, gap)).min())
        elif regular and gap * scale >= 1:
            tile = np.floor(gap * scale + 1e-6)  # whole pixels make every square of a grid alike
            scale = tile / gap
        else:
            tile = gap * scale
        size = np.minimum(np.ceil(span * scale + max(tile, 1) + 2 * self.beaded - 1e-6), room).astype(int)
        self.columns, self.rows = int(size[0]), int(size[1] + 1) // 2
        at = (points - corner - span / 2) * (scale, -scale) + size / 2
        if self.beaded:
            at = np.rint(at - tile / 2) + tile / 2
            at[:, 1] += (tile % 2 == 0) * (1 - at[:, 1] % 2)  # so that a number stands in the middle of its bead
        self._pixels = np.clip(at + 1e-6, 0, size - 1).astype(np.int64)
        self.spots = self._pixels[:, 1] * self.columns + self._pixels[:, 0]
        """Each node's pixel, counted row by row."""
        taken, shown = np.unique(self.spots, return_index=True)
        self.crowding = round(len(points) / len(taken))
        self.binned = self.crowding > 1

        y, x = np.divmod(np.arange(2 * self.rows * self.columns), self.columns)
        radius = 0.55 * tile if self.beaded else max(reach * scale, 0.9)
        self.numbered = not self.binned and (tile >= 4 or (radius >= 7 and not self.beaded))
        centers = np.column_stack((x, y)) + 0.5
        nearest = KDTree(at[shown]).query(centers, distance_upper_bound=radius)[1]
        self.owners = np.append(shown, NOBODY)[nearest]
        self.owners[y >= size[1]] = NOBODY
        self.owners[taken] = shown

    def lines(self, links: Ints) -> Ints:
        """The pixels that straight links pass through."""
        pixels = [np.empty(0, dtype=np.int64)]
        for a, b in self._pixels[links]:
            x, y = np.rint(np.linspace(a, b, np.abs(a - b).max() + 1)).astype(np.int64).T
            pixels.append(y * self.columns + x)
        return np.concatenate(pixels)

    def cell(self, node: int) -> tuple[int, int]:
        """The column and row of a node's character."""
        x, y = self._pixels[node].tolist()
        return x, y // 2
