"""Networks from a short description, such as `grid:20x20` or `random:500,degree=10`."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..files.errors import Inapplicable, InputError, inapplicable
from .geometry import from_positions
from .limits import check_size
from .topology import Ints, Topology


@dataclass(frozen=True)
class Request:
    """A parsed description."""

    text: str
    size: tuple[int, ...]
    settings: dict[str, float]
    range: float | None
    seed: int

    def count(self) -> int:
        """The number of nodes asked for."""
        nodes = math.prod(self.size)
        if nodes < 1:
            raise InputError(f"{self.text} has no nodes")
        check_size(self.text, nodes=nodes)
        return nodes

    def numbered(self, links: ArrayLike) -> Topology:
        return Topology.from_links(_numbers(self.count()), links, name=self.text, ordered=True)

    def on_grid(self, points: Ints, *, ordered: bool) -> Topology:
        labels = [f"{x},{y}" for x, y in points.tolist()]
        return from_positions(labels, points, 1.0 if self.range is None else self.range, self.text, ordered=ordered)


def _numbers(count: int) -> list[str]:
    return list(map(str, range(count)))


def _grid(request: Request) -> Topology:
    points = np.column_stack(np.divmod(np.arange(request.count()), request.size[1]))
    return request.on_grid(points, ordered=True)


def _disk(request: Request) -> Topology:
    (radius,) = request.size
    check_size(request.text, nodes=math.pi * radius**2)
    points = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1).T
    return request.on_grid(points[(points**2).sum(axis=1) <= radius**2], ordered=False)


def _random(request: Request) -> Topology:
    """Uniform points in a square that is sized so that range 1 gives the mean degree, edge effects included."""
    if request.range is not None and "degree" in request.settings:
        raise Inapplicable(f"{request.text}: give either degree or --range, as each sets the other", "range")
    count, degree = request.count(), request.settings.get("degree", 10.0)
    if degree <= 0:
        raise InputError(f"{request.text}: degree must be above 0")
    check_size(request.text, links=count * min(degree, count - 1) / 2)
    side = 1 / _radius_linking(degree / max(count - 1, 1))
    points = np.random.default_rng(request.seed).random((count, 2)) * side
    radio_range = 1.0 if request.range is None else request.range
    return from_positions(_numbers(count), points, radio_range, request.text, ordered=True)


def _radius_linking(share: float) -> float:
    """The distance within which that share of all pairs in a unit square lie."""
    if share >= 1:
        return math.sqrt(2)
    low, high = 0.0, 1.0
    for _ in range(60):
        r = (low + high) / 2
        low, high = (r, high) if math.pi * r**2 - 8 * r**3 / 3 + r**4 / 2 < share else (low, r)
    return high


def _gnp(request: Request) -> Topology:
    count, chance = request.count(), request.settings.get("p")
    if chance is None or not 0 <= chance <= 1:
        raise InputError(f"{request.text}: give the chance of a link from 0 to 1, as in gnp:200,p=0.05")
    pairs = count * (count - 1) // 2
    check_size(request.text, links=pairs * chance)
    rng = np.random.default_rng(request.seed)
    chosen = rng.choice(pairs, rng.binomial(pairs, chance), replace=False, shuffle=False)
    first_of = np.arange(count) * np.arange(-1, count - 1) // 2
    higher = np.searchsorted(first_of, chosen, side="right") - 1
    return request.numbered(np.column_stack((higher, chosen - first_of[higher])))


def _attached(partner: Callable[[Ints, Request], Ints], first: int = 1) -> Callable[[Request], Topology]:
    """A generator in which each node from `first` on links to one partner."""

    def build(request: Request) -> Topology:
        nodes = np.arange(first, request.count())
        return request.numbered(np.column_stack((nodes, partner(nodes, request))))

    return build


@dataclass(frozen=True)
class Generator:
    build: Callable[[Request], Topology]
    example: str
    settings: tuple[str, ...] = ()
    has_range: bool = False


GENERATORS = {
    "grid": Generator(_grid, "grid:20x20", has_range=True),
    "disk": Generator(_disk, "disk:30", has_range=True),
    "random": Generator(_random, "random:500,degree=10", ("degree",), has_range=True),
    "gnp": Generator(_gnp, "gnp:200,p=0.05", ("p",)),
    "path": Generator(_attached(lambda nodes, _: nodes - 1), "path:10"),
    "ring": Generator(_attached(lambda nodes, _: np.roll(nodes, 1), first=0), "ring:10"),
    "star": Generator(_attached(lambda nodes, _: nodes * 0), "star:10"),
    "tree": Generator(_attached(lambda nodes, request: np.random.default_rng(request.seed).integers(nodes)), "tree:10"),
}


def is_generator(text: str) -> bool:
    name, colon, _ = text.partition(":")
    return bool(colon) and (name in GENERATORS or name == "reduction")


def generate(text: str, radio_range: float | None = None, seed: int = 0) -> Topology:
    name, _, rest = text.partition(":")
    generator = GENERATORS[name]
    size, *pieces = (piece.strip() for piece in rest.lower().split(","))
    if not re.fullmatch("x".join(["[0-9]{1,30}"] * (2 if name == "grid" else 1)), size):
        raise InputError(f'{text}: "{size}" is not a size; write it like {generator.example}')
    if radio_range is not None and not generator.has_range:
        raise inapplicable("range", f"{text}, which has no positions")
    settings: dict[str, float] = {}
    for piece in pieces:
        key, _, value = (part.strip() for part in piece.partition("="))
        if key not in generator.settings or key in settings:
            raise InputError(f'{text}: "{piece}" does not belong here; write it like {generator.example}')
        try:
            settings[key] = float(value)
        except ValueError:
            settings[key] = math.nan
        if not math.isfinite(settings[key]):
            raise InputError(f'{text}: {key} is "{value}", not a number')
    return generator.build(Request(text, tuple(map(int, size.split("x"))), settings, radio_range, seed))
