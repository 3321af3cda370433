"""Which node each pixel shows, where nodes are too many to be named."""

import numpy as np
from scipy.spatial import KDTree

from ....topologies.topology import Ints
from .viewport import Viewport

NOBODY = -1


class Canvas:
    """Nodes are tiles that reach to their neighbors. Here they are counted by their place in `viewport.nodes`."""

    def __init__(self, viewport: Viewport) -> None:
        self.viewport, self.columns, self.rows = viewport, viewport.columns, viewport.rows
        gap, reach, is_grid = viewport.plane.spacing
        tile, radius, at = gap * viewport.scale, max(reach * viewport.scale, 1.2), viewport.at
        x, y = np.clip(at + 1e-6, 0, viewport.size - 1).astype(np.int64).T
        self.spots: Ints = y * self.columns + x
        """Each node's pixel, counted row by row."""
        self.owners = np.full(2 * self.rows * self.columns, NOBODY)
        self.owners[self.spots] = np.arange(len(at))
        taken = np.flatnonzero(self.owners != NOBODY)
        shown = self.owners[taken]
        self.crowding = round(len(at) / len(taken))
        self.binned = self.crowding > 1
        self.numbered = not self.binned and (tile >= 3 or radius >= 5)

        centers = np.column_stack(np.divmod(np.arange(len(self.owners)), self.columns)[::-1]) + 0.5
        reached = {"p": np.inf, "distance_upper_bound": max(tile / 2 + 1e-3, 0.9)} if is_grid else {}
        nearest = KDTree(at[shown]).query(centers, **{"distance_upper_bound": radius} | reached)[1]
        self.owners = np.append(shown, NOBODY)[nearest]
        rim = viewport.pixels(viewport.plane.corner + viewport.plane.span * np.array([[0, 1], [1, 0]]))
        first, last = np.floor(rim[0]) - int(tile), np.floor(rim[1]) + 1 + int(tile)
        self.owners[((centers < first) | (centers > last)).any(axis=1)] = NOBODY
        self.owners[taken] = shown

    def line(self, a: int, b: int) -> Ints:
        """The pixels that a straight link between two ids passes through."""
        start, end = self.viewport.pixels(self.viewport.plane.points[[a, b]])
        along = np.linspace(start, end, int(min(np.abs(start - end).max(), 2000)) + 2)
        x, y = along[((along >= 0) & (along < self.viewport.size)).all(axis=1)].astype(np.int64).T
        return y * self.columns + x

    def cell(self, node: int) -> tuple[int, int]:
        """The column and row of an id that is on screen."""
        y, x = divmod(int(self.spots[np.searchsorted(self.viewport.nodes, node)]), self.columns)
        return x, y // 2
