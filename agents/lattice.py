"""VCM's mathematics (Amdouni, Adjih and Minet, "The Vector-Based Coloring Method").

Two generator vectors span a lattice of grid points that share a color, and their determinant is the number of colors.
The coloring is valid when no other point of the lattice is within h hops of the origin.
"""

import math
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from ..files.errors import InputError

Vector = tuple[int, int]

MAX_REACH = 200
"""The largest range times hops, in grid steps, that the search is offered for."""


def check_reach(radio_range: float, hops: int) -> None:
    if radio_range * hops > MAX_REACH:
        raise InputError(f"VCM's range times hops is {radio_range * hops:g} grid steps, over the limit of {MAX_REACH}")


def det(u: Vector, v: Vector) -> int:
    return u[0] * v[1] - u[1] * v[0]


def dot(u: Vector, v: Vector) -> int:
    return u[0] * v[0] + u[1] * v[1]


class Ball:
    """The grid points within some hops of the origin. Hops are not distance over range, so it grows hop by hop."""

    def __init__(self, radio_range: float, hops: int) -> None:
        self.range = radio_range
        # The margin lets a typed 1.41421356 reach the diagonal; after this line all distances are squared integers.
        square = math.floor(radio_range**2 * (1 + 2e-7))
        top = math.isqrt(square)
        one_hop = {y: math.isqrt(square - y * y) for y in range(-top, top + 1)}
        self._half_widths = {0: 0}
        for _ in range(hops):
            grown: dict[int, int] = {}
            for (y, width), (dy, step) in product(self._half_widths.items(), one_hop.items()):
                grown[y + dy] = max(grown.get(y + dy, 0), width + step)
            self._half_widths = grown

    def __contains__(self, point: Vector) -> bool:
        return abs(point[0]) <= self._half_widths.get(point[1], -1)

    def points(self) -> list[Vector]:
        return [(x, y) for y, width in self._half_widths.items() for x in range(-width, width + 1)]


class Lattice(NamedTuple):
    u1: Vector
    u2: Vector

    @property
    def colors(self) -> int:
        return abs(det(self.u1, self.u2))

    def point(self, a: int, b: int) -> Vector:
        return a * self.u1[0] + b * self.u2[0], a * self.u1[1] + b * self.u2[1]

    def positive(self) -> "Lattice":
        """The same lattice with a positive determinant."""
        return self if det(self.u1, self.u2) > 0 else Lattice(self.point(-1, 0), self.u2)

    def reduced(self) -> "Lattice":
        """The same lattice from its two shortest vectors, by Gauss's algorithm."""
        u, v = sorted(self, key=lambda vector: dot(vector, vector))
        while True:
            times = (2 * dot(u, v) + dot(u, u)) // (2 * dot(u, u))
            v = (v[0] - times * u[0], v[1] - times * u[1])
            if dot(v, v) >= dot(u, u):
                return Lattice(u, v)
            u, v = v, u

    def residues(self, point: Vector) -> tuple[int, int]:
        """Where a point lies in its parallelogram: the paper's (c1, c2)."""
        u1, u2 = self.positive()
        return det(point, u2) % self.colors, det(u1, point) % self.colors

    def ncc1(self, point: Vector) -> int:
        """A point's color as the rank of its residues among all."""
        return _ranks(self)[self.residues(point)]

    def ncc2(self, point: Vector) -> int:
        """A point's color, computed directly."""
        (x1, y1), (x2, y2) = self.positive()
        g1, g2 = math.gcd(x1, y1), math.gcd(x2, y2)
        v1, v2 = (x1 // g1, y1 // g1), (x2 // g2, y2 // g2)
        tile = det(v1, v2)
        column, within = divmod(det(point, v2), tile)
        return within + tile * (column % g1) + tile * g1 * (det(v1, point) // tile % g2)

    def vc1(self, ball: Ball) -> bool:
        """Whether the coloring is valid, by looking at every point near the origin."""
        return all(self.residues(point) != (0, 0) for point in ball.points() if point != (0, 0))

    def vc2(self, ball: Ball) -> bool:
        """Whether the coloring is valid, by looking at a few points of the lattice. The range must exceed sqrt 2."""
        if ball.range <= math.sqrt(2):
            raise ValueError("VC2 holds only for a range above sqrt 2")
        most = math.ceil(2 * math.sqrt(3) * ball.range / (3 * (ball.range - math.sqrt(2)))) - 1
        basis, span = self.reduced(), range(-most, most + 1)
        return not any(basis.point(a, b) in ball for a in span for b in span if a or b)


@lru_cache(maxsize=16)
def _ranks(lattice: Lattice) -> dict[tuple[int, int], int]:
    # A rectangle as high as the gcd of the vectors' y holds one point of each color.
    height = math.gcd(lattice.u1[1], lattice.u2[1])
    cell = product(range(lattice.colors // height), range(height))
    return {residues: rank for rank, residues in enumerate(sorted(map(lattice.residues, cell)))}


def color_bounds(radio_range: float, hops: int) -> tuple[float, float]:
    """Bounds on the colors of the infinite grid: Theorem 3 below; Theorem 4 and Remark 4 above."""
    reach, hexagon = radio_range * hops, math.sqrt(3) / 2
    if radio_range <= math.sqrt(2):
        return 0.0, (reach + 1) ** 2
    lower = hexagon * (hops * (radio_range - math.sqrt(2))) ** 2
    return lower, hexagon * reach**2 + 2 * reach + (reach + 2) * math.sqrt(2)


@cache
def optimal_lattice(radio_range: float, hops: int) -> Lattice:
    """The valid reduced vectors with the fewest colors (method OVS). Ties go to the shortest, then the rightmost."""
    ball, most = Ball(radio_range, hops), math.floor(color_bounds(radio_range, hops)[1])
    # VC2 looks at ever more points as the range nears sqrt 2, so short ranges use VC1.
    valid = Lattice.vc2 if radio_range >= 2 else Lattice.vc1
    # A reduced pair has sqrt(3)/2 |u1| |u2| <= colors, and by symmetry u1 can lie in the first octant.
    nearest = min(dot((x, y), (x, y)) for x, y in _outside(ball, 2 * most / math.sqrt(3)))
    seconds = _outside(ball, 4 * most**2 / (3 * nearest))
    best: Lattice | None = None
    for u1 in (u for u in seconds if u[1] <= u[0]):
        length = dot(u1, u1)
        if 3 * length**2 > 4 * most**2:
            break
        for u2 in seconds:
            if 3 * length * dot(u2, u2) > 4 * most**2:
                break
            if 0 < abs(det(u1, u2)) <= most and 2 * abs(dot(u1, u2)) <= length <= dot(u2, u2):
                lattice = Lattice(u1, u2)
                if lattice.point(1, 1) not in ball and lattice.point(1, -1) not in ball and valid(lattice, ball):
                    best, most = lattice, lattice.colors - 1
    assert best is not None, "the upper bound is constructive"
    return best if det(*best) > 0 else Lattice(best.u1, best.point(0, -1))


def _outside(ball: Ball, longest_square: float) -> list[Vector]:
    """The points of the upper half plane outside the ball and up to that squared length, shortest first."""
    top = math.isqrt(math.floor(longest_square))
    points = ((x, y) for x in range(-top, top + 1) for y in range(top + 1) if y or x > 0)
    kept = (point for point in points if dot(point, point) <= longest_square and point not in ball)
    return sorted(kept, key=lambda point: (dot(point, point), -point[0]))
