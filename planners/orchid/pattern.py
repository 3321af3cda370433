"""A periodic coloring of the unbounded grid, with the radio that links its points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...agents.lattice import Ball, Lattice
from ...topologies.topology import Ints


@dataclass(frozen=True)
class Pattern:
    """Points are rows (x, y). The points of the lattice are the *aggregators*; one of them is the origin."""

    lattice: Lattice
    """With a positive determinant."""
    range: float

    @cached_property
    def steps(self) -> Ints:
        """From a point to each of its neighbors."""
        return np.array([point for point in Ball(self.range, 1).points() if point != (0, 0)])

    @property
    def width(self) -> int:
        """No coordinate of the origin's tile, or of a highway from the origin, is larger."""
        return int(np.abs(self.lattice).sum(axis=0).max() + np.abs(self.steps).max()) + 1

    @cached_property
    def tile(self) -> Ints:
        """The points that belong to the origin, one of each color, in order of color: the paper's parallelogram P."""
        (ux, uy), (vx, vy) = self.lattice
        points = square(self.width)
        x, y = (points + np.floor_divide(self.lattice, 2).sum(axis=0)).T
        along = np.array([x * vy - y * vx, ux * y - uy * x])
        tile = points[((along >= 0) & (along < self.lattice.colors)).all(axis=0)]
        return tile[np.argsort(self._residue(tile))]

    def colors(self, points: Ints) -> Ints:
        """The origin has color 0."""
        return np.searchsorted(self._residue(self.tile), self._residue(points))

    def hops(self, half: int) -> Ints:
        """The hops from the origin to each point of `square(half)`."""
        dx, dy = self.steps[self.steps[:, 1] >= 0].T
        columns = np.arange(-half, half + 1)
        balls = [np.where(columns == 0, 0, -(2**30))]
        # A ball is the height that it reaches in each column, and one more hop shifts those heights by every step.
        while balls[-1].min() < half:
            reached = balls[-1][np.clip(columns + dx[:, np.newaxis], -half, half) + half]
            balls.append((reached + dy[:, np.newaxis]).max(axis=0))
        return np.concatenate([np.searchsorted(heights, np.abs(columns)) for heights in np.transpose(balls)])

    def _residue(self, points: Ints) -> Ints:
        first, second = self.lattice.residues(points.T)  # pyright: ignore[reportArgumentType]
        return np.asarray(first * self.lattice.colors + second)


def square(half: int) -> Ints:
    """The points with both coordinates from `-half` to `half`, in order of (x, y)."""
    return np.mgrid[-half : half + 1, -half : half + 1].reshape(2, -1).T
