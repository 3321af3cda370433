"""VCM++: generator vectors under which cells can transmit together in the SINR model.

Lengths are in cell widths. One node in each cell of the lattice transmits. The bound is safe wherever the nodes stand:
the sender is in the corner farthest from the listener, and each interferer at the edge nearest to the listener's cell.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...agents.lattice import Lattice
from ...topologies.topology import Floats, Ints
from .pattern import square

MAX_COLORS = 5000

_SUMMED = 60
"""In spacings of the lattice: interferers this near are summed, and an integral bounds the rest."""


@dataclass(frozen=True)
class Demand:
    """What a lattice must allow: a node is decoded in every cell up to `reach` from its own (the paper's D)."""

    reach: float
    alpha: float
    beta: float
    noise: float
    """As a multiple of the signal at distance 1."""
    longest: float | None = None
    """The longest link, where that is known to be shorter than from corner to corner."""

    @cached_property
    def cells(self) -> Ints:
        """The listeners' cells, farthest first. Every lattice is symmetric, so one of each opposite pair will do."""
        points = square(int(self.reach))
        points = points[len(points) // 2 :]
        points = points[np.hypot(*points.T) <= self.reach + 1e-9]
        return points[np.argsort(-np.hypot(*points.T), kind="stable")]

    @cached_property
    def signals(self) -> Floats:
        corners = np.hypot(*(np.abs(self.cells) + 1).T)
        return (corners if self.longest is None else np.full(len(corners), self.longest)) ** -self.alpha

    def met_by(self, lattice: Lattice) -> bool:
        return all(sinr >= self.beta for sinr in self.sinrs(lattice))

    def sinrs(self, lattice: Lattice) -> Iterator[float]:
        """The least SINR in each of those cells, with the whole unbounded lattice transmitting."""
        (u, v), colors = np.array(lattice.reduced()), lattice.colors
        slack = (np.hypot(*u) + np.hypot(*v)) / 2
        radius = _SUMMED * math.sqrt(colors) + 2 * slack + self.reach
        points = square(math.ceil(radius * np.hypot(*v) / colors)) @ (u, v)
        points = points[points.any(axis=1) & (np.hypot(*points.T) <= radius)]
        # Each farther point owns a parallelogram within `slack` of it, and those tile a part of the plane beyond.
        shift, alpha = slack + self.reach + math.sqrt(2), self.alpha
        gap = radius - slack - shift
        rest = 2 * math.pi / colors * (gap ** (2 - alpha) / (alpha - 2) + shift * gap ** (1 - alpha) / (alpha - 1))
        for cell, signal in zip(self.cells, self.signals, strict=True):
            yield float(signal / (self.noise + self._interference(points, cell) + rest))

    def hopeful(self, pairs: Ints) -> Ints:
        """Those pairs of vectors that a low estimate of the interference does not rule out."""
        # The nearest 5 x 5 points are summed. The others are spread evenly outside a disk with a little more room.
        outside = np.sqrt(28 * _colors(pairs) / math.pi)
        rest = 2 * math.pi * outside ** (2 - self.alpha) / (_colors(pairs) * (self.alpha - 2))
        points = np.delete(square(2), 12, axis=0) @ pairs
        for cell, signal in zip(self.cells, self.signals, strict=True):
            passed = signal >= self.beta * (self.noise + self._interference(points, cell) + rest)
            pairs, points, rest = pairs[passed], points[passed], rest[passed]
        return pairs

    def _interference(self, points: Ints, cell: Ints) -> Floats:
        across, along = (np.maximum(np.abs(points[..., axis] - cell[axis]) - 1, 0) for axis in (0, 1))
        return (np.maximum(across**2 + along**2, 1e-12) ** (-self.alpha / 2)).sum(axis=-1)


def fewest_colors(demand: Demand) -> Lattice | None:
    """The lattice that meets the demand with the fewest colors, or None if it takes more than `MAX_COLORS`.

    For a given reach, this is the one with the paper's best score. The search starts from the least hexagonal lattice
    that works and tries every smaller one, until a tenth of the colors has gone by with no success.
    """
    best = _hexagonal(demand)
    while best is not None:
        pairs = demand.hopeful(_reduced_pairs(int(0.9 * best.colors) - 20, best.colors - 1))
        lattices = (Lattice(*map(tuple, pair)) for pair in pairs[np.argsort(_colors(pairs), kind="stable")].tolist())
        smaller = next(filter(demand.met_by, lattices), None)
        if smaller is None:
            break
        best = smaller
    return best


def _hexagonal(demand: Demand) -> Lattice | None:
    """By bisection on the side."""

    def of_side(side: int) -> Lattice:
        return Lattice((side, 0), (side // 2, math.ceil(side * math.sqrt(3) / 2)))

    sides = range(2, int(math.sqrt(MAX_COLORS * 2 / math.sqrt(3))) + 1)
    found = bisect_left(sides, True, key=lambda side: demand.met_by(of_side(side)))
    return of_side(sides[found]) if found < len(sides) else None


def _reduced_pairs(least: int, most: int) -> Ints:
    """The reduced vectors of every lattice with that many colors, apart from mirror images."""
    pairs = [np.empty((0, 2, 2), dtype=np.int64)]
    least = max(least, 1)
    shortest = square(math.isqrt(math.ceil(2 * most / math.sqrt(3))))
    for x, y in shortest[(shortest[:, 0] >= shortest[:, 1]) & (shortest[:, 1] >= 0) & (shortest[:, 0] > 1)].tolist():
        length = x * x + y * y
        # The second vector lies in a slanted rectangle: its determinant and its scalar product are both bounded.
        corners = np.array(list(product((-0.5, 0.5), (least / length, most / length)))) @ ((x, y), (-y, x))
        (left, bottom), (right, top) = np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0))
        v = np.mgrid[int(left) : int(right) + 1, int(bottom) : int(top) + 1].reshape(2, -1).T
        det = v @ (-y, x)
        v = v[(det >= least) & (det <= most) & (2 * np.abs(v @ (x, y)) <= length) & ((v**2).sum(axis=1) >= length)]
        pairs.append(np.stack((np.broadcast_to((x, y), v.shape), v), axis=1))
    return np.concatenate(pairs)


def _colors(pairs: Ints) -> Ints:
    return pairs[:, 0, 0] * pairs[:, 1, 1] - pairs[:, 0, 1] * pairs[:, 1, 0]
